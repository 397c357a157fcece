import { sql } from 'kysely';
import { SnakepitError } from '../../../shared/errors.js';
import { databaseAddress } from '../../config/database-url.js';
import { ConfigError } from '../../config/setting.js';
import { causeOf, withConnection } from './connect.js';
import { migrate, readVersion, SCHEMA_VERSION } from './migrate.js';
import { untyped } from './rows.js';
import { type Db, PRIMARY_KEYS } from './tables.js';

const ROWS_IN_PAGE = 1000;

async function copyTable(from: Db, to: Db, table: string, key: string[]): Promise<number> {
  const columns = sql.join(key.map((column) => sql.ref(column)));
  const firstPage = untyped(from).selectFrom(table).selectAll().orderBy(columns).limit(ROWS_IN_PAGE);
  let count = 0;
  for (let page = firstPage; ; ) {
    const rows = await page.execute();
    const last = rows.at(-1);
    if (!last) return count;
    await untyped(to).insertInto(table).values(rows).execute();
    count += rows.length;
    page = firstPage.where(sql`(${columns})`, '>', sql`(${sql.join(key.map((column) => last[column]))})`);
  }
}

async function copyTables(from: Db, to: Db, place: string): Promise<Record<string, number>> {
  const counts: Record<string, number> = {};
  for (const table of Object.keys(PRIMARY_KEYS)) {
    if (await untyped(to).selectFrom(table).selectAll().limit(1).executeTakeFirst())
      throw new ConfigError(`${place} is not empty: its table ${table} has rows. Nothing was copied.`);
  }
  for (const [table, key] of Object.entries(PRIMARY_KEYS))
    counts[table] = await copyTable(from, to, table, key);
  return counts;
}

/**
 * Copies a SQLite database, as it is at one moment, into a PostgreSQL one that has no rows of ours: all or nothing.
 * Gives the number of rows in each table. It runs on the caller's thread.
 */
export async function copyDatabase(
  from: string,
  to: string,
  dataDir?: string,
): Promise<Record<string, number>> {
  const [source, target] = [databaseAddress(from, dataDir), databaseAddress(to, dataDir)];
  if (source.kind !== 'sqlite' || target.kind !== 'postgres')
    throw new ConfigError('A copy goes from sqlite or sqlite:FILE to a URL that starts with postgres://.');
  try {
    const version = await readVersion(source, true);
    if (version === 0) throw new ConfigError(`There is no database in ${source.place}.`);
    if (version < SCHEMA_VERSION)
      throw new ConfigError(`${source.place} is from an older release. Start this one on it first.`);
    await migrate(target);
    return await withConnection(source, { readOnly: true, patient: true }, (reader) =>
      withConnection(target, { patient: true }, (writer) =>
        reader.read((from) => writer.write((to) => copyTables(from, to, target.place))),
      ),
    );
  } catch (error) {
    if (error instanceof ConfigError) throw error;
    throw new SnakepitError('unavailable', `The copy to ${target.place} failed: ${causeOf(error)}`);
  }
}
