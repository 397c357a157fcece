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
const FIRST_REACH = 50;
const REACH_PER_SECOND = 25;
const SECONDS_UNTIL_ANYONE = 25;
/** How many line-ups a ticket tries when one person keeps turning up in two of their tickets. */
const MOST_TRIES = 32;

const reachAfter = (seconds: number): number =>
  seconds >= SECONDS_UNTIL_ANYONE ? Infinity : FIRST_REACH + REACH_PER_SECOND * Math.max(0, seconds);

/**
 * The matches that can begin at `now`. The longest wait chooses first, and takes the nearest tickets in its reach
 * that fill the teams. Each looks at no more than a match's worth of others, so the cost is linear but for the sorts.
 */
export function matchTickets<T extends Ticket>(
  tickets: readonly T[],
  rules: MatchRules,
  now: number,
): Match<T>[] {
  const largest = Math.max(...rules.teams);
  const matches: Match<T>[] = [];
  const entries: Entry<T>[] = [];
  const seen = new Set<string>();

  for (const ticket of tickets.toSorted((a, b) => a.since - b.since)) {
    const size = ticket.players.length;
    if (size === 0 || size > largest) continue;
    if (ticket.wantsBots) {
      const own = rules.teams.findIndex((seats) => seats >= size);
      matches.push({ teams: rules.teams.map((_, team) => (team === own ? [ticket] : [])) });
      continue;
    }
    // Of the same people's tickets, only the oldest takes part. Its copies would crowd everyone else out of sight.
    const known = seen.size;
    if (seen.add(peopleOf(ticket)).size === known) continue;
    let total = 0;
    for (const { rating } of ticket.players) total += rating;
    const position = rules.rated ? total / size : entries.length;
    entries.push({ ticket, size, total, position, index: 0, isTaken: false });
  }

  const pool = new Pool(entries);
  const packer = new Packer(rules.teams);
  for (const entry of entries) {
    if (entry.isTaken) continue;
    const seconds = (now - entry.ticket.since) / 1000;
    const allowsBots = seconds >= (rules.botsAfter ?? Infinity);
    // Any person is a better match than a bot.
    const reach = rules.rated && !allowsBots ? reachAfter(seconds) : Infinity;
    const teams = lineUp(entry, reach, allowsBots, pool, packer);
    if (!teams) continue;
    for (const team of teams) for (const member of team) pool.take(member);
    matches.push({ teams: evenTeams(teams, rules.teams).map((team) => team.map(({ ticket }) => ticket)) });
  }
  return matches;
}

function peopleOf({ players }: Ticket): string {
  if (players.length === 1) return (players[0] as Ticket['players'][0]).person;
  return JSON.stringify(players.map(({ person }) => person).sort());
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
  const owners = new Map<string, Entry<T>>();
  for (const team of teams) {
    for (const entry of team) {
      for (const { person } of entry.ticket.players) {
        const owner = owners.get(person);
        if (owner && owner !== entry) return [owner, entry];
        owners.set(person, entry);
      }
    }
  }
  return undefined;
}
