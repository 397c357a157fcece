// How good the matches are, for simulated players on a simulated clock, and how long matching takes.
import { FIRST_SKILL, rate, shownRating } from '../../dist/server/accounts/rating.js';
import { nextRandom, seedRandom } from '../../dist/server/game/random.js';
import { matchTicketsInSlices } from '../../dist/server/matchmaking/match-tickets.js';
import { MATCHERS } from '../matchers.js';
import { interleave, median, round, target } from '../measure.js';

const SEEDS = [1, 2, 3, 4, 5];
const ARRIVALS = 10_000;
const LEAGUE = { players: 200, duels: 30, duelMs: 60_000, meanRestMs: 30_000 };
/** How far a performance strays from the skill, as the rating assumes. */
const LUCK = FIRST_SKILL.sigma / 2;

const mean = (values) => values.reduce((sum, value) => sum + value, 0) / values.length;
const exponential = (random) => -Math.log(1 - nextRandom(random));
const normal = (random) => Math.sqrt(2 * exponential(random)) * Math.cos(2 * Math.PI * nextRandom(random));
const someSkill = (random) => FIRST_SKILL.mu + FIRST_SKILL.sigma * normal(random);

/**
 * Runs a queue of duels until no two are left. `coming` holds `{at, rating}`, earliest first, and `onDuel` may add
 * to it. Each player gets `waitMs`, and `companyMs` for the part of it when someone else waited too.
 */
function runQueue(makeMatcher, coming, onDuel) {
  const waiting = new Set();
  let now = 0;
  const matcher = makeMatcher((pair) => {
    for (const player of pair) {
      waiting.delete(player);
      player.waitMs = now - player.at;
    }
    onDuel(pair, now);
  });
  for (let second = 1000; coming.length > 0 || waiting.size > 1; ) {
    const next = Math.min(second, coming[0]?.at ?? Infinity);
    if (waiting.size > 1) for (const player of waiting) player.companyMs += next - now;
    now = next;
    if (now === second) {
      second += 1000;
      matcher.everySecond(now);
    } else {
      const player = Object.assign(coming.shift(), { companyMs: 0 });
      waiting.add(player);
      matcher.add(player, now);
    }
  }
}

/** Strangers whose ratings have settled arrive at random. */
function arrivals(makeMatcher, perSecond, seed) {
  const random = seedRandom(seed);
  let at = 0;
  const players = Array.from({ length: ARRIVALS }, (_, id) => {
    at += (exponential(random) * 1000) / perSecond;
    return { id: String(id), at, rating: shownRating({ mu: someSkill(random) }) };
  });
  const gaps = [];
  runQueue(makeMatcher, [...players], ([one, other]) => gaps.push(Math.abs(one.rating - other.rating)));
  return {
    gap: mean(gaps),
    medianWait: median(players.map(({ waitMs }) => waitMs)) / 1000,
    longestInCompany: Math.max(...players.map(({ companyMs }) => companyMs)) / 1000,
  };
}

/** New players duel, rest and queue again. Only the results tell the ratings of their skills. */
function league(makeMatcher, seed) {
  const random = seedRandom(seed);
  const coming = [];
  const rest = (player, from) => {
    player.at = from + exponential(player.random) * LEAGUE.meanRestMs;
    player.rating = shownRating(player.belief);
    if (player.duels === LEAGUE.duels) return;
    coming.splice(coming.findLastIndex(({ at }) => at <= player.at) + 1, 0, player);
  };
  // Each has chance of their own, so their rests and their luck are the same under every matcher.
  const players = Array.from({ length: LEAGUE.players }, (_, id) => ({
    id: String(id),
    skill: someSkill(random),
    belief: FIRST_SKILL,
    duels: 0,
    random: seedRandom(Math.floor(nextRandom(random) * 2 ** 32)),
  }));
  for (const player of players) rest(player, 0);
  runQueue(makeMatcher, coming, (pair, now) => {
    const sides = pair.map(({ skill, belief, random }) => ({
      place: -(skill + LUCK * normal(random)),
      players: [belief],
    }));
    for (const [index, [belief]] of rate(sides).entries()) {
      Object.assign(pair[index], { belief, duels: pair[index].duels + 1 });
      rest(pair[index], now + LEAGUE.duelMs);
    }
  });
  return rankCorrelation(
    players.map(({ belief }) => belief.mu),
    players.map(({ skill }) => skill),
  );
}

