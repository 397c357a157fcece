import { Socket } from 'engine.io';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { findProgram } from '../../scripts/programs.js';
import { cable } from '../support/cable.js';
import { makeCertificate } from '../support/certificate.js';
import { startServer } from '../support/server.js';
import { plainClient } from '../support/socket.js';

/** Says the tick's number in a `die` on every tick, which goes out right after the tick itself. */
const metronome = {
  name: 'metronome',
  setup: () => ({ id: null, inputs: 0 }),
  join: (state, { id }) => Object.assign(state, { id }),
  input(state) {
    state.inputs += 1;
  },
  step: (state, { tick, die }) => die(state.id, { tick }),
};

async function expectOrder(serverOptions, clientOptions) {
  const { url } = await startServer(serverOptions, (server) => server.register(metronome));
  const client = await plainClient(url, clientOptions);
  await client.join({ create: { game: 'metronome', tickRate: 60 } });
  // An event with binary data goes through Socket.IO, and is answered by an ordinary emit. A burst of them leaves
  // packets waiting when the next tick comes.
  let answered = 0;
  const surprises = [];
  client.socket.on('tick', ({ tick, inputs }) => {
    if (inputs !== answered) surprises.push({ tick, inputs, answered });
    const extra = tick % 2 && clientOptions.transports[0] !== 'ws' ? [Buffer.of(1)] : [];
    for (let count = 0; count < tick % 5; count++) client.socket.emit('input', 1, ...extra, () => answered++);
  });
  await client.first('die', ({ tick }) => tick === 40);

  expect(answered).toBeGreaterThan(0);
  expect(surprises).toEqual([]);
  const order = client.heard.slice(1, 81).map(({ event, value }) => `${event} ${value.tick}`);
  expect(order).toEqual(
    Array.from({ length: 40 }, (_, index) => [`tick ${index + 1}`, `die ${index + 1}`]).flat(),
  );
  return client;
}

const transports = [[['websocket']], [['polling']], [['polling', 'websocket']], [['ws']]];

test.each(transports)('ticks keep their order among other events over %s', async (list) => {
  const { socket } = await expectOrder({}, { transports: list });
  if (list[0] !== 'ws') await expect.poll(() => socket.io.engine.transport.name).toBe(list.at(-1));
});

describe.skipIf(!findProgram('openssl'))('with TLS', () => {
  test.each(transports)('ticks keep their order among other events over %s', async (list) => {
    await expectOrder(makeCertificate(), { transports: list, rejectUnauthorized: false });
  });
});

test.each([
  [['websocket'], 0],
  [['polling', 'websocket'], 0],
  [['polling'], 10],
])("over %s, %i of 10 ticks go through Engine.IO's queue", async (list, expected) => {
  const { url } = await startServer();
  const client = await plainClient(url, { transports: list });
  await client.join({ create: { tickRate: 60 } });
  await expect.poll(() => client.socket.io.engine.transport.name).toBe(list.at(-1));
  const { tick } = await client.next('tick');
  const write = vi.spyOn(Socket.prototype, 'write');
  onTestFinished(() => write.mockRestore());
  await client.next('tick', (later) => later.tick > tick + 30);
  const queued = write.mock.calls.map(([text]) => JSON.parse(text.slice(1))[1].tick);
  expect(queued.filter((number) => number > tick + 20 && number <= tick + 30)).toHaveLength(expected);
});

test.each(['websocket', 'ws'])(
  'over %s, packets that are written in part arrive whole, and in order',
  async (name) => {
    const { port, server } = await startServer({ maxQueuedBytes: 64e6 });
    const line = await cable(port);
    const client = await plainClient(line.url, { transports: [name] });
    const { roomKey } = await client.join({ create: { tickRate: 60 } });
    const payloads = Array.from({ length: 24 }, (_, index) => `${index} ü`.repeat(index % 2 ? 200_000 : 1));
    line.clog();
    for (const payload of payloads) await server.publish(roomKey, 'n', payload);
    line.unclog();
    await client.first('callback', ({ payload }) => payload.startsWith('23'));
    expect(client.all('callback').map(({ payload }, index) => payload === payloads[index])).toEqual(
      Array(24).fill(true),
    );
    await client.next('tick');
  },
);

test('in a crowd, news that waits for the next write goes out by itself when none comes', async () => {
  const { url, server } = await startServer();
  const { key } = await server.createRoom({ game: 'relay', maxPlayers: 100 });
  const crowd = [];
  for (let count = 0; count < 70; count++) {
    crowd.push(await plainClient(url, { transports: [count % 2 ? 'ws' : 'websocket'] }));
    await crowd.at(-1).join({ room: key, name: `n${count}` });
  }
  // A ping would bring it too, so it must come before the first one.
  let isPinged = false;
  crowd[68].socket.io.on('ping', () => (isPinged = true));
  for (const client of crowd.slice(67, 69)) await client.first('player joined', ({ name }) => name === 'n69');
  expect(isPinged).toBe(false);
});
