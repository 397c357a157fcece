import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { matchTickets, matchTicketsInSlices } from '../../server/matchmaking/match-tickets.js';

const NOW = 1_000_000;
const DUEL = { teams: [1, 1], rated: true };
const sum = (values) => values.reduce((total, value) => total + value, 0);
const playersOf = (tickets) => tickets.flatMap(({ players }) => players);
const idsOf = (matches) => matches.map(({ teams }) => teams.map((team) => team.map(({ id }) => id).join('')));
const gapOf = (teams) => {
  const strengths = teams.map((team) => sum(playersOf(team).map(({ rating }) => rating)));
  return Math.max(...strengths) - Math.min(...strengths);
};

const ticket = (id, ratings, seconds = 0, more = {}) => ({
  id,
  since: NOW - seconds * 1000,
  players: [ratings].flat().map((rating, index) => ({ person: `${id}${index}`, rating })),
  ...more,
});

/** Every way to fill the teams from these tickets, by brute force. */
function* everyMatch(tickets, sizes, teams = sizes.map(() => [])) {
  if (teams.every((team, index) => playersOf(team).length === sizes[index])) {
    const people = playersOf(teams.flat()).map(({ person }) => person);
    if (new Set(people).size === people.length) yield teams;
    return;
  }
  if (tickets.length === 0) return;
  const [first, ...rest] = tickets;
  yield* everyMatch(rest, sizes, teams);
  for (const [index, team] of teams.entries()) {
    if (playersOf([...team, first]).length > sizes[index]) continue;
    yield* everyMatch(rest, sizes, teams.with(index, [...team, first]));
  }
}

const someTickets = ({ most, people, seconds = [0, 40], wantsBots = fc.constant(false) }) =>
  fc
    .array(
      fc.record({
        since: fc.integer({ min: NOW - seconds[1] * 1000, max: NOW - seconds[0] * 1000 }),
        players: fc.constantFrom(1, 1, 1, 2, 2, 3).chain((size) =>
          fc.uniqueArray(
            fc.record({
              person: fc.nat(people).map(String),
              rating: fc.integer({ min: -100, max: 2000 }),
            }),
            { minLength: size, maxLength: size, selector: ({ person }) => person },
          ),
        ),
        wantsBots,
      }),
      { maxLength: most, size: 'max' },
    )
    .map((tickets) => tickets.map((fields, index) => ({ id: `t${index}`, ...fields })));
const someTeams = (most, largest) =>
  fc.array(fc.integer({ min: 1, max: largest }), { minLength: 1, maxLength: most });
const check = (...parts) => fc.assert(fc.property(...parts), { seed: 24, numRuns: 200 });

describe('whatever the tickets', () => {
  test('no ticket is used twice, no one meets themselves, and only a wait or a wish leaves seats to bots', () => {
    const rules = fc.record({
      teams: someTeams(5, 5),
      rated: fc.boolean(),
      botsAfter: fc.option(fc.nat(60), { nil: undefined }),
    });
    const wantsBots = fc.nat(9).map((roll) => roll === 5);
    check(someTickets({ most: 30, people: 40, wantsBots }), rules, (tickets, rules) => {
      const before = structuredClone(tickets);
      const matches = matchTickets(tickets, rules, NOW);
      expect(tickets).toEqual(before);
      const used = matches.flatMap(({ teams }) => teams.flat());
      expect(new Set(used).size).toBe(used.length);
      expect(used.every((one) => tickets.includes(one))).toBe(true);

      for (const { teams } of matches) {
        const members = teams.flat();
        const people = playersOf(members).map(({ person }) => person);
        expect(new Set(people).size).toBe(people.length);
        expect(teams.map((team, index) => playersOf(team).length <= rules.teams[index])).toEqual(
          rules.teams.map(() => true),
        );
        if (members.some(({ wantsBots }) => wantsBots)) expect(members).toHaveLength(1);
        else if (people.length < sum(rules.teams)) {
          expect(members.some(({ since }) => NOW - since >= rules.botsAfter * 1000)).toBe(true);
        }
      }
    });
  });

  test('after 25 seconds no match is left unmade, and the oldest ticket that has one gets one', () => {
    const tickets = someTickets({ most: 8, people: 20, seconds: [25, 60] });
    check(
      tickets,
      fc.oneof(someTeams(3, 4), fc.constantFrom([3, 3], [4, 4], [3, 3, 3])),
      fc.boolean(),
      (tickets, teams, rated) => {
        const matchable = [...everyMatch(tickets, teams)].flat(2);
        const matches = matchTickets(tickets, { teams, rated }, NOW);
        const used = matches.flatMap((match) => match.teams.flat());
        const oldest = (list) => list.reduce((least, { since }) => Math.min(least, since), Infinity);
        expect(oldest(used)).toBe(oldest(matchable));
      },
    );
  });

  test('no split of the same tickets is more even', () => {
    check(someTickets({ most: 12, people: 1000, seconds: [25, 60] }), someTeams(3, 3), (tickets, sizes) => {
      for (const { teams } of matchTickets(tickets, { teams: sizes, rated: true }, NOW)) {
        expect(gapOf(teams)).toBe(Math.min(...[...everyMatch(teams.flat(), sizes)].map(gapOf)));
      }
    });
  });
});

