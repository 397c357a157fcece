import { expect, it } from 'vitest';
import { onEveryDatabase } from '../support/database.js';
import { best, DAY, duel, numbered, open, play, players, save, score, unavailable } from './stores.js';

const coin = (account) => save(account, { add: { coins: 1 } });

onEveryDatabase('effects', (newDatabase, isPostgres) => {
  it('are applied once, though two nodes send overlapping batches of many rooms at once', async () => {
    const database = await newDatabase();
    const stores = await Promise.all([open(database), open(database)]);
    const [a, b] = await players(stores[0], 'A', 'B');
    const rooms = Array.from({ length: 20 }, async (_, room) => {
      // Half of the rooms take the accounts in the other order, which is how transactions deadlock.
      const [x, y] = room % 2 ? [a, b] : [b, a];
      const round = [coin(x), coin(y), score(x, 1, { keep: 'sum' }), duel(x, y)];
      const effects = numbered([...round, ...round, ...round]);
      const send = async (store, step) => {
        for (let end = step; end < effects.length + step; end += step)
          await store.apply(`room ${room}`, 'pit', effects.slice(Math.max(0, end - step - 2), end));
      };
      await Promise.all([send(stores[0], 3), send(stores[1], 5), send(stores[1], 12)]);
    });
    await Promise.all(rooms);

    expect(await stores[1].load(a, 'pit')).toMatchObject({ data: { coins: 60 }, rating: { matches: 60 } });
    expect((await best(stores[0], { keep: 'sum' })).entries).toMatchObject([{ value: 30 }, { value: 30 }]);
    expect((await stores[0].matches(b, { limit: 100 })).matches).toHaveLength(60);
  });

  it("remembers a room's mark for 90 days, and takes a long backlog", { tags: 'long' }, async () => {
    const store = await open(await newDatabase());
    const [a] = await players(store, 'A');
    const effects = numbered(Array(600).fill(coin(a)));
    const coinsAfter = async (days) => {
      await store.prune(Date.now() + days * DAY);
      await store.apply('room', 'pit', effects);
      return (await store.savedData(a, 'pit')).coins;
    };
    expect([await coinsAfter(0), await coinsAfter(89), await coinsAfter(92)]).toEqual([600, 600, 1200]);
    await expect(store.apply('room', 'pit', effects.toReversed())).rejects.toMatchObject({
      code: 'bad-request',
    });
  });

  it('drops only the bad ones, each whole, and says why', { tags: 'long' }, async () => {
    const store = await open(await newDatabase());
    const [a] = await players(store, 'A');
    const dropped = await play(
      store,
      save(a, { set: { hat: 'red', coins: 5 }, add: { coins: 1 } }),
      save(a, { set: { lost: 1 }, add: { hat: 1 } }),
      save(a, { set: { lost: 'é'.repeat(33_000) } }),
      save(a, { add: { coins: Number.NaN } }),
      save(a, { set: [1] }),
      score(a, Number.POSITIVE_INFINITY),
      score(a, 1, { board: 'rating' }),
      score(a, 2 ** 52, { keep: 'sum' }),
      score(a, 2 ** 52, { keep: 'sum' }),
      { type: 'dance' },
      duel(a, undefined, { details: 'x'.repeat(17_000) }),
      coin(a),
    );
    const reasons = [
      /"hat", which is not/,
      /may be 65536/,
      /"coins" is not/,
      /set: /,
      /value: /,
      /board: /,
      /sum/,
      /type/,
      /details/,
    ];
    expect(dropped.map(({ reason }) => reason)).toEqual(
      reasons.map((reason) => expect.stringMatching(reason)),
    );
    expect(dropped[0].number).toBe(3);
    expect(await store.savedData(a, 'pit')).toEqual({ hat: 'red', coins: 7 });
    expect(await store.savedData(a, 'other')).toEqual({});
    expect((await store.matches(a)).matches).toHaveLength(1);
  });

  it('holds data to 64 kB, to the byte', async () => {
    const store = await open(await newDatabase());
    const [a] = await players(store, 'A');
    const fill = (length) => save(a, { set: { a: 1, b: 'x'.repeat(length - '{"a":1,"b":""}'.length) } });
    for (const _ of ['from nothing', 'from what is stored'])
      expect(await play(store, fill(65_537), fill(65_536), fill(65_537))).toMatchObject([
        { number: 0 },
        { number: 6 },
      ]);
    expect(JSON.stringify(await store.savedData(a, 'pit'))).toHaveLength(65_536);
  });

  it('keeps NUL, lone surrogates and __proto__', { tags: 'long' }, async () => {
    const store = await open(await newDatabase());
    const [a] = await players(store, 'A');
    const odd = '\0\ud800\\';
    const set = JSON.parse('{"__proto__":{"__proto__":1},"\\u0000":"\\udc00","n":1e-320}');
    const report = { type: 'report', ranking: [[{ account: a, name: odd }]], details: set, replay: odd };
    await store.apply(
      odd,
      odd,
      numbered([save(a, { set, add: { toString: 2 } }), score(a, 1, { board: odd }), report]),
    );
    expect(JSON.stringify((await store.load(a, odd)).data)).toBe(JSON.stringify({ ...set, toString: 2 }));
    expect(await best(store, { game: odd, board: odd })).toMatchObject({ total: 1 });
    const [match] = (await store.matches(a, { game: odd })).matches;
    expect(match).toMatchObject({ game: odd, replay: odd, players: [{ name: odd }] });
    expect(JSON.stringify(match.details)).toBe(JSON.stringify(set));
  });

  it('lets other rooms through when the database refuses the rows of one', { tags: 'long' }, async () => {
    const database = await newDatabase();
    const store = await open(database);
    const [a] = await players(store, 'A');
    await database.sql(
      isPostgres
        ? "alter table saves add constraint picky check (game <> 'bad')"
        : "create trigger picky before insert on saves when new.game = 'bad' begin select raise(abort, 'no'); end",
    );
    const send = (game, room) => store.apply(`${room}`, game, numbered([coin(a)]));
    const results = await Promise.allSettled(['pit', 'pit', 'bad', 'pit', 'pit'].map(send));
    expect(results.filter(({ status }) => status === 'rejected')).toMatchObject([{ reason: unavailable }]);
    expect(await store.savedData(a, 'pit')).toEqual({ coins: 4 });

    await database.sql(isPostgres ? 'alter table saves drop constraint picky' : 'drop trigger picky');
    await send('bad', 2);
    expect(await store.savedData(a, 'bad')).toEqual({ coins: 1 });
  });

  it("loses nothing between rooms and the host's updates", { tags: 'long' }, async () => {
    const database = await newDatabase();
    const stores = await Promise.all([open(database), open(database)]);
    const [a] = await players(stores[0], 'A');
    const pay = (store) => store.update(a, 'pit', async ({ coins = 0 }) => ({ coins: coins + 10 }));
    await Promise.all(
      stores.flatMap((store) => Array.from({ length: 15 }, () => [pay(store), play(store, coin(a))]).flat()),
    );
    expect(await pay(stores[0])).toEqual({ coins: 340 });

    const refusalOf = (id, change) =>
      stores[0].update(id, 'pit', change).catch((error) => error.code ?? error.name);
    const refusals = await Promise.all([
      refusalOf(a, () => undefined),
      refusalOf(a, (data) => data.no.such),
      refusalOf(a, () => ({ big: 'x'.repeat(65_536) })),
      refusalOf('nobody', () => ({})),
    ]);
    expect(refusals).toEqual(['bad-request', 'TypeError', 'too-large', 'not-found']);
    expect(await stores[1].savedData(a, 'pit')).toEqual({ coins: 340 });
  });
});
