import { io } from 'socket.io-client';
import { onTestFinished } from 'vitest';
import { wsSocket } from './ws-socket.js';

/** The protocol's suites run a second time with this set: see vitest.config.js. */
export const isOverWs = process.env.TEST_TRANSPORT === 'ws';

/**
 * A client with no SDK that keeps all it hears, closed when the test ends. Rejects with the `connect_error`.
 * `transports` are Socket.IO's, or `['ws']` for /ws.
 */
export async function plainClient(url, { transports = [isOverWs ? 'ws' : 'websocket'], ...options } = {}) {
  const socket =
    transports[0] === 'ws'
      ? wsSocket(url, options)
      : io(url, { transports, forceNew: true, reconnection: false, ...options });
  onTestFinished(() => void socket.close());
  const heard = [];
  const watchers = new Set<() => void>();
  const hear = (event, value, number) => {
    heard.push({ event, value, number });
    for (const watcher of watchers) watcher();
  };
  socket.onAny(hear);
  socket.on('disconnect', (reason) => hear('disconnect', reason));
  await new Promise((resolve, reject) => socket.on('connect', resolve).on('connect_error', reject));

  const wait = (event, test, from) =>
    new Promise((resolve) => {
      let index = from;
      const look = () => {
        for (; index < heard.length; index++) {
          if (heard[index].event !== event || !test(heard[index].value)) continue;
          watchers.delete(look);
          return resolve(heard[index].value);
        }
      };
      watchers.add(look);
      look();
    });

  const client = {
    socket,
    heard,
    ask: (event, ...args) => socket.emitWithAck(event, ...args),
    /** The payloads of every such event so far. */
    all: (event) => heard.filter((entry) => entry.event === event).map(({ value }) => value),
    /** The first such event, past or future. */
    first: (event, test = () => true) => wait(event, test, 0),
    /** The first such event from now on. */
    next: (event, test = () => true) => wait(event, test, heard.length),
    /** Joins, or throws the refusal. Returns the answer, with `init setup` as `setup`. */
    async join(request) {
      const setup = client.next('init setup');
      const answer = await client.ask('join game', request);
      if (!answer.ok) throw Object.assign(new Error(answer.error.message), answer.error);
      return { ...answer, setup: await setup };
    },
    /** Loses the link, as opposed to leaving. */
    drop: () => socket.io.engine.close(),
  };
  return client;
}
