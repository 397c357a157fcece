// Accounts as a game and its room meet them.
import { expect, test } from 'vitest';
import { testGame } from '../../server/index.js';
import { keptNode } from '../store/keeper.js';
import { cable } from '../support/cable.js';
import { hasPostgres, onEveryDatabase, usePostgres } from '../support/database.js';
import { hasRedis, startRedis } from '../support/redis.js';
import { captureLog } from '../support/seats.js';
import { nextEvent, sdkClient, startServer } from '../support/server.js';
import registerShop, { shop } from './shop.js';

const guest = (url, name, account = true) => sdkClient(url, { name, account });
const act = (room, name, ...args) => room.ask({ do: name, with: args });
const keysOf = async (client) => (await client.myRooms()).map(({ key }) => key);

onEveryDatabase('a game', (newDatabase) => {
  const start = async (options = {}) =>
    startServer({ database: (await newDatabase()).setting, ...options }, registerShop);

  test('saves, scores and reports, for one who has left too, and gets the data at the next join', async () => {
    const { url } = await start();
    const [ada, bo, anon] = [
      await guest(url, 'Ada'),
      await guest(url, 'Bo'),
      await sdkClient(url, { name: 'Anon' }),
    ];
    const room = await ada.create({ game: 'shop' });
    const [bos, anons] = [await bo.join(room.key), await anon.join(room.key)];
    expect([room.state.hand, anons.state.hand]).toEqual([
      [{ id: ada.account.id, data: {}, rating: { value: 1000, matches: 0 } }],
      [null],
    ]);
    await Promise.all([bos.leave(), anons.leave()]);

    const [a, b, c] = [room, bos, anons].map(({ playerId }) => playerId);
    await act(room, 'save', a, { set: { hat: 'red' }, add: { coins: 5 } });
    for (const [id, value] of [
      [a, 7],
      [b, 9],
      [c, 11],
    ])
      await act(room, 'score', id, 'best', value);
    await act(room, 'report', { ranking: [[b], [a, c], ['robot']], details: { laps: 3 } });

    const { entries } = await ada.leaderboard({ game: 'shop', board: 'best' });
    expect(entries.map(({ name, value }) => [name, value])).toEqual([
      ['Bo', 9],
      ['Ada', 7],
    ]);
    const [match] = (await bo.matches()).matches;
    expect(match).toMatchObject({ game: 'shop', place: 1, details: { laps: 3 } });
    expect(match.players.map(({ name }) => name)).toEqual(['Bo', 'Ada', 'Anon', 'robot']);
    await room.leave();
    expect((await ada.create({ game: 'shop' })).state.hand[0].data).toEqual({
      hat: 'red',
      coins: 5,
      visits: 1,
    });
  });

  test('loses only a save that is too large, with a line in the log', { tags: 'long' }, async () => {
    const log = captureLog();
    const { url } = await start({ logLevel: 'error', maxMessageBytes: 100_000 });
    const ada = await guest(url, 'Ada');
    const room = await ada.create({ game: 'shop' });
    await act(room, 'save', room.playerId, { set: { diary: 'x'.repeat(70_000) } });
    await act(room, 'save', room.playerId, { add: { coins: 1 } });
    expect(await ada.savedData('shop')).toEqual({ coins: 1 });
    expect(log).toMatchObject([{ room: room.id, game: 'shop', msg: expect.stringMatching(/save.*dropped/) }]);
  });

  test('gives a held seat to its account past a lock, and a second tab a seat of its own', async () => {
    const { url, port } = await start();
    const line = await cable(port);
    const [host, phone] = [await guest(url, 'Host'), await guest(line.url, 'Ada')];
    const room = await host.create({ game: 'shop' });
    const first = await phone.join(room.key);
    const laptop = await guest(url, 'Ada', phone.account.key);
    const second = await laptop.join(room.key);
    expect(second.playerId).not.toBe(first.playerId);
    await second.leave();
    expect(await keysOf(laptop)).toEqual([room.key]);

    await room.lock(true);
    line.unplug();
    await nextEvent(room, 'tick', ({ calls }) => calls.at(-1)[0] === 'away');
    await expect((await guest(url, 'Eve')).join(room.key)).rejects.toMatchObject({ code: 'room-locked' });
    const back = await laptop.join(room.key);
    expect([back.playerId, back.state.calls.at(-1)]).toEqual([first.playerId, ['back', first.playerId]]);
    const key = await room.rekey();
    expect(await keysOf(laptop)).toEqual([key]);
    await back.leave();
    expect(await keysOf(laptop)).toEqual([]);
  });

  test("knows a banned account, and the creator's, on another device", { tags: 'long' }, async () => {
    const { url } = await start({ keepRooms: true });
    const [ada, eve] = [await guest(url, 'Ada'), await guest(url, 'Eve')];
    const room = await ada.create({ game: 'shop', lasting: true });
    await room.ban((await eve.join(room.key)).playerId);
    await room.leave();
    await expect((await guest(url, 'Eve', eve.account.key)).join(room.key)).rejects.toMatchObject({
      code: 'banned',
    });
    const again = await (await guest(url, 'Ada', ada.account.key)).join(room.key);
    expect(again.info.host).toBe(again.playerId);
  });

  test('with no store has its last saves applied as the server stops', { tags: 'long' }, async () => {
    const { setting: database } = await newDatabase();
    const { url, server } = await startServer({ database }, registerShop);
    const ada = await guest(url, 'Ada');
    const room = await ada.create({ game: 'mine' });
    await nextEvent(room, 'tick', ({ tick }) => tick > 5);
    await Promise.all([server.close(), nextEvent(room, 'removed')]);
    const next = await startServer({ database }, registerShop);
    const back = await guest(next.url, 'Ada', ada.account.key);
    expect([await back.savedData('mine'), await back.myRooms()]).toEqual([
      { coins: room.state.earned[room.playerId] },
      [],
    ]);
  });

  test.for(['a disk', 'Redis'])(
    'pays exactly once through crashes, with rooms on %s',
    { tags: 'long' },
    async (store, { skip }) => {
      skip(store === 'Redis' && !hasRedis);
      const redis = store === 'Redis' ? ['--redis', (await startRedis()).url] : [];
      const flags = ['--database', (await newDatabase()).setting, '--plugin', 'test/accounts/shop.js'];
      const kept = await keptNode(...flags, ...redis);
      const ada = await kept.client({ account: true });
      const room = await ada.create({ game: 'mine' });
      await expect
        .poll(async () => (await ada.savedData('mine')).coins, { interval: 200 })
        .toBeGreaterThan(0);
      const { tick } = await nextEvent(room, 'tick');
      await nextEvent(room, 'tick', (state) => state.tick > tick + 4);
      await kept.restart('SIGKILL');
      await room.ask('close');
      await expect
        .poll(() => ada.savedData('mine'), { interval: 200 })
        .toEqual({ coins: room.state.earned[room.playerId] });
    },
  );
});

