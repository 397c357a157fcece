// A board's entries are counted in ranges of a few thousand, like the leaves of a counted B-tree. A rank is then a sum
// over the ranges before it and a count within one, however the values are spread and however many are equal.
import { type RawBuilder, sql } from 'kysely';
import { upsertRows } from './rows.js';
import type { Db, Position, RangeRow } from './tables.js';

/** A larger range is split. Readers rely on no size, so this may change. */
const MOST_IN_RANGE = 4096;
const HALF = MOST_IN_RANGE / 2;
const BEFORE_ALL: Position = { sort_key: -1e300, reached_at: 0, account: '' };
const ORDER = ['sort_key', 'reached_at', 'account'] as const;

const position = sql`(sort_key, reached_at, account)`;
const tupleOf = (at: Position): RawBuilder<unknown> => sql`(${at.sort_key}, ${at.reached_at}, ${at.account})`;

/** As SQL orders them. Ids are ASCII. */
function isBefore(a: Position, b: Position): boolean {
  if (a.sort_key !== b.sort_key) return a.sort_key < b.sort_key;
  return a.reached_at === b.reached_at ? a.account < b.account : a.reached_at < b.reached_at;
}

const sizeOf = (ranges: RangeRow[]): number => ranges.reduce((total, { size }) => total + size, 0);

/** One board's ranges, within one transaction. */
export class Ranges {
  readonly #db: Db;
  readonly #board: number;
  readonly #ranges: RangeRow[];
  readonly #changed = new Set<RangeRow>();

  private constructor(db: Db, board: number, ranges: RangeRow[]) {
    this.#db = db;
    this.#board = board;
    this.#ranges = ranges.length > 0 ? ranges : [{ board, ...BEFORE_ALL, size: 0 }];
  }

  static async of(db: Db, board: number): Promise<Ranges> {
    const query = db.selectFrom('entry_ranges').selectAll().where('board', '=', board);
    return new Ranges(
      db,
      board,
      await query.orderBy('sort_key').orderBy('reached_at').orderBy('account').execute(),
    );
  }

  get total(): number {
    return sizeOf(this.#ranges);
  }

  /** How many entries come before a position. */
  async countBefore(at: Position): Promise<number> {
    const index = this.#indexOf(at);
    const range = this.#ranges[index] as RangeRow;
    const within = this.#from(range).where(position, '<', tupleOf(at)).limit(range.size);
    const { count } = await this.#db
      .selectFrom(within.as('within'))
      .select((select) => select.fn.countAll<number>().as('count'))
      .executeTakeFirstOrThrow();
    return sizeOf(this.#ranges.slice(0, index)) + count;
  }

  /** How many entries have a better value. */
  countBetter(sortKey: number): Promise<number> {
    return this.countBefore({ sort_key: sortKey, reached_at: -1, account: '' });
  }

  /** The query for `limit` entries after the first `offset`. */
  page(offset: number, limit: number) {
    let index = 0;
    let rest = offset;
    for (const { size } of this.#ranges.slice(0, -1)) {
      if (rest < size) break;
      rest -= size;
      index++;
    }
    return this.#from(this.#ranges[index] as RangeRow)
      .limit(limit)
      .offset(rest);
  }

  /** Notes entries that have come or gone. */
  count(entry: Position, change: number): void {
    const range = this.#ranges[this.#indexOf(entry)] as RangeRow;
    range.size += change;
    this.#changed.add(range);
  }

  /** Writes the counts, once the entries are written. Large ranges are split, and small neighbours joined. */
  async save(): Promise<void> {
    const ranges = this.#ranges;
    for (let index = 0; index < ranges.length; index++) {
      const range = ranges[index] as RangeRow;
      for (let next = ranges[index + 1]; next && range.size + next.size < HALF; next = ranges[index + 1]) {
        await this.#db
          .deleteFrom('entry_ranges')
          .where('board', '=', this.#board)
          .where(position, '=', tupleOf(next))
          .execute();
        range.size += next.size;
        ranges.splice(index + 1, 1);
        this.#changed.add(range).delete(next);
      }
      if (range.size > MOST_IN_RANGE) {
        const middle = await this.#from(range).limit(1).offset(HALF).executeTakeFirstOrThrow();
        const upper = { board: this.#board, ...middle, size: range.size - HALF };
        range.size = HALF;
        ranges.splice(index + 1, 0, upper);
        this.#changed.add(range).add(upper);
      }
    }
    await upsertRows(this.#db, 'entry_ranges', this.#changed);
    this.#changed.clear();
  }

  #from(start: Position) {
    return this.#db
      .selectFrom('entries')
      .select(ORDER)
      .where('board', '=', this.#board)
      .where(position, '>=', tupleOf(start))
      .orderBy('sort_key')
      .orderBy('reached_at')
      .orderBy('account');
  }

  #indexOf(at: Position): number {
    let low = 0;
    for (let high = this.#ranges.length - 1; low < high; ) {
      const middle = (low + high + 1) >> 1;
      if (isBefore(at, this.#ranges[middle] as RangeRow)) high = middle - 1;
      else low = middle;
    }
    return low;
  }
}