/** Spearman's, for values with no ties. */
function rankCorrelation(one, other) {
  const ranksOf = (values) => values.map((value) => values.filter((less) => less < value).length);
  const otherRanks = ranksOf(other);
  const squares = ranksOf(one).map((rank, index) => (rank - otherRanks[index]) ** 2);
  return 1 - (6 * mean(squares)) / (one.length ** 2 - 1);
}

export function quality() {
  const rowOf = (makeMatcher) => {
    const busy = SEEDS.map((seed) => arrivals(makeMatcher, 10, seed));
    const quiet = SEEDS.map((seed) => arrivals(makeMatcher, 0.1, seed));
    return {
      busyGap: round(mean(busy.map(({ gap }) => gap))),
      busyMedianWait: round(mean(busy.map(({ medianWait }) => medianWait))),
      quietGap: round(mean(quiet.map(({ gap }) => gap))),
      quietMedianWait: round(mean(quiet.map(({ medianWait }) => medianWait))),
      quietLongestInCompany: round(Math.max(...quiet.map(({ longestInCompany }) => longestInCompany))),
      correlation: round(Math.min(...SEEDS.map((seed) => league(makeMatcher, seed)))),
    };
  };
  const table = Object.fromEntries(Object.entries(MATCHERS).map(([name, make]) => [name, rowOf(make)]));
  const ours = table.Snakepit;
  const targets = [
    target("busy: the gap, as a share of first-come's", ours.busyGap / table['first come'].busyGap, {
      atMost: 0.333,
    }),
    target("busy: the gap, as a share of QueueRoom's", ours.busyGap / table.QueueRoom.busyGap, { atMost: 1 }),
    target('busy: the median wait, s', ours.busyMedianWait, { atMost: 3 }),
    target('quiet: the longest wait with anyone else waiting, s', ours.quietLongestInCompany, { atMost: 30 }),
    target('rank correlation of rating and skill', ours.correlation, { atLeast: 0.9 }),
  ];
  return { title: 'Duels; "busy" is ten arrivals a second, and "quiet" one in ten seconds', table, targets };
}

const BACKLOGS = {
  duels: { teams: [1, 1], parties: [1] },
  '2 v 2, with parties': { teams: [2, 2], parties: [1, 1, 1, 2] },
  '5 v 5, with parties': { teams: [5, 5], parties: [1, 1, 1, 1, 2, 2, 3, 4, 5] },
  '5 v 5': { teams: [5, 5], parties: [1] },
  '25 squads of 4': { teams: Array(25).fill(4), parties: [1, 1, 2, 3, 4] },
  '3 v 3, of pairs that never fit': { teams: [3, 3], parties: [2] },
};
const BACKLOG_SIZES = [10_000, 100_000];

function backlog({ teams, parties }, size) {
  const random = seedRandom(1);
  const tickets = Array.from({ length: size }, (_, id) => ({
    id: String(id),
    since: (id / size) * 30_000,
    players: Array.from({ length: parties[id % parties.length] }, (_, index) => ({
      person: `${id} ${index}`,
      rating: shownRating({ mu: someSkill(random) }),
    })),
  }));
  const run = async () => {
    const start = performance.now();
    let [turnAt, heldMs, isDone] = [start, 0, false];
    const watch = () => {
      heldMs = Math.max(heldMs, performance.now() - turnAt);
      turnAt = performance.now();
      if (!isDone) setImmediate(watch);
    };
    setImmediate(watch);
    const matches = await matchTicketsInSlices(tickets, { teams, rated: true }, 30_000);
    isDone = true;
    watch();
    return { heldMs, ms: performance.now() - start, matches: matches.length };
  };
  return run;
}

export async function time() {
  const cases = Object.entries(BACKLOGS).flatMap(([name, kind]) =>
    BACKLOG_SIZES.map((size) => [`${size} for ${name}`, backlog(kind, size)]),
  );
  const table = await interleave(Object.fromEntries(cases));
  const targets = Object.keys(BACKLOGS).flatMap((name) => {
    const [small, large] = BACKLOG_SIZES.map((size) => table[`${size} for ${name}`]);
    return [
      target(`10,000 tickets for ${name}: the longest hold, ms`, small.heldMs, { atMost: 20 }),
      // Linear growth gives 1 and quadratic growth 10.
      target('  time per ticket with ten times as many', large.ms / small.ms / 10, { atMost: 2 }),
    ];
  });
  return {
    title: 'One pass over a backlog; "held" is the longest that the event loop waited',
    table,
    targets,
  };
}
