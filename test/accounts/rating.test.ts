import fc from 'fast-check';
import { rate as openskill } from 'openskill';
import { expect, it } from 'vitest';
import { FIRST_SKILL, rate, shownRating } from '../../server/accounts/rating.js';

const between = (min, max) => fc.double({ min, max, noNaN: true });
const skill = fc.record({
  mu: fc.integer({ min: -100, max: 700 }).map((n) => n / 10),
  sigma: between(0.5, 9),
});
const side = (most) =>
  fc.record({
    place: fc.integer({ min: 1, max: 5 }),
    players: fc.array(skill, { minLength: 1, maxLength: most }),
  });

it.each([
  ['duels', 2, 1],
  ['teams', 4, 5],
  ['free-for-alls', 16, 1],
])('agrees with openskill on %s, ties included', (_, mostSides, mostPlayers) => {
  fc.assert(
    fc.property(fc.array(side(mostPlayers), { minLength: 2, maxLength: mostSides }), (sides) => {
      const expected = openskill(
        sides.map(({ players }) => players),
        { rank: sides.map(({ place }) => place) },
      );
      expect(rate(sides)).toEqual(
        expected.map((team) =>
          team.map(({ mu, sigma }) => ({ mu: expect.closeTo(mu, 9), sigma: expect.closeTo(sigma, 9) })),
        ),
      );
    }),
    { seed: 23, numRuns: 300 },
  );
});

it('starts at 1,000, and moves two new players equally far', () => {
  const after = rate([1, 2].map((place) => ({ place, players: [FIRST_SKILL] })));
  expect([FIRST_SKILL, ...after.flat()].map(shownRating)).toEqual([1000, 1105, 895]);
});

it('stays finite when a huge team loses to one player', () => {
  const veteran = { mu: 60, sigma: 0.5 };
  const after = rate([
    { place: 1, players: [veteran] },
    { place: 2, players: Array(999).fill(veteran) },
  ]).flat();
  expect(after.every(({ mu, sigma }) => Number.isFinite(mu) && sigma > 0)).toBe(true);
  expect(after[0].mu).toBeGreaterThan(60);
});
