import { expect, test } from 'vitest';
import { readReplay } from '../../client/sdk/index.js';
import { checkGame, createServer, testGame } from '../../server/index.js';
import { onEveryBackend } from '../support/backends.js';
import { hasRedis, startRedis } from '../support/redis.js';
import { captureLog, seat } from '../support/seats.js';
import { nextEvent, sdkClient, startServer } from '../support/server.js';
import { flowersIn, meadow, registerMeadow } from './meadow.js';

const MEADOW = { game: 'meadow' };
const AT_START = [0, 1, 2];

onEveryBackend('sight', (start) => {
  test('gives every kind of client what is near, and no byte of the rest', async () => {
    const { here, there, server } = await start({}, registerMeadow);
    const { key } = await server.createRoom({ ...MEADOW, record: true });
    const ada = await (await sdkClient(here)).join(key);
    expect(flowersIn(ada.state)).toEqual(AT_START);
    const plain = [
      await seat(here, { room: key, frames: 'json' }),
      await seat(there, { room: key, frames: 'patch' }),
      await seat(here, { room: key, frames: 'delta' }, { transports: ['ws'] }),
    ];
    const spectator = await seat(here, { room: key, spectate: true, frames: 'patch' });
    for (const client of plain) await client.ask('ask', { x: 10 }, 1);

    await ada.ask({ x: 495 });
    expect(flowersIn(ada.state)).toEqual([48, 49, 50, 51]);
    await ada.ask({ x: 495.004 });
    expect(flowersIn(ada.state)).toEqual([48, 49, 50, 51, 52]);
    expect(ada.state).toMatchObject({ walkers: [{ id: ada.playerId, x: 495 }], count: 4, steps: 2 });

    await server.closeRoom(key);
    for (const client of [...plain, spectator]) await client.first('removed');
    for (const client of plain) expect(flowersIn(client.heard)).toEqual([0, 1, 2, 3]);
    expect(flowersIn(spectator.heard)).toEqual(AT_START);
    expect(
      plain[0]
        .all('tick')
        .at(-1)
        .walkers.map(({ id }) => id),
    ).toEqual(plain.map(({ id }) => id));
    const file = await (await fetch(`${there}/api/replays/${ada.info.replay}`)).text();
    expect(flowersIn(file)).toEqual(AT_START);
    expect([...(await readReplay(Buffer.from(file)))].at(-1).walkers).toHaveLength(3);
  });

  test('holds for the last state that a returning player gets', async () => {
    const { here, there } = await start({}, registerMeadow);
    const ada = await seat(here, { create: MEADOW });
    await ada.ask('ask', { x: 500, isLast: true }, 1);
    await ada.first('ended');
    const again = await seat(there, { resume: ada.resume });
    await again.first('ended');
    expect(flowersIn(again.heard)).toEqual([48, 49, 50, 51, 52]);
  });
});

test.skipIf(!hasRedis)('sight goes on after a handover', async () => {
  const { url: redis } = await startRedis();
  const [first, second] = [
    await startServer({ redis }, registerMeadow),
    await startServer({ redis }, registerMeadow),
  ];
  const { key } = await first.server.createRoom(MEADOW);
  const ada = await (await sdkClient(second.url)).join(key);
  await ada.ask({ x: 500 });
  await first.server.close();
  await ada.ask({ x: 510 });
  expect(flowersIn(ada.state)).toEqual([49, 50, 51, 52, 53]);
});

test('a bot and the test kit see what a player would', () => {
  const seen = [];
  const bot = (view) => {
    seen.push(flowersIn(view));
    return { x: 500 };
  };
  const match = testGame({ ...meadow, turnBased: false, step() {}, bot });
  match.addBot();
  match.join('ada');
  match.step(2);
  expect(seen).toEqual([AT_START, [48, 49, 50, 51, 52]]);
  expect(match.viewFor('ada')).toMatchObject({ walkers: [{ id: 'ada' }], count: 2 });
  expect(flowersIn(match.view)).toEqual(AT_START);
});

test('a game with no view has its state filtered, and null sees none of the lists', () => {
  const sight = { lists: ['flowers'], of: (_state, id) => id && { x: 990, y: 0, range: 10 } };
  const match = testGame({ ...meadow, view: undefined, viewFor: undefined, sight });
  expect(flowersIn(match.viewFor('ada'))).toEqual([99]);
  expect(match.view).toEqual({ tick: 0, walkers: [], flowers: [] });
});

