import { on, once } from 'node:events';
import { expect, onTestFinished, test, vi } from 'vitest';
import { WebSocket } from 'ws';
import { Framing } from '../../server/transport/framing.js';
import { prefixProxy } from '../page/prefix-proxy.js';
import { onEveryBackend } from '../support/backends.js';
import { bystander } from '../support/bystander.js';
import { cable } from '../support/cable.js';
import { metric } from '../support/match.js';
import { hasRedis, startRedis } from '../support/redis.js';
import { startServer } from '../support/server.js';
import { plainClient } from '../support/socket.js';
import { wsUrl } from '../support/ws-socket.js';

const WS = { transports: ['ws'] };

/** Sends bytes as they are. `say` gives the server's next message, which must be a text frame. */
async function rawClient(url) {
  const socket = new WebSocket(url);
  onTestFinished(() => socket.terminate());
  const messages = on(socket, 'message');
  const closed = new Promise((resolve) => socket.on('close', resolve));
  await once(socket, 'open');
  async function next() {
    const [data, isBinary] = (await messages.next()).value;
    expect(isBinary).toBe(false);
    return JSON.parse(data);
  }
  function say(data, options) {
    socket.send(data, options);
    return next();
  }
  return { socket, closed, next, say };
}

test('a message is text or binary, with NULs after it or none, and is answered under its id', async () => {
  const { url } = await startServer();
  const { say } = await rawClient(`${wsUrl(url)}/?any=query`);
  const echo = (id) => JSON.stringify({ event: 'echo', id });
  expect(await say(echo(0))).toEqual({ id: 0, ok: true });
  expect(await say(`${echo('é')}\0`)).toEqual({ id: 'é', ok: true });
  expect(await say(Buffer.from(`\ufeff${echo(2)}\r\n\0\0\0`))).toEqual({ id: 2, ok: true });
  expect(await say('{"event": "echo", "args": null, "id": 3.0}')).toEqual({ id: 3, ok: true });
  const error = { code: 'not-in-room', message: expect.any(String) };
  expect(await say('{"event": "ready", "id": 4}')).toEqual({ id: 4, ok: false, error });
  expect(await say('{"event": "ready", "id": null}')).toEqual({ event: 'refused', args: [error] });
});

test('what cannot be read is refused with the cause, and the connection lives', async () => {
  const { url } = await startServer();
  const { say } = await rawClient(wsUrl(url));
  for (const [data, cause] of [
    ['hello', 'not JSON'],
    ['', 'not JSON'],
    ['\0', 'not JSON'],
    ['42["echo"]', 'not JSON'],
    ['{"event":"echo"}\0{"event":"echo"}', 'not JSON'],
    [Buffer.from('{"event":"é"}', 'latin1'), 'UTF-8'],
    ['null', 'JSON object'],
    ['["echo"]', 'JSON object'],
    ['{"event":{"toString":1}}', '"event"'],
    ['{"event":"push","args":{"x":1}}', '"args"'],
    ['{"event":"echo","id":{}}', '"id"'],
    ['{"event":"echo","id":1e999}', '"id"'],
    [`{"event":"echo","id":"${'x'.repeat(65)}"}`, '"id"'],
    ['{"event":"join game","arg":[]}', 'no field "arg"'],
    ['{"event":"nonsense"}', 'no event "nonsense"'],
  ]) {
    const refusal = { code: 'bad-request', message: expect.stringContaining(cause) };
    expect(await say(data), String(data)).toEqual({ event: 'refused', args: [refusal] });
  }
  expect(await say('{"args":[],"id":1}')).toMatchObject({ id: 1, error: { code: 'bad-request' } });
  const deep = `{"event":"publish","id":2,"args":["n",${'['.repeat(100_000)}${']'.repeat(100_000)}]}`;
  expect(await say(deep)).toMatchObject({ id: 2, error: { code: 'too-large' } });
});

test('unreadable messages and pings count against the limits, and a broken frame costs only its sender', async () => {
  const { url } = await startServer({ maxEventsPerSecond: 10 });
  const witness = await bystander(url);
  const [babbler, pinger, giant, broken] = await Promise.all([1, 2, 3, 4].map(() => rawClient(wsUrl(url))));
  const codes = new Set();
  for (let count = 0; count < 60; count++) codes.add((await babbler.say('?')).args[0].code);
  expect([...codes]).toEqual(['bad-request', 'rate-limited']);
  for (let count = 0; count < 4000; count++) pinger.socket.ping();
  giant.socket.send('x'.repeat(2e6));
  broken.socket.send(Buffer.of(0xff), { binary: false });
  const [, ...closeCodes] = await Promise.all([pinger, giant, broken].map(({ closed }) => closed));
  expect(closeCodes).toEqual([1009, 1007]);
  await witness.expectUnharmed();
});

