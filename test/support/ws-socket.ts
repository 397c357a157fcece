import { EventEmitter } from 'node:events';
import { WebSocket } from 'ws';

const REASONS = { 1000: 'io server disconnect' };

export const wsUrl = (url) => `${url.replace(/^http/, 'ws').replace(/\/$/, '')}/ws`;

/** A client of /ws with the methods of a Socket.IO socket that tests use, so that one suite serves both. */
export function wsSocket(url, { auth, extraHeaders, ...options } = {}) {
  const webSocket = new WebSocket(wsUrl(url), { headers: extraHeaders, ...options });
  const events = new EventEmitter();
  const acks = new Map();
  let onAny = (..._heard) => {};
  let lastId = 0;
  const socket = {
    connected: false,
    webSocket,
    io: { engine: { close: () => webSocket.terminate() } },
    on: (event, listener) => events.on(event, listener) && socket,
    onAny(listener) {
      onAny = listener;
    },
    emit(event, ...args) {
      const id = typeof args.at(-1) === 'function' ? ++lastId : undefined;
      if (id) acks.set(id, args.pop());
      webSocket.send(JSON.stringify({ event, args, id }));
      return socket;
    },
    emitWithAck: (event, ...args) => new Promise((resolve) => socket.emit(event, ...args, resolve)),
    close: () => webSocket.close(),
    disconnect: () => webSocket.close(),
  };
  const fail = (data) => events.emit('connect_error', Object.assign(new Error(data.message), { data }));

  webSocket.on('error', fail);
  webSocket.on('close', (code) => {
    socket.connected = false;
    events.emit('disconnect', REASONS[code] ?? 'transport close');
  });
  webSocket.on('message', (data) => {
    const { id, ...message } = JSON.parse(data);
    if (id) acks.get(id)?.(message);
    else if (!socket.connected && message.event === 'refused') fail(message.args[0]);
    else {
      onAny(message.event, ...message.args);
      events.emit(message.event, ...message.args);
    }
  });
  // Socket.IO's handshake says whether the client is admitted. Here, the first answer does.
  webSocket.on('open', async () => {
    const answer = await (auth?.token ? socket.emitWithAck('auth', auth) : socket.emitWithAck('echo'));
    if (!answer.ok && !auth?.resume) return fail(answer.error);
    socket.connected = true;
    events.emit('connect');
  });
  return socket;
}
