import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as delay } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { z } from 'zod';
import { createServer, testGame } from '../../server/index.js';
import { bystander } from '../support/bystander.js';
import { counter } from '../support/games.js';
import { startNode } from '../support/process.js';
import { captureLog, refusalOfJoin, seat } from '../support/seats.js';
import { http, nextEvent, scratchFolder, sdkClient, startServer } from '../support/server.js';

// An unhandled rejection fails the whole run, so each test here also shows that the process would have lived.

const COUNTER = { create: { game: 'counter', tickRate: 60 } };
const serve = (changes, logLevel = 'warn') =>
  startServer({ logLevel }, (node) => node.register({ ...counter, ...changes }));
const rejecting = async () => {
  throw new Error('It broke.');
};

test('a game with asynchronous functions plays, and the log names each of them once', async () => {
  const log = captureLog();
  const { url } = await serve({
    input: async (...args) => counter.input(...args),
    step: async (...args) => counter.step(...args),
  });
  const ada = await seat(url, COUNTER);
  for (const input of [1, 'nonsense', 2]) await ada.ask('input', input);
  await ada.first('tick', ({ players }) => players[ada.id] === 3);
  const warnings = log.filter(({ msg }) => msg.includes('must be synchronous'));
  expect(warnings.map((line) => `${line.game} ${line.function}`).sort()).toEqual([
    'counter input',
    'counter step',
  ]);
  expect(log.find(({ err }) => err).err.message).toBe('Send a number.');
});

test.each(['setup', 'join', 'ready', 'step', 'view', 'viewFor', 'replayEpisode'])(
  'a rejection in %s costs that room alone',
  async (name) => {
    const log = captureLog();
    const { url } = await serve({ [name]: rejecting });
    const other = await bystander(url);
    await seat(url, COUNTER).then(
      (ada) => ada.socket.emit('ready'),
      () => {},
    );
    await expect.poll(() => log.map(({ msg }) => msg)).toContain('A game failed, and its room is closed');
    expect(log[0]).toMatchObject({ game: 'counter', function: name });
    await other.expectUnharmed();
  },
);

test('an asynchronous admit lets no one in, and an asynchronous schema makes no room', async () => {
  expect(await refusalOfJoin((await serve({ admit: rejecting }, 'silent')).url, COUNTER)).toBe(
    'join-refused',
  );
  const options = z.object({}).refine(async () => true);
  expect(await refusalOfJoin((await serve({ options }, 'silent')).url, COUNTER)).toBe('internal');
});

test("a call that the host doesn't await may fail, and the log has no key", async () => {
  const log = captureLog();
  const { url, server } = await startServer({ logLevel: 'debug' });
  server.on('roomClosed', async ({ room }) => {
    room.publish('late');
    await server.publish(room.key, 'late');
  });
  const { roomKey } = await seat(url, { create: {} });
  await server.closeRoom(roomKey);
  server.publish(roomKey, 'news');
  server.publish('not a key', null, null, null);
  server.command(roomKey, 1);
  server.closeRoom(roomKey);
  server.createRoom({ game: 'none' });
  await expect.poll(() => log.filter(({ err }) => err)).toHaveLength(8);
  expect(JSON.stringify(log)).toContain('There is no room');
  expect(JSON.stringify(log)).not.toContain(roomKey);
});

test('close waits for hooks that are saving, and logs the one that it gives up on', async () => {
  const log = captureLog();
  const saved = [];
  const { url, server } = await startServer({ logLevel: 'warn' });
  for (const name of ['leave', 'roomClosed']) server.on(name, () => delay(200).then(() => saved.push(name)));
  server.on('leave', () => new Promise(() => {}));
  const { roomId } = await seat(url, { create: {} });
  await server.close();
  expect(saved).toEqual(['leave', 'roomClosed']);
  expect(log).toMatchObject([{ hook: 'leave', room: roomId, msg: expect.stringContaining('Gave up') }]);
});

test.each([
  [new Map(), 'state.list[0]["a b"] is a Map'],
  [new Date(), 'is a Date'],
  [Number.NaN, 'is NaN'],
  [-Infinity, 'is -Infinity'],
  [1n, 'is a bigint'],
  [() => {}, 'is a function'],
  [[undefined], '["a b"][0] is undefined'],
  [new (class Card {})(), 'is a Card'],
])('the test kit names a value that JSON would change: %s', (value, message) => {
  const match = testGame({ ...counter, setup: () => ({ fine: undefined, list: [{ 'a b': value }] }) });
  expect(() => match.handOver()).toThrow(message);
});

