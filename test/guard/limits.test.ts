import { describe, expect, test } from 'vitest';
import { networkOf } from '../../server/guard/addresses.js';
import { bystander } from '../support/bystander.js';
import { cable } from '../support/cable.js';
import { metric } from '../support/match.js';
import { http, nextEvent, sdkClient, startServer } from '../support/server.js';
import { plainClient } from '../support/socket.js';

const times = (count, make) => Promise.all(Array.from({ length: count }, (_, index) => make(index)));
const codesOf = (answers) => [...new Set(answers.map(({ error }) => error?.code ?? 'ok'))].sort();
const from = (address) => ({ extraHeaders: { 'x-forwarded-for': address } });

describe('a flood is rate-limited, for its sender alone', () => {
  test.each([
    ['events', 2000, () => ['change', 'UP'], 'ok'],
    ['bytes', 100, () => ['publish', 'n', 'x'.repeat(15_000)], 'ok'],
    ['joins', 150, (key) => ['join game', { room: key }], 'ok'],
    ['wrong keys', 50, () => ['join game', { room: 'AAAA-AAAA' }], 'no-such-room'],
  ])('%s', async (_, count, event, atFirst) => {
    const { url } = await startServer();
    const witness = await bystander(url);
    const flooder = await plainClient(url);
    await flooder.join({ room: witness.roomKey });
    const answers = await times(count, () => flooder.ask(...event(witness.roomKey)));
    expect(codesOf(answers)).toEqual([atFirst, 'rate-limited']);
    await (await plainClient(url)).join({ room: witness.roomKey });
    await witness.expectUnharmed();
  });

  test('changes of options', async () => {
    const { url } = await startServer();
    const [witness, host] = [await bystander(url), await plainClient(url)];
    await host.join({ create: {} });
    const answers = await times(30, (index) => host.ask('configure', { width: 512 - index }));
    expect(codesOf(answers)).toEqual(['ok', 'rate-limited']);
    await witness.expectUnharmed();
  });

  test('messages to a large room', async () => {
    const { url } = await startServer({ maxDeliveriesPerSecond: 100 });
    const witness = await bystander(url);
    const [flooder, quiet] = await times(10, () => plainClient(url)).then(async (clients) => {
      for (const client of clients) await client.join({ room: witness.roomKey });
      return clients;
    });
    expect(codesOf(await times(100, () => flooder.ask('publish', 'n')))).toEqual(['ok', 'rate-limited']);
    expect(await quiet.ask('publish', 'n')).toEqual({ ok: true });
    await witness.expectUnharmed();
  });

  test('large messages from one new socket after another', async () => {
    const { url } = await startServer();
    const witness = await bystander(url);
    const senders = await times(40, () => plainClient(url));
    const large = 'x'.repeat(900_000);
    const outcomes = senders.map((sender) => {
      sender.socket.emit('publish', 'n', large);
      return Promise.race([
        sender.first('refused').then(({ code }) => code),
        sender.first('disconnect').then(() => 'cut'),
      ]);
    });
    expect(new Set(await Promise.all(outcomes))).toEqual(new Set(['too-large', 'cut']));
    await witness.expectUnharmed();
  });

  test('and one that ignores the refusals loses its link', async () => {
    const { url } = await startServer();
    const witness = await bystander(url);
    const flooder = await plainClient(url);
    for (let count = 0; count < 400; count++) flooder.socket.emit('publish', 'n', 'x'.repeat(15_000));
    await flooder.first('disconnect');
    await witness.expectUnharmed();
  });
});

test('a classroom of 40 behind one address meets no limit', async () => {
  const { url } = await startServer();
  const pupils = await times(40, () => plainClient(url));
  const mistyped = await Promise.all(pupils.map((pupil) => pupil.ask('join game', { room: 'AAAA-AAAA' })));
  expect(codesOf(mistyped)).toEqual(['no-such-room']);
  const rooms = await Promise.all(
    pupils.map((pupil) => pupil.join({ create: { game: 'relay', maxPlayers: 41 } })),
  );
  await Promise.all(pupils.map((pupil) => pupil.join({ room: rooms[0].roomKey })));
  expect(codesOf(await Promise.all(pupils.map((pupil) => pupil.ask('ice'))))).toEqual(['ok']);
  // Two seconds of a shooter's bullets and positions, all at once.
  const shots = await times(240, (index) =>
    pupils[0].ask(...(index % 2 ? ['push', index, 0] : ['publish', 100, { index }])),
  );
  expect(codesOf(shots)).toEqual(['ok']);
});

test('wrong keys add up over the sockets and requests of one address, and then hide the right key too', async () => {
  const { url } = await startServer({ maxWrongKeysPerMinute: 2, trustProxy: true });
  const witness = await bystander(url);
  const look = (key, address) => http(`${url}/api/rooms/${key}`, { headers: { 'x-forwarded-for': address } });
  for (const address of ['2001:db8:0:1::1', '2001:db8:0:2::2']) {
    await (await plainClient(url, from(address))).ask('join game', { room: 'AAAA-AAAA' });
    await look('AAAA-AAAA', address);
  }
  expect((await look(witness.roomKey, '2001:db8::3')).status).toBe(429);
  expect((await look(witness.roomKey, '2001:db8:1::3')).status).toBe(200);
  await witness.expectUnharmed();
});

test.each([
  ['::ffff:192.0.2.1', '192.0.2.1'],
  ['192.0.2.1:4000', '192.0.2.1'],
  ['[2001:db8::1]:4000', '2001:db8:0:ff::2'],
])('%s and %s are one address', (one, other) => {
  expect(networkOf(one)).toBe(networkOf(other));
  expect(networkOf(one)).not.toBe(networkOf('192.0.2.2'));
});

