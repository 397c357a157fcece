import { setImmediate as nextTurn } from 'node:timers/promises';
import { evenTeams } from './even-teams.js';
import { Packer } from './packer.js';
import { type Entry, Pool } from './pool.js';

/** A player, or a party that must share a team. */
export interface Ticket {
  id: string;
  /** When it began to wait, in milliseconds. */
  since: number;
  /** `person` is the account, or else anything unique. `rating` is the number that players see. */
  players: { person: string; rating: number }[];
  /** It plays at once, with bots alone. */
  wantsBots?: boolean;
}

export interface MatchRules {
  /** The teams' sizes. */
  teams: number[];
  /** Without it, tickets match in order of arrival. */
  rated: boolean;
  /** The seconds that a ticket waits before bots take the empty seats. */
  botsAfter?: number;
}

/** Its teams are in the rules' order. Bots fill one that has fewer players than its size. */
export interface Match<T extends Ticket = Ticket> {
  teams: T[][];
}

/** The gap in rating that a new ticket accepts. */
const FIRST_REACH = 30;
/** It grows slowly at first, since in a busy queue a closer rival is about to come. */
const REACH_PER_SECOND_SQUARED = 2;
const SECONDS_UNTIL_ANYONE = 25;
/** How many line-ups a ticket tries when one person keeps turning up in two of their tickets. */
const MOST_TRIES = 32;
const SLICE_MS = 4;

const reachAfter = (seconds: number): number =>
  seconds >= SECONDS_UNTIL_ANYONE
    ? Infinity
    : FIRST_REACH + REACH_PER_SECOND_SQUARED * Math.max(0, seconds) ** 2;

/**
 * The matches that can begin at `now`. The longest wait chooses first, and takes the nearest tickets in its reach
 * that fill the teams. Each looks at no more than a match's worth of others, so the cost is linear but for the sorts.
 */
export function matchTickets<T extends Ticket>(
  tickets: readonly T[],
  rules: MatchRules,
  now: number,
): Match<T>[] {
  return [...matchStepByStep(tickets, rules, now)].filter((match) => match !== undefined);
}

/** The same matches, but a long pass lets the rooms tick every few milliseconds. */
export async function matchTicketsInSlices<T extends Ticket>(
  tickets: readonly T[],
  rules: MatchRules,
  now: number,
): Promise<Match<T>[]> {
  const matches: Match<T>[] = [];
  let pauseAt = performance.now() + SLICE_MS;
  for (const match of matchStepByStep(tickets, rules, now)) {
    if (match) matches.push(match);
    if (performance.now() < pauseAt) continue;
    await nextTurn();
    pauseAt = performance.now() + SLICE_MS;
  }
  return matches;
}

/** Yields each match, and undefined wherever else the work may pause. */
function* matchStepByStep<T extends Ticket>(
  tickets: readonly T[],
  rules: MatchRules,
  now: number,
): Generator<Match<T> | undefined> {
  const largest = Math.max(...rules.teams);
  const byArrival = tickets.toSorted((a, b) => a.since - b.since);
  const entries: Entry<T>[] = [];
  const repeated = repeatedPeople(tickets);
  const seen = new Set<string>();

  yield;
  for (const ticket of byArrival) {
    const size = ticket.players.length;
    if (size === 0 || size > largest) continue;
    if (ticket.wantsBots) {
      const own = rules.teams.findIndex((seats) => seats >= size);
      yield { teams: rules.teams.map((_, team) => (team === own ? [ticket] : [])) };
      continue;
    }
    const sharesPeople = repeated.size > 0 && ticket.players.some(({ person }) => repeated.has(person));
    if (sharesPeople) {
      // Of the same people's tickets, only the oldest takes part. Its copies would crowd everyone else out of sight.
      const people = JSON.stringify(ticket.players.map(({ person }) => person).sort());
      if (seen.has(people)) continue;
      seen.add(people);
    }
    let total = 0;
    for (const { rating } of ticket.players) total += rating;
    const position = rules.rated ? Math.round(total / size) : entries.length;
    entries.push({ ticket, size, total, position, sharesPeople, index: 0, isTaken: false });
  }

  yield;
  const pool = new Pool(entries);
  const packer = new Packer(rules.teams, entries);
  for (const entry of entries) {
    if (entry.isTaken) continue;
    const seconds = (now - entry.ticket.since) / 1000;
    const allowsBots = seconds >= (rules.botsAfter ?? Infinity);
    // Any person is a better match than a bot.
    const reach = rules.rated && !allowsBots ? reachAfter(seconds) : Infinity;
    if (!allowsBots && !packer.couldSeat(entry.size)) continue;
    const teams = lineUp(entry, reach, allowsBots, pool, packer);
    for (const team of teams ?? []) for (const member of team) pool.take(member);
    yield teams && { teams: evenTeams(teams, rules.teams).map((team) => team.map(({ ticket }) => ticket)) };
  }
}

/** Those who are in more than one ticket. */
function repeatedPeople(tickets: readonly Ticket[]): Set<string> {
  const all = new Set<string>();
  const repeated = new Set<string>();
  for (const { players } of tickets) {
    for (const { person } of players) {
      const known = all.size;
      if (all.add(person).size === known) repeated.add(person);
    }
  }
  return repeated;
}

/** Teams around `first` in which no one sits twice. Of two tickets that share a person, it tries without each. */
function lineUp<T extends Ticket>(
  first: Entry<T>,
  reach: number,
  allowsBots: boolean,
  pool: Pool<T>,
  packer: Packer,
): Entry<T>[][] | undefined {
  const tries: Entry<T>[][] = [[first]];
  for (let count = 0; count < MOST_TRIES && tries.length > 0; count++) {
    const leftOut = tries.pop() as Entry<T>[];
    const near = pool.nearest(first, reach, packer.seats - first.size, leftOut);
    const teams = packer.pack(first, near, allowsBots);
    if (!teams) continue;
    const clash = findClash(teams);
    if (!clash) return teams;
    for (const entry of clash) if (entry !== first) tries.push([...leftOut, entry]);
  }
  return allowsBots ? packer.pack(first, [], true) : undefined;
}

/** Two tickets that share a person. */
function findClash<T extends Ticket>(teams: Entry<T>[][]): Entry<T>[] | undefined {
  let owners: Map<string, Entry<T>> | undefined;
  for (const team of teams) {
    for (const entry of team) {
      if (!entry.sharesPeople) continue;
      owners ??= new Map();
      for (const { person } of entry.ticket.players) {
        const owner = owners.get(person);
        if (owner && owner !== entry) return [owner, entry];
        owners.set(person, entry);
      }
    }
  }
  return undefined;
}
