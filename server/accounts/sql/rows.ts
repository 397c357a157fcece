// Many rows in few statements.
import { type Kysely, sql } from 'kysely';
import { SnakepitError } from '../../../shared/errors.js';
import { LIMITS } from '../limits.js';
import { type Db, PRIMARY_KEYS, type Tables } from './tables.js';

/** Keeps a statement well below either database's limit on parameters. */
const ROWS_IN_STATEMENT = 500;

export function* chunksOf<Item>(items: Iterable<Item>): Generator<Item[]> {
  const all = [...items];
  for (let start = 0; start < all.length; start += ROWS_IN_STATEMENT)
    yield all.slice(start, start + ROWS_IN_STATEMENT);
}

/** Runs a query with an `in` list for any number of values. */
export async function selectIn<Value, Row>(
  values: Iterable<Value>,
  query: (some: Value[]) => { execute(): Promise<Row[]> },
): Promise<Row[]> {
  const rows: Row[][] = [];
  for (const some of chunksOf(new Set(values))) rows.push(await query(some).execute());
  return rows.flat();
}

/** For code that serves every table alike. */
export const untyped = (db: Db) => db as unknown as Kysely<Record<string, Record<string, unknown>>>;

export async function insertRows<Table extends keyof Tables>(
  db: Db,
  table: Table,
  rows: Iterable<Tables[Table]>,
): Promise<void> {
  for (const some of chunksOf<object>(rows))
    await untyped(db).insertInto<string>(table).values(some).execute();
}

/** Inserts each row, or replaces the one with its primary key. */
export async function upsertRows<Table extends keyof Tables>(
  db: Db,
  table: Table,
  rows: Iterable<Tables[Table]>,
): Promise<void> {
  const key: string[] = PRIMARY_KEYS[table];
  for (const some of chunksOf<object>(rows)) {
    const others = Object.keys(some[0] ?? {}).filter((column) => !key.includes(column));
    const changes = Object.fromEntries(others.map((column) => [column, sql.ref(`excluded.${column}`)]));
    await untyped(db)
      .insertInto<string>(table)
      .values(some)
      .onConflict((conflict) => conflict.columns(key).doUpdateSet(changes))
      .execute();
  }
}

export function checkLimit(limit: number): void {
  if (!Number.isInteger(limit) || limit < 1 || limit > LIMITS.pageRows)
    throw new SnakepitError('bad-request', `limit: must be a whole number from 1 to ${LIMITS.pageRows}`);
}
