import { expect, it } from 'vitest';
import { endOfPeriod } from '../../server/accounts/sql/boards.js';
import { onEveryDatabase } from '../support/database.js';
import { best, DAY, open, play, players, score } from './stores.js';

const rows = ({ entries }) => entries.map(({ rank, name, value }) => `${rank} ${name} ${value}`);

it.each([
  ['day', '2026-12-27T23:59:59.999Z', '2026-12-28'],
  ['week', '2026-12-27T23:59:59.999Z', '2026-12-28'],
  ['week', '2026-12-28T00:00:00.000Z', '2027-01-04'],
])('the %s of %s ends on %s', (period, at, end) => {
  expect(endOfPeriod(period, Date.parse(at))).toBe(Date.parse(end));
});

onEveryDatabase('leaderboards', (newDatabase) => {
  it('share ranks between equals, also across pages, and list the earlier first', async () => {
    const store = await open(await newDatabase());
    expect(await store.leaderboard({ game: 'pit', board: 'rating' })).toEqual({
      entries: [],
      total: 0,
      offset: 0,
    });
    const [a, b, c, d, e] = await players(store, 'A', 'B', 'C', 'D', 'E');
    const at = Date.now();
    await play(
      store,
      score(d, -0.5),
      score(c, 7, { at }),
      score(b, 7, { at: at - 1 }),
      score(a, 9),
      score(b, 7),
      score(a, 2),
    );

    expect(rows(await best(store))).toEqual(['1 A 9', '2 B 7', '2 C 7', '4 D -0.5']);
    expect(rows(await best(store, { offset: 2 }))).toEqual(['2 C 7', '4 D -0.5']);
    expect(await best(store, { offset: 9, account: c })).toEqual({
      entries: [],
      own: { rank: 2, account: c, name: 'C', value: 7 },
      total: 4,
      offset: 9,
    });
    const around = async (account) =>
      rows(await best(store, { account, aroundMe: true, limit: 3 }))
        .map((row) => row[2])
        .join('');
    expect(await Promise.all([a, b, c, d, e].map(around))).toEqual(['ABC', 'ABC', 'BCD', 'BCD', 'ABC']);

    for (const query of [{ limit: 0 }, { limit: 101 }, { offset: -1 }, { period: 'year' }])
      await expect(best(store, query)).rejects.toMatchObject({ code: 'bad-request' });
    await expect(best(store, { keep: undefined })).rejects.toMatchObject({ code: 'not-found' });
  });

  it('keep the most, the least or the sum in each period, and lose past periods and removed entries', async () => {
    const database = await newDatabase();
    const store = await open(database);
    const [a, b] = await players(store, 'A', 'B');
    const at = Date.now() - 9 * DAY;
    for (const keep of ['max', 'min', 'sum']) {
      const more = { keep, board: keep };
      await play(
        store,
        score(a, 1, { ...more, at }),
        score(a, 50, { ...more, at }),
        score(a, 3, more),
        score(a, 4, more),
        score(b, 0, more),
      );
    }
    const board = async (keep, period) => rows(await best(store, { board: keep, keep, period })).join();
    expect([await board('max', 'all'), await board('max', 'week')]).toEqual(['1 A 50,2 B 0', '1 A 4,2 B 0']);
    expect([await board('min', 'all'), await board('min', 'day')]).toEqual(['1 B 0,2 A 1', '1 B 0,2 A 3']);

    await store.prune();
    expect(await database.sql('select id from boards')).toHaveLength(9);
    expect(await database.sql('select board from entries')).toHaveLength(18);
    expect([await board('sum', 'all'), await board('sum', 'day')]).toEqual(['1 A 58,2 B 0', '1 A 7,2 B 0']);

    expect([await store.removeEntry(a, 'pit', 'sum'), await store.removeEntry(a, 'pit', 'sum')]).toEqual([
      true,
      false,
    ]);
    expect([await board('sum', 'all'), await board('sum', 'day')]).toEqual(['1 B 0', '1 B 0']);
    expect(await board('max', 'all')).toBe('1 A 50,2 B 0');
  });

  it('rank as a plain count does, while their ranges split and join', { tags: 'long' }, async () => {
    const database = await newDatabase();
    const store = await open(database);
    const ids = Array.from({ length: 6500 }, (_, index) => `id${index}`);
    const values = ids.map((id) => `('${id}', '', '', 0, 0)`);
    await database.sql(
      `insert into accounts (id, name, search_name, created_at, played_at) values ${values}`,
    );
    const at = Date.now();
    const model = new Map<string, number>();
    const rangesOfAll = () =>
      database.sql("select size from entry_ranges, boards where id = board and period = 'all'");

    async function enterAndCompare(scoreOf) {
      for (const [index, id] of ids.entries()) model.set(id, scoreOf(index));
      const scores = ids.map((id) => score(id, model.get(id), { at }));
      await Promise.all(
        Array.from({ length: 13 }, (_, part) => play(store, ...scores.slice(500 * part, 500 * part + 500))),
      );
      const sorted = [...model].sort(([a, x], [b, y]) => y - x || (a < b ? -1 : 1));
      const entryAt = (index) => {
        const [account, value] = sorted[index];
        return { rank: 1 + sorted.findIndex((entry) => entry[1] === value), account, name: '', value };
      };
      for (let index = 2; index < ids.length - 2; index += 341) {
        const own = entryAt(index);
        expect(await best(store, { account: own.account, aroundMe: true, limit: 5 })).toEqual({
          entries: [-2, -1, 0, 1, 2].map((step) => entryAt(index + step)),
          own,
          total: ids.length,
          offset: index - 2,
        });
      }
    }
    // One tie that is larger than a range; then everyone leaves the ranges that there were.
    await enterAndCompare((index) => (index % 4 ? 7 : (index * 37) % 15));
    expect((await rangesOfAll()).length).toBeGreaterThan(1);
    await enterAndCompare((index) => 100 + ((index * 7919) % 5000) / 8);
    const sizes = (await rangesOfAll()).map(({ size }) => Number(size));
    expect(Math.max(...sizes)).toBeLessThanOrEqual(4096);
    expect(sizes.filter((size) => size === 0).length).toBeLessThanOrEqual(1);

    await store.prune(at + 9 * DAY);
    expect(await database.sql('select board from entries')).toHaveLength(ids.length);
    expect(await database.sql('select distinct board from entry_ranges')).toHaveLength(1);
  });
});
