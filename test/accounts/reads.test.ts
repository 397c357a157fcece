import { rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { createServer } from '../../server/index.js';
import { onEveryDatabase } from '../support/database.js';
import { http, nextEvent, scratchFolder, sdkClient, startServer } from '../support/server.js';
import { plainClient } from '../support/socket.js';
import { duel, open, play, players, score } from './stores.js';

const pit = {
  name: 'pit',
  turnBased: true,
  leaderboards: { best: { keep: 'max' } },
  setup: () => ({}),
  join(state, _player, { account }) {
    state.account = account?.id;
  },
  input(_state, playerId, coins, context) {
    context.save(playerId, { add: { coins } });
    context.score(playerId, 'best', coins);
  },
};

onEveryDatabase('a client', (newDatabase) => {
  async function start() {
    const database = await newDatabase();
    const dataDir = scratchFolder();
    const blockWords = join(dataDir, 'words.txt');
    writeFileSync(blockWords, 'darn\n');
    const node = await startServer({ database: database.setting, dataDir, blockWords }, (server) =>
      server.register(pit),
    );
    const [store, client] = await Promise.all([open(database), sdkClient(node.url, { account: true })]);
    return { ...node, dataDir, store, client, id: client.account.id };
  }

  it('reads a board, as HTTP does, with blocked words masked', async () => {
    const { url, store, client, id } = await start();
    const [a, b] = await players(store, 'Ada', 'Darn it');
    await store.rename(id, 'me, darn');
    await play(store, score(a, 9), score(b, 7), score(id, 5));
    const own = { rank: 3, account: id, name: 'me, ****', value: 5 };
    const second = { rank: 2, account: b, name: '**** it', value: 7 };
    const board = { game: 'pit', board: 'best' };
    const page = { entries: [second, own], own, total: 3, offset: 1 };
    expect(await client.leaderboard({ ...board, period: 'week', limit: 2, aroundMe: true })).toEqual(page);
    const get = (rest) => http(`${url}/api/leaderboards/${rest}`);
    expect((await get(`pit/best?period=week&limit=2&aroundMe=true&account=${id}`)).body).toEqual(page);
    const withoutOwn = { entries: [second], total: 3, offset: 1 };
    expect(await (await sdkClient(url)).leaderboard({ ...board, limit: 1, offset: 1 })).toEqual(withoutOwn);
    expect((await get('pit/best?limit=1&offset=1')).body).toEqual(withoutOwn);

    for (const [change, code] of [
      [{ game: 'nope' }, 'not-found'],
      [{ board: 'constructor' }, 'not-found'],
      [{ limit: 101 }, 'bad-request'],
      [{ period: 'year' }, 'bad-request'],
      [{ aroundMe: 'perhaps' }, 'bad-request'],
    ]) {
      const { game, board: name, ...query } = { ...board, ...change };
      await expect(client.leaderboard({ ...board, ...change })).rejects.toMatchObject({ code });
      expect((await get(`${game}/${name}?${new URLSearchParams(query)}`)).body.error.code).toBe(code);
    }
  });

  it('reads its rating and its matches, each with its replay while that exists', async () => {
    const { url, dataDir, store, client, id } = await start();
    const room = await (await sdkClient(url)).create({ record: true, bots: 1 });
    await nextEvent(room, 'tick', () => room.info.replay);
    const { replay } = room.info;
    const [other] = await players(store, 'Other');
    const ranking = [[{ account: id, name: 'Me' }], [{ account: other, name: 'darn' }]];
    await play(store, duel(other, id, { rated: false }), duel(id, other, { ranking, replay }));
    expect(await client.rating('pit')).toEqual({ value: 1105, matches: 1 });
    const { matches, next } = await client.matches({ game: 'pit', limit: 1 });
    expect(matches).toMatchObject([
      { place: 1, ratingChange: 105, replay, players: [{ name: 'Me' }, { name: '****' }] },
    ]);
    expect(await client.matches({ after: next })).toMatchObject({ matches: [{ place: 2 }] });
    await expect(client.matches({ after: 'nonsense' })).rejects.toMatchObject({ code: 'bad-request' });

    rmSync(join(dataDir, 'replays'), { recursive: true });
    expect((await client.matches()).matches[0]).not.toHaveProperty('replay');
  });

  it('plays as the account whose sign-in is just ahead of its join, and reads at once what it has earned', {
    tags: 'long',
  }, async () => {
    const socket = await plainClient((await start()).url);
    const [{ account }, { setup }] = await Promise.all([
      socket.ask('sign in'),
      socket.join({ create: { game: 'pit' }, name: 'Ada' }),
    ]);
    expect(setup.account).toBe(account.id);
    await socket.ask('ask', 4);
    const [{ data }, { own }] = await Promise.all([
      socket.ask('saved data', { game: 'pit' }),
      socket.ask('leaderboard', { game: 'pit', board: 'best' }),
    ]);
    expect([data, own]).toEqual([{ coins: 4 }, { rank: 1, account: account.id, name: 'Ada', value: 4 }]);
  });

  it("sees what the host's code has saved", { tags: 'long' }, async () => {
    const { server, client, id } = await start();
    const pay = () => server.accounts.update(id, 'pit', ({ coins = 0 }) => ({ coins: coins + 1 }));
    expect(await Promise.all([pay(), pay()])).toEqual([{ coins: 1 }, { coins: 2 }]);
    expect([await client.savedData('pit'), await client.savedData()]).toEqual([{ coins: 2 }, {}]);
    expect(await server.accounts.get(id, 'pit')).toEqual({ coins: 2 });
    expect(await server.accounts.get('nobody', 'pit')).toBeUndefined();
    await expect(server.accounts.get(id, 'pti')).rejects.toThrow('There is no game "pti".');
    await expect(server.accounts.get(undefined, 'pit')).rejects.toMatchObject({ code: 'bad-request' });
  });
});

it.each([
  [['best'], 'must be an object'],
  [{ rating: { keep: 'max' } }, 'always exists'],
  [{ best: 'max' }, "leaderboards.best.keep must be 'max', 'min' or 'sum'"],
  [{ '': { keep: 'max' } }, '1 to 64 characters'],
])('a game with the leaderboards %j is refused', async (leaderboards, message) => {
  const server = createServer({ dataDir: scratchFolder() });
  expect(() => server.register({ ...pit, leaderboards })).toThrow(message);
  await server.close();
});
