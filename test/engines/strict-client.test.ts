// What Godot 4 needs of /ws. It doesn't run here, so these look at what it would be sent.
import { once } from 'node:events';
import { expect, onTestFinished, test } from 'vitest';
import { WebSocket } from 'ws';
import { defineGame } from '../../server/index.js';
import { sdkClient, startServer } from '../support/server.js';
import { wsUrl } from '../support/ws-socket.js';

function client(url, options = {}) {
  const socket = new WebSocket(wsUrl(url), options);
  onTestFinished(() => socket.terminate());
  const messages = [];
  socket.on('message', (data) => messages.push(JSON.parse(data)));
  const send = (event, ...args) => socket.send(JSON.stringify({ event, args, id: event }));
  return { socket, messages, send, closed: new Promise((resolve) => socket.on('close', resolve)) };
}

/** As Godot 4 at one poll a frame: it drops the messages of a poll that also reads the close, and then answers pings. */
function pollingClient(url) {
  const { socket, messages, send, closed } = client(url, { autoPong: false });
  const events = [];
  let pings = 0;
  socket.on('ping', () => pings++);
  const frames = setInterval(() => {
    if (socket.readyState !== WebSocket.OPEN) return;
    events.push(...messages.splice(0).map(({ event }) => event));
    for (; pings > 0; pings--) socket.pong();
  }, 30);
  onTestFinished(() => clearInterval(frames));
  return { socket, events, send, closed };
}

test('a client that polls reads why it is turned away, or removed, before the close', async () => {
  const { url, server } = await startServer({ maxPerAddress: 1 });
  const first = pollingClient(url);
  await once(first.socket, 'open');
  first.send('join game', { create: { game: 'relay' } });
  await expect.poll(() => first.events).toContain('init setup');
  const second = pollingClient(url);
  expect([await second.closed, second.events]).toEqual([1013, ['refused']]);
  await server.close();
  expect([await first.closed, first.events.at(-1)]).toEqual([1012, 'removed']);
});

test('a client that answers no ping is closed all the same', async () => {
  const { url } = await startServer({ maxPerAddress: 1 });
  await sdkClient(url);
  expect(await client(url, { autoPong: false }).closed).toBe(1013);
});

test('half an emoji is replaced in callbacks, states and answers, for /ws alone', async () => {
  const game = defineGame({
    name: 'wall',
    turnBased: true,
    setup: () => ({ said: '' }),
    input(state, _id, said, { reply }) {
      state.said = said;
      reply(said);
    },
  });
  const { url } = await startServer({}, (server) => server.register(game));
  const room = await (await sdkClient(url)).create({ game: 'wall' });
  const { socket, messages, send } = client(url);
  await once(socket, 'open');
  send('join game', { room: room.key });
  await expect.poll(() => room.players.size).toBe(1);

  const [given, mended] = ['\ud83d 🐍 \\ud83d \\\udc0d 힣', '\ufffd 🐍 \\ud83d \\\ufffd 힣'];
  await room.publish('say', { [given]: given });
  send('ask', given);
  await expect.poll(() => messages.at(-1)).toEqual({ id: 'ask', ok: true, reply: mended });
  const last = (name) => messages.findLast(({ event }) => event === name).args[0];
  expect([last('callback').payload, last('tick').said]).toEqual([{ [mended]: mended }, mended]);
  await expect.poll(() => room.state.said).toBe(given);
});