test.each([
  [{ maxPerAddress: 2 }, false],
  [{ maxPerAddress: 2, trustProxy: true }, true],
  [{ maxPerAddress: 0 }, true],
])('with %o, a third connection that claims another address gets in: %s', async (options, getsIn) => {
  const { url } = await startServer(options);
  const [first] = await times(2, () => plainClient(url));
  const third = plainClient(url, from('192.0.2.9')).then(
    () => 'in',
    (error) => error.data.code,
  );
  expect(await third).toBe(getsIn ? 'in' : 'rate-limited');
  expect(await first.ask('echo')).toEqual({ ok: true });
});

test('a connection that closes gives its place back', async () => {
  const { url } = await startServer({ maxPerAddress: 1, adminKey: 'admin' });
  (await plainClient(url)).socket.close();
  await expect.poll(() => metric({ url }, 'connections')).toBe(0);
  expect((await plainClient(url)).socket.connected).toBe(true);
});

test('thousands of rooms that no one enters are capped, and expire', { tags: 'long' }, async () => {
  const { url, server } = await startServer({ maxRooms: 2000, emptySeconds: 1, adminKey: 'admin' });
  const witness = await bystander(url);
  const made = await Promise.allSettled(
    Array.from({ length: 3000 }, () => server.createRoom({ width: 512, height: 512 })),
  );
  expect(made.filter(({ status }) => status === 'fulfilled')).toHaveLength(1999);
  expect(made.at(-1).reason.code).toBe('rate-limited');
  await expect.poll(() => metric({ url }, 'rooms')).toBe(1);
  // Making them in one loop holds this process, for seconds on a slow machine.
  await witness.expectUnharmed(20_000);
});

test('one address may make only so many rooms', async () => {
  const { url } = await startServer({ maxRoomsPerMinute: 2 });
  const statuses = [];
  for (let count = 0; count < 5; count++)
    statuses.push((await http(`${url}/api/rooms`, { method: 'POST' })).status);
  expect(statuses).toEqual([201, 201, 201, 201, 429]);
  expect((await (await plainClient(url)).ask('join game', { create: {} })).error.code).toBe('rate-limited');
});

test('a socket outside any room is dropped, and the SDK comes back when it is needed', async () => {
  const { url } = await startServer({ idleSeconds: 1 });
  const witness = await bystander(url);
  const client = await sdkClient(url);
  expect(await (await plainClient(url)).first('disconnect')).toBe('io server disconnect');
  expect((await client.join(witness.roomKey)).status).toBe('connected');
  await witness.expectUnharmed();
});

test('a client that stops reading is dropped, and comes back to the right state', async () => {
  const { url, port, server } = await startServer({ maxQueuedBytes: 100_000, adminKey: 'admin' });
  const witness = await bystander(url);
  const line = await cable(port);
  const room = await (await sdkClient(line.url)).join(witness.roomKey);
  const states = [];
  room.on('tick', (state) => states.push(state));
  room.ready();
  await nextEvent(room, 'tick');

  line.clog();
  // The system's own buffers fill first; the bound keeps this under 100 MB.
  for (let round = 0; round < 100 && (await metric({ url }, 'connections')) === 2; round++) {
    await times(10, () => server.publish(room.key, 'bulk', 'x'.repeat(100_000), { to: room.playerId }));
  }
  expect(await metric({ url }, 'connections')).toBe(1);
  line.unclog();
  await nextEvent(room, 'status', (status) => status === 'connected');
  const { tick } = await nextEvent(room, 'tick');
  await witness.first('tick', (state) => state.tick === tick);
  for (const state of states.filter((state) => state.tick <= tick))
    expect(state).toEqual(witness.all('tick')[state.tick - 1]);
  await witness.expectUnharmed();
});

test('a polling client that stops asking is dropped too', async () => {
  const { url, port, server } = await startServer({ maxQueuedBytes: 100_000, adminKey: 'admin' });
  const line = await cable(port);
  const { roomKey } = await (await plainClient(line.url, { transports: ['polling'] })).join({ create: {} });
  line.goSilent();
  for (let count = 0; count < 20; count++) await server.publish(roomKey, 'bulk', 'x'.repeat(10_000));
  expect(await metric({ url }, 'connections')).toBe(0);
});

test('json frames are limited by their real size, while delta frames go on', async () => {
  const { url } = await startServer({ maxStateBytes: 2000 });
  const witness = await bystander(url);
  const [json, delta] = await times(2, () => plainClient(url));
  const { roomKey } = await json.join({
    create: { width: 512, height: 512, startLength: 100, food: 0, tickRate: 60 },
  });
  await delta.join({ room: roomKey, frames: 'delta' });
  await json.next('tick');
  await Promise.all([json.ask('ready'), delta.ask('ready')]);
  expect(await json.first('removed')).toMatchObject({
    code: 'too-large',
    message: expect.stringContaining("frames: 'patch'"),
  });
  expect(await delta.next('tick')).toBeTypeOf('string');
  await witness.expectUnharmed();
});

test('a room takes only as many json members as its rate allows', async () => {
  // About 10 kB a second for each member.
  const wordy = { name: 'wordy', setup: () => ({ text: 'x'.repeat(1000) }), step() {} };
  const { url, server } = await startServer({ maxStateRate: 25_000 }, (server) => server.register(wordy));
  const { key } = await server.createRoom({ game: 'wordy' });
  const codes = [];
  for (const client of await times(3, () => plainClient(url))) {
    codes.push((await client.ask('join game', { room: key })).error?.code);
  }
  expect(codes).toEqual([undefined, undefined, 'too-large']);
});