const withFlowers = (flowers) => ({ view: (state) => ({ ...meadow.view(state), flowers }) });

test.each([
  [withFlowers([{ name: 'secret', x: 0, y: 0 }]), 'flowers[0] has no id, so sight sends it to no one'],
  [withFlowers([null, { id: 'secret', y: 0 }]), 'flowers[1], with the id "secret", has no x'],
  [withFlowers([{ id: 'secret', x: 0, y: '0' }]), 'has no y'],
  [withFlowers({ secret: { id: 1, x: 0, y: 0 } }), 'sight names flowers, which is no list'],
  [{ sight: { ...meadow.sight, lists: ['flower'] } }, 'sight names flower, which is not in the view'],
  [
    { sight: { ...meadow.sight, of: () => ({ x: 0, y: 0, radius: 9 }) } },
    'sight.of returned no number as range',
  ],
])('the log and checkGame name a mistake in sight: %#', async (changes, message) => {
  const game = { ...meadow, ...changes };
  const log = captureLog();
  const { url } = await startServer({ logLevel: 'warn' }, (server) => server.register(game));
  const ada = await seat(url, { create: MEADOW, frames: 'patch' });
  const bo = await seat(url, { room: ada.roomKey, frames: 'json' });
  for (const number of [1, 2]) await bo.ask('ask', { x: number }, number);
  await ada.ask('ask', { x: 1 }, 1);
  expect(JSON.stringify([ada.heard, bo.heard])).not.toContain('secret');
  expect(log.filter(({ msg }) => msg.includes(message))).toHaveLength(1);
  const { notes } = await checkGame({ ...game, input() {} }, { seconds: 0.01 });
  expect(notes.join()).toMatch(/sight/);
});

test('an item that loses its place in play leaves, and is named', async () => {
  const log = captureLog();
  const { url } = await startServer({ logLevel: 'warn' }, registerMeadow);
  const ada = await (await sdkClient(url)).create(MEADOW);
  await ada.ask({ x: null });
  expect(ada.state.walkers).toEqual([]);
  expect(log.map(({ msg }) => msg).join()).toContain(`walkers[0], with the id "${ada.playerId}", has no x`);
});

test("an error in sight's function closes the room, and checkGame finds it", async () => {
  const of = ({ walkers }, id) => ({
    ...walkers.find((walker) => walker.id === id),
    range: walkers[0].x.valueOf(),
  });
  const game = { ...meadow, sight: { ...meadow.sight, of } };
  const { url } = await startServer({}, (server) => server.register(game));
  const ada = await (await sdkClient(url)).create(MEADOW);
  const removed = nextEvent(ada, 'removed');
  ada.input({ x: null });
  expect((await removed).code).toBe('game-error');
  const { problems } = await checkGame(game, { seconds: 0.01, bail: true });
  expect(problems).toMatchObject([{ kind: 'throws', message: expect.stringMatching(/^sight.of throws/) }]);
});

test.each([
  [{ sight: { of: meadow.sight.of } }, 'sight.lists must name lists'],
  [{ sight: { ...meadow.sight, lists: [] } }, '1 to 32 names'],
  [{ sight: { ...meadow.sight, lists: ['tick'] } }, "can't name tick"],
  [{ sight: { lists: ['flowers'] } }, 'sight.of must be a function'],
  [{ view: undefined }, "sight's lists belong in view"],
  [{ viewFor: undefined, customFrames: () => '' }, "can't go with sight"],
])('a wrong sight is refused when the game is registered: %#', (changes, message) => {
  expect(() => createServer({ logLevel: 'silent' }).register({ ...meadow, ...changes })).toThrow(message);
});

test("a game's own member named sight, or one like it, is left alone", async () => {
  const game = { ...meadow, input() {}, sight: 400 };
  expect(flowersIn(testGame(game).view)).toHaveLength(100);
  const problemsOf = async (changes) =>
    (await checkGame({ ...game, ...changes }, { seconds: 0.01 })).problems;
  expect(await problemsOf({ sight: undefined, light: { level: 1 } })).toEqual([]);
  expect(await problemsOf({ sight: undefined, sigth: meadow.sight })).toMatchObject([
    { kind: 'unknown-member' },
  ]);
  expect(await problemsOf({ sight: meadow.sight.of })).toMatchObject([{ kind: 'unknown-member' }]);
});