test('close ratings match at once, and the reach widens until it takes anyone', () => {
  const matchesAfter = (gap, seconds) =>
    matchTickets([ticket('a', 1000, seconds), ticket('b', 1000 + gap)], DUEL, NOW).length === 1;
  expect([matchesAfter(30, 0), matchesAfter(230, 9), matchesAfter(230, 10)]).toEqual([true, false, true]);
  expect([matchesAfter(5000, 24), matchesAfter(5000, 25)]).toEqual([false, true]);
});

test('the longest wait takes the nearest rating, or in an unrated queue the next to arrive', () => {
  const tickets = [ticket('c', 990, 1), ticket('b', 1040, 2), ticket('a', 1000, 3)];
  expect(idsOf(matchTickets(tickets, DUEL, NOW))).toEqual([['a', 'c']]);
  expect(idsOf(matchTickets(tickets, { ...DUEL, rated: false }, NOW))).toEqual([['a', 'b']]);
});

test('bots take as few seats as can be, and people are spread over the teams', () => {
  const rules = { teams: [3, 3], rated: true, botsAfter: 5 };
  const matched = (...tickets) => idsOf(matchTickets(tickets, rules, NOW));
  expect(matched(ticket('a', 0, 4), ticket('b', 0))).toEqual([]);
  expect(matched(ticket('a', 0, 5), ticket('b', 0))).toEqual([['a', 'b']]);
  expect(matched(ticket('a', 0, 5), ticket('b', 0), ticket('c', [900, 900, 900]))).toEqual([['ab', 'c']]);
  expect(matched(ticket('a', 0, 0, { wantsBots: true }), ticket('b', 0))).toEqual([['a', '']]);
});

test('large teams are evened by swaps', () => {
  const tickets = Array.from({ length: 40 }, (_, index) => ticket(`t${index}-`, 500 + index * 25, 30));
  const [{ teams }] = matchTickets(tickets, { teams: [10, 10, 10, 10], rated: true }, NOW);
  expect(teams.map((team) => team.length)).toEqual([10, 10, 10, 10]);
  expect(gapOf(teams)).toBeLessThanOrEqual(50);
});

test('a long pass lets other work in, and finds the same matches', async () => {
  const tickets = Array.from({ length: 30_000 }, (_, index) => ticket(`t${index}-`, (index * 7919) % 2000));
  const order = [];
  setImmediate(() => order.push('tick'));
  const matches = await matchTicketsInSlices(tickets, DUEL, NOW);
  expect([...order, 'matched']).toEqual(['tick', 'matched']);
  expect(String(idsOf(matches))).toBe(String(idsOf(matchTickets(tickets, DUEL, NOW))));
});

test("a heap of one person's tickets hides no one", () => {
  const heap = Array.from({ length: 500 }, (_, index) => ({ ...ticket('x', 1000, 30), id: `x${index}` }));
  const others = [ticket('a', 0, 30), ticket('b', 2000, 30), ticket('c', 2000, 30)];
  expect(matchTickets([...heap, ...others], { teams: [2, 2], rated: true }, NOW)).toHaveLength(1);
});