const newPostgres = usePostgres();

test.skipIf(!hasPostgres)(
  'while the database is down a game plays on, and what it earned arrives later',
  { tags: 'long' },
  async () => {
    const { setting, server: postgres } = await newPostgres();
    const { url } = await startServer({ database: setting }, registerShop);
    const ada = await guest(url, 'Ada');
    const room = await ada.create({ game: 'mine' });
    await postgres.stop();
    await expect(ada.savedData('mine')).rejects.toMatchObject({ code: 'unavailable' });
    await nextEvent(room, 'tick');
    await room.ask('close');
    const coins = room.state.earned[room.playerId];
    await room.leave();
    await postgres.start();
    await expect.poll(() => ada.savedData('mine').catch(() => {}), { interval: 300 }).toEqual({ coins });
  },
);

test('effects past the bound are dropped with a line in the log', { tags: 'long' }, async () => {
  const log = captureLog();
  const huge = { ...shop, command: (_state, id, { save }) => save(id, { set: { diary: 'x'.repeat(3e6) } }) };
  const { url, server } = await startServer({ database: 'sqlite', logLevel: 'error' }, (node) =>
    node.register(huge),
  );
  const room = await (await guest(url, 'Ada')).create({ game: 'shop' });
  await server.command(room.key, room.playerId);
  expect(log).toMatchObject([{ room: room.id, msg: expect.stringMatching(/at most 2097152 bytes/) }]);
});

test('the test kit takes accounts, shows each effect, and names a wrong call', () => {
  const match = testGame(shop);
  match.join('ada', 'Ada', { account: { data: { coins: 3 } } });
  expect(match.viewFor('ada').hand).toEqual([
    { id: 'account-ada', data: { coins: 3 }, rating: { value: 1000, matches: 0 } },
  ]);
  const call = (name, ...args) => match.input('ada', { do: name, with: args });
  call('save', 'ada', { add: { coins: 1 } });
  call('score', 'ada', 'best', 4);
  call('report', { ranking: [['ada']] });
  expect(() =>
    match.input('ada', { do: 'save', with: ['ada', { add: { coins: 9 } }], refuse: 'No.' }),
  ).toThrow('No.');
  expect([match.saves, match.scores, match.reports]).toEqual([
    [{ tick: 2, playerId: 'ada', add: { coins: 1 } }],
    [{ tick: 3, playerId: 'ada', board: 'best', value: 4 }],
    [{ tick: 4, ranking: [['ada']] }],
  ]);
  expect(() => call('save', 'ada', { coins: 1 })).toThrow('save takes {set');
  expect(() => call('save', 'ada', { add: { coins: '1' } })).toThrow('"coins" must be a number');
  expect(() => call('score', 'ada', 'worst', 1)).toThrow('no "worst"');
  expect(() => call('report', { ranking: ['ada'] })).toThrow('a list of places');
  expect(() => call('report', { ranking: [['ada'], ['ada']] })).toThrow('twice');
});
