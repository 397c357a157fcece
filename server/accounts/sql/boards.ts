// Writing to the leaderboards.
import { sql } from 'kysely';
import { DAY_MS } from '../limits.js';
import type { Period } from '../types.js';
import { Ranges } from './ranges.js';
import { chunksOf, insertRows, selectIn, upsertRows } from './rows.js';
import type { BoardRow, Db, EntryRow } from './tables.js';

export const RATING_BOARD = 'rating';
export const PERIODS: Period[] = ['all', 'week', 'day'];

export type BoardName = Pick<BoardRow, 'game' | 'name' | 'keep'>;

/** In UTC. A week starts on Monday, and the first Monday was day 4. */
export function endOfPeriod(period: Period, at: number): number {
  if (period === 'all') return 0;
  const day = Math.floor(at / DAY_MS);
  return DAY_MS * (period === 'day' ? day + 1 : 4 + 7 * (Math.floor((day - 4) / 7) + 1));
}

/** A value's sort key, and back again. Neither is ever -0. */
export const oriented = (keep: BoardRow['keep'], value: number): number =>
  keep === 'min' ? value + 0 : 0 - value;

const keyOf = ({ game, name, keep }: BoardName, period: Period, endsAt: number): string =>
  `${game}\n${name}\n${keep}\n${period}\n${endsAt}`;

/** By account alone: given a board too, PostgreSQL may scan all of a new day's, which its statistics take for empty. */
export const entriesOf = (db: Db, accounts: Iterable<string>): Promise<EntryRow[]> =>
  selectIn(accounts, (some) => db.selectFrom('entries').selectAll().where('account', 'in', some));

async function recount(db: Db, gone: EntryRow[], come: EntryRow[]): Promise<void> {
  for (const board of new Set([...gone, ...come].map((entry) => entry.board))) {
    const ranges = await Ranges.of(db, board);
    for (const entry of gone) if (entry.board === board) ranges.count(entry, -1);
    for (const entry of come) if (entry.board === board) ranges.count(entry, 1);
    await ranges.save();
  }
}

export async function deleteEntries(db: Db, entries: EntryRow[]): Promise<void> {
  for (const board of new Set(entries.map((entry) => entry.board))) {
    const accounts = entries.filter((entry) => entry.board === board).map(({ account }) => account);
    // The + 0 keeps the planner to the index by account.
    for (const some of chunksOf(accounts))
      await db.deleteFrom('entries').where('account', 'in', some).where(sql`board + 0`, '=', board).execute();
  }
  await recount(db, entries, []);
}

export async function removeEntry(db: Db, account: string, game: string, name: string): Promise<boolean> {
  const boards = await db
    .selectFrom('boards')
    .select('id')
    .where('game', '=', game)
    .where('name', '=', name)
    .execute();
  const entries = (await entriesOf(db, [account])).filter(({ board }) =>
    boards.some(({ id }) => id === board),
  );
  await deleteEntries(db, entries);
  return entries.length > 0;
}

function combine(keep: BoardRow['keep'], old: number | undefined, entered: number): number {
  if (old === undefined || keep === 'last') return entered;
  return keep === 'sum' ? old + entered : Math.min(old, entered);
}

/** The entries of some accounts, changed in memory and then written at once. */
export class EntryDrafts {
  readonly #boards = new Map<string, number>();
  readonly #newBoards: BoardRow[] = [];
  readonly #stored = new Map<string, EntryRow>();
  readonly #changed = new Map<string, EntryRow>();
  #lastBoard = 0;

  async read(db: Db, accounts: Set<string>): Promise<void> {
    if (accounts.size === 0) return;
    for (const board of await db.selectFrom('boards').selectAll().execute()) {
      this.#boards.set(keyOf(board, board.period, board.ends_at), board.id);
      this.#lastBoard = Math.max(this.#lastBoard, board.id);
    }
    for (const entry of await entriesOf(db, accounts))
      this.#stored.set(`${entry.account} ${entry.board}`, entry);
  }

  /** Enters a value in each period. Gives the reason if it enters none. */
  enter(name: BoardName, account: string, value: number, at: number): string | undefined {
    const changes = PERIODS.flatMap((period) => {
      const board = this.#boardOf(name, period, endOfPeriod(period, at));
      const key = `${account} ${board}`;
      const old = (this.#changed.get(key) ?? this.#stored.get(key))?.sort_key;
      const sort_key = combine(name.keep, old, oriented(name.keep, value));
      return sort_key === old ? [] : { key, entry: { account, board, sort_key, reached_at: at } };
    });
    if (changes.some(({ entry }) => Math.abs(entry.sort_key) > Number.MAX_SAFE_INTEGER))
      return 'the sum would be too large for a number';
    for (const { key, entry } of changes) this.#changed.set(key, entry);
    return undefined;
  }

  async write(db: Db): Promise<void> {
    await insertRows(db, 'boards', this.#newBoards);
    await upsertRows(db, 'entries', this.#changed.values());
    const replaced = [...this.#changed.keys()].flatMap((key) => this.#stored.get(key) ?? []);
    await recount(db, replaced, [...this.#changed.values()]);
  }

  #boardOf(name: BoardName, period: Period, endsAt: number): number {
    const key = keyOf(name, period, endsAt);
    let id = this.#boards.get(key);
    if (id === undefined) {
      id = ++this.#lastBoard;
      this.#boards.set(key, id);
      this.#newBoards.push({ id, ...name, period, ends_at: endsAt });
    }
    return id;
  }
}