test('the server names such a value once, also one that comes late', async () => {
  const log = captureLog();
  const { url } = await serve({ ready: (state) => Object.assign(state, { seen: new Set() }) });
  const players = [await seat(url, COUNTER), await seat(url, COUNTER)];
  for (const player of players) await player.next('tick').then(() => player.ask('ready'));
  await expect.poll(() => log).toHaveLength(1);
  const { steps } = await players[1].next('tick');
  await players[1].first('tick', (state) => state.steps > 2 * steps + 2);
  expect(log.map(({ msg }) => msg)).toEqual([expect.stringContaining('state.seen is a Set')]);
});

test("a bug's text goes to the log, once in a while, and never to the player", async () => {
  const log = captureLog();
  const { url } = await serve({ input: (state, _id, input) => state.hiddenDeck[input] });
  const ada = await seat(url, COUNTER);
  for (const input of [1, 2]) {
    const { error } = await ada.ask('input', input);
    expect(error).toEqual({ code: 'bad-request', message: expect.stringContaining("the server's log") });
  }
  expect(log).toMatchObject([{ game: 'counter', function: 'input', err: { type: 'TypeError' } }]);
});

test("a game's own delta, episode and gather are its own business", async () => {
  const mine = () => {
    throw new Error('Not for the server to call.');
  };
  const { url } = await serve({ delta: mine, episode: mine, gather: mine });
  const room = await (await sdkClient(url)).create(COUNTER.create);
  expect(await nextEvent(room, 'tick', ({ steps }) => steps > 3)).toMatchObject({
    players: { [room.playerId]: 0 },
  });
});

test('a secret option reaches the game alone, and no option hides a count', async () => {
  const { url } = await serve({
    options: z.object({ password: z.string(), players: z.int(), record: z.string() }),
    secretOptions: ['password'],
    setup: ({ options }) => ({ ...counter.setup(), length: options.password.length }),
  });
  const ada = await seat(url, {
    create: { game: 'counter', public: true, password: 'sesame', players: 7, record: 'x' },
  });
  expect(await ada.first('tick')).toMatchObject({ length: 6 });
  expect(ada.setup.room).toMatchObject({ players: 7, record: 'x', replay: null });
  const { body: list } = await http(`${url}/api/rooms`);
  const { body: one } = await http(`${url}/api/rooms/${ada.roomKey}`);
  expect([list.rooms[0].players, one.players]).toEqual([1, 1]);
  expect(JSON.stringify([ada.heard, list, one])).not.toContain('sesame');
  expect(ada.all('room updated')).toEqual([]);
});

test("an options schema may transform, and still doesn't take a stray name", () => {
  const options = z
    .object({ minutes: z.int().default(1) })
    .transform(({ minutes }) => ({ seconds: minutes * 60 }));
  const game = { ...counter, options, setup: ({ options }) => options };
  expect(testGame(game, { minutes: 2, record: true }).state).toEqual({ seconds: 120 });
  expect(() => testGame(game, { minuts: 2 })).toThrow('"minuts" is not an option');
  expect(() => testGame(game, { record: 'yes' })).toThrow('record: must be true or false');
});

test.each([
  [{ precision: 0 }, 'precision must be'],
  [{ room: { tickRate: 500 } }, 'room.tickRate: must be a whole number from 1 to 60'],
  [{ secretOptions: 'password' }, 'a list of names'],
  [{ customFrames: () => '', viewFor: () => ({}) }, "can't go with viewFor"],
])('a mistake in a definition is named when it is registered: %o', (changes, message) => {
  expect(() => createServer().register({ ...counter, ...changes })).toThrow(message);
});

test("from the command line, a plugin's stray rejection is logged and ends nothing", {
  tags: 'long',
}, async () => {
  const plugin = join(scratchFolder(), 'stray.mjs');
  writeFileSync(
    plugin,
    "export default (server) => server.on('joined', () => void Promise.reject(new Error('Stray.')));",
  );
  const node = await startNode(['--plugin', plugin]);
  const other = await bystander(node.url);
  await node.printed(/Stray\..*nothing awaited it/);
  await other.expectUnharmed();
});

test("the operator is told why a state can't be shown", async () => {
  const physics = {
    name: 'physics',
    turnBased: true,
    setup: () => ({ world: { id: 1n } }),
    view: () => ({}),
  };
  const { url, server } = await startServer({ adminKey: 'admin' }, (node) => node.register(physics));
  const { id } = await server.createRoom({ game: 'physics' });
  const { status, body } = await http(`${url}/api/admin/rooms/${id}`, { key: 'admin' });
  expect([status, body.state, body.stateError]).toEqual([
    200,
    null,
    expect.stringMatching(/state\.world\.id.*storedState/),
  ]);
});