test('a locked server tells a newcomer that it needs a token', async () => {
  const { url, server } = await startServer({ masterKey: 'master' });
  const { say } = await rawClient(wsUrl(url));
  expect((await say('{"event":"join game","id":1}')).error).toEqual({
    code: 'unauthorized',
    message: expect.stringContaining('session token'),
  });
  const auth = JSON.stringify({ event: 'auth', args: [{ token: server.createSession().token }], id: 2 });
  expect(await say(auth)).toEqual({ id: 2, ok: true });
  expect(await say('{"event":"join game","id":3}')).toMatchObject({ id: 3, ok: true });
});

onEveryBackend('/ws beside Socket.IO', (start) => {
  test('members of one room hear the same', async () => {
    const { here, there } = await start();
    const socketIo = await plainClient(here);
    const { roomKey } = await socketIo.join({ create: { tickRate: 30 } });
    const plain = await plainClient(there, WS);
    const { playerId } = await plain.join({ room: roomKey });
    const payload = { text: '"],\\ ü 🐍' };
    await Promise.all([plain.ask('ready'), plain.ask('publish', 100, payload), socketIo.ask('publish', 7)]);
    expect(await socketIo.first('callback')).toEqual({ id: '100', from: playerId, payload });
    expect(await plain.first('callback')).toMatchObject({ id: '7', payload: null });
    const state = await plain.first('tick', ({ snakes }) => snakes.length > 0);
    expect(await socketIo.first('tick', ({ tick }) => tick === state.tick)).toEqual(state);
  });
});

test.skipIf(!hasRedis)('a node that stops says so, and the seat is resumed through another', async () => {
  const { url: redis } = await startRedis();
  const [old, next] = [await startServer({ redis }), await startServer({ redis })];
  const client = await rawClient(wsUrl(old.url));
  const { resume, playerId } = await client.say(
    '{"event":"join game","args":[{"create":{"game":"relay"}}],"id":1}',
  );
  await client.next();
  await old.server.close();
  expect(await client.next()).toEqual({ event: 'moving', args: [] });
  expect(await client.closed).toBe(1012);
  expect(await (await plainClient(next.url, WS)).join({ resume })).toMatchObject({ playerId });
});

test('it works behind a proxy that serves it under a path', async () => {
  const proxy = await prefixProxy((await startServer()).port, '/games/snake');
  const client = await plainClient(proxy.url, WS);
  await client.join('j');
  expect(await client.next('tick')).toHaveProperty('snakes');
});

test.each([
  [undefined, 'bad-resume'],
  [1000, 'bad-resume'],
  [1001, undefined],
  [4000, undefined],
])('after a close with the code %s, a resume is refused with %s', async (code, refusal) => {
  const { url } = await startServer({ adminKey: 'admin' });
  const client = await plainClient(url, WS);
  const { resume } = await client.join({ create: {} });
  client.socket.webSocket.close(code);
  await expect.poll(() => metric({ url }, 'connections')).toBe(0);
  expect((await (await plainClient(url, WS)).ask('join game', { resume })).error?.code).toBe(refusal);
});

test('a client that stops reading is cut off, and keeps its seat', async () => {
  const { url, port, server } = await startServer({ maxQueuedBytes: 100_000, adminKey: 'admin' });
  const line = await cable(port);
  const { roomKey, resume } = await (await plainClient(line.url, WS)).join({ create: {} });
  line.clog();
  // The system's own buffers fill first; the bound keeps this under 100 MB.
  for (let round = 0; round < 100 && (await metric({ url }, 'connections')) === 1; round++)
    await server.publish(roomKey, 'bulk', 'x'.repeat(1_000_000));
  expect(await metric({ url }, 'connections')).toBe(0);
  expect(await (await plainClient(url, WS)).join({ resume })).toMatchObject({ roomKey });
});

test('a tick is framed once for each transport, however many share it', async () => {
  const { url, server } = await startServer();
  const { key } = await server.createRoom({ tickRate: 60 });
  const clients = [];
  for (const transport of ['ws', 'websocket', 'ws', 'websocket', 'ws', 'websocket']) {
    clients.push(await plainClient(url, { transports: [transport] }));
    await clients.at(-1).join({ room: key });
  }
  const frame = vi.spyOn(Framing.prototype, 'frameOfText');
  onTestFinished(() => frame.mockRestore());
  const { tick } = await clients[0].next('tick');
  await Promise.all(clients.map((client) => client.first('tick', (state) => state.tick === tick + 20)));
  const framed = frame.mock.calls
    .map(([text]) => text)
    .filter((text) => text.includes(`"tick":${tick + 20},`));
  expect(framed.map((text) => text.slice(0, 8)).sort()).toEqual(['2["tick"', '{"event"']);
});
