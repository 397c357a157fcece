import { expect, it } from 'vitest';
import { FIRST_SKILL, rate, shownRating } from '../../server/accounts/rating.js';
import { onEveryDatabase } from '../support/database.js';
import { duel, numbered, open, play, players } from './stores.js';

onEveryDatabase('matches', (newDatabase) => {
  it('move ratings, fill the rating board, and show in both histories', async () => {
    const store = await open(await newDatabase());
    const [a, b] = await players(store, 'A', 'B');
    const at = Date.now();
    await play(store, duel(a, b, { at, details: { rounds: [2, 1] }, replay: 'r1' }));
    const loser = { place: 2, rating: 895, ratingChange: -105 };
    expect(await store.matches(b)).toEqual({
      matches: [
        {
          id: expect.any(String),
          game: 'pit',
          endedAt: at,
          ...loser,
          players: [
            { account: a, name: 'Winner', place: 1, rating: 1105, ratingChange: 105 },
            { account: b, name: 'Loser', ...loser },
          ],
          details: { rounds: [2, 1] },
          replay: 'r1',
        },
      ],
    });

    await play(store, duel(b, a), duel(b, a));
    const [ofA, unknown] = await store.ratings([a, 'nobody'], 'pit');
    const changes = (await store.matches(a)).matches.map(({ ratingChange }) => ratingChange);
    expect(ofA).toEqual({ value: changes.reduce((sum, change) => sum + change, 1000), matches: 3 });
    expect([unknown, ...(await store.ratings([a], 'other'))]).toEqual(
      [0, 1].map(() => ({ value: 1000, matches: 0 })),
    );
    for (const period of ['all', 'week', 'day']) {
      const { own } = await store.leaderboard({ game: 'pit', board: 'rating', period, account: a });
      expect(own).toEqual({ rank: 2, account: a, name: 'A', value: ofA.value });
    }
  });

  it('tell a team from a tie', async () => {
    const store = await open(await newDatabase());
    const ids = await players(store, 'A', 'B', 'C', 'D');
    const [a, b, c, d] = ids.map((account) => ({ account, name: '' }));
    await play(store, {
      type: 'report',
      rated: true,
      ranking: [
        [
          { ...a, team: 0 },
          { ...b, team: 0 },
        ],
        [],
        [c, d],
      ],
    });
    const sideOf = (place, size) => ({ place, players: Array(size).fill(FIRST_SKILL) });
    const expected = rate([sideOf(1, 2), sideOf(2, 1), sideOf(2, 1)])
      .flat()
      .map(shownRating);
    expect((await store.ratings(ids, 'pit')).map(({ value }) => value)).toEqual(expected);
    expect((await store.matches(ids[3])).matches[0].place).toBe(2);
  });

  it('move no rating if unrated, alone or against oneself', async () => {
    const store = await open(await newDatabase());
    const [a, b] = await players(store, 'A', 'B');
    await play(
      store,
      duel(a, b, { rated: false }),
      duel(a, a),
      duel(a, b, { ranking: [[{ account: a, name: 'A' }]] }),
    );
    expect(await store.ratings([a], 'pit')).toEqual([{ value: 1000, matches: 0 }]);
    expect((await store.matches(a)).matches.map(({ ratingChange }) => ratingChange)).toEqual(
      Array(3).fill(undefined),
    );
  });

  it('come newest first, in pages that a new match does not shift', async () => {
    const store = await open(await newDatabase());
    const [a, b] = await players(store, 'A', 'B');
    await play(store, ...[9, 5, 5, 5, 1, 7].map((at, index) => duel(a, b, { at, details: index })));
    await store.apply('elsewhere', 'other', numbered([duel(a, b, { details: 'other' })]));
    const pages = [];
    let after: string | undefined;
    do {
      const { matches, next } = await store.matches(a, { game: 'pit', limit: 3, after });
      pages.push(matches.map(({ details }) => details));
      after = next;
      await play(store, duel(a, b));
    } while (after);
    expect(pages).toEqual([
      [0, 5, 3],
      [2, 1, 4],
    ]);
    expect((await store.matches(a)).matches).toHaveLength(9);
    await expect(store.matches(a, { after: 'x' })).rejects.toMatchObject({ code: 'bad-request' });
  });
});
