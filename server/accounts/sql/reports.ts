// Writing matches, and the ratings that they move.
import { LIMITS } from '../limits.js';
import { FIRST_SKILL, rate, type Skill, shownRating } from '../rating.js';
import type { ReportEffect } from '../types.js';
import { type EntryDrafts, RATING_BOARD } from './boards.js';
import { ratingRowsOf } from './ratings.js';
import { insertRows, upsertRows } from './rows.js';
import type { Db, MatchPlayerRow, MatchRow, RatingRow } from './tables.js';
import { storedName, storedText } from './text.js';

/** Those in one place who share a team; or one player. */
function sidesOf(players: MatchPlayerRow[]): MatchPlayerRow[][] {
  const sides = new Map<string, MatchPlayerRow[]>();
  for (const player of players) {
    const key = player.team === null ? `${player.seat}` : `${player.place} ${player.team}`;
    sides.set(key, [...(sides.get(key) ?? []), player]);
  }
  return [...sides.values()];
}

/** Matches and ratings, made in memory and then written at once. */
export class ReportDrafts {
  readonly #accounts: Set<string>;
  readonly #entries: EntryDrafts;
  readonly #matches: MatchRow[] = [];
  readonly #players: MatchPlayerRow[] = [];
  readonly #moved = new Map<string, RatingRow>();
  #ratings = new Map<string, RatingRow>();
  #lastId = 0;

  /** `accounts` are those that exist. */
  constructor(accounts: Set<string>, entries: EntryDrafts) {
    this.#accounts = accounts;
    this.#entries = entries;
  }

  async read(db: Db, rated: Set<string>): Promise<void> {
    this.#ratings = await ratingRowsOf(db, rated);
    const last = await db
      .selectFrom('matches')
      .select('id')
      .orderBy('id', 'desc')
      .limit(1)
      .executeTakeFirst();
    // From the clock, so that the id of a match that was erased is not given out again.
    this.#lastId = Math.max(last?.id ?? 0, Date.now() * 1000);
  }

  /** Gives the reason if a part of the report is left out. */
  report(game: string, { at, ranking, details, replay, rated }: ReportEffect): string | undefined {
    const id = ++this.#lastId;
    const places = ranking.filter((place) => place.length > 0);
    const players = places
      .flatMap((place, index) => place.map((player) => ({ ...player, place: index + 1 })))
      .map(({ account, name, place, team }, seat): MatchPlayerRow => {
        const isErased = account !== undefined && !this.#accounts.has(account);
        return {
          match_id: id,
          seat,
          ended_at: at,
          account: isErased ? null : (account ?? null),
          name: isErased ? null : storedName(name),
          place,
          team: team ?? null,
          rating: null,
          rating_change: null,
        };
      });
    const accounts = players.flatMap(({ account }) => account ?? []);
    if (accounts.length === 0) return undefined;

    const json = details === undefined ? null : JSON.stringify(details);
    const fits = json === null || Buffer.byteLength(json) <= LIMITS.detailsBytes;
    this.#matches.push({
      id,
      game,
      ended_at: at,
      details: fits ? json : null,
      replay: replay ? storedText(replay) : null,
    });
    this.#players.push(...players);
    // Nobody gains by playing against a second tab.
    if (rated && new Set(accounts).size === accounts.length) this.#rate(game, sidesOf(players), at);
    return fits
      ? undefined
      : `its details are over ${LIMITS.detailsBytes} bytes; the match is kept without them`;
  }

  async write(db: Db): Promise<void> {
    await insertRows(db, 'matches', this.#matches);
    await insertRows(db, 'match_players', this.#players);
    await upsertRows(db, 'ratings', this.#moved.values());
  }

  /** One without an account counts as a new player. */
  #rate(game: string, sides: MatchPlayerRow[][], at: number): void {
    if (sides.length < 2) return;
    const before = ({ account }: MatchPlayerRow): Skill & { matches: number } =>
      this.#ratings.get(`${account} ${game}`) ?? { ...FIRST_SKILL, matches: 0 };
    const skills = rate(
      sides.map((side) => ({ place: side[0]?.place ?? 0, players: side.map(before) })),
    ).flat();

    for (const [index, player] of sides.flat().entries()) {
      const { account } = player;
      if (account === null) continue;
      const old = before(player);
      const row = { account, game, ...(skills[index] as Skill), matches: old.matches + 1 };
      player.rating = shownRating(row);
      player.rating_change = player.rating - shownRating(old);
      this.#ratings.set(`${account} ${game}`, row);
      this.#moved.set(`${account} ${game}`, row);
      this.#entries.enter({ game, name: RATING_BOARD, keep: 'last' }, account, player.rating, at);
    }
  }
}
