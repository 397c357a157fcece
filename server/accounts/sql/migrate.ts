import { existsSync } from 'node:fs';
import { type Kysely, Migrator } from 'kysely';
import type { DatabaseAddress } from '../../config/database-url.js';
import { ConfigError } from '../../config/setting.js';
import { causeOf, withConnection } from './connect.js';
import { type Connection, type ConnectOptions, codeOf } from './connection.js';
import { createAccounts } from './migrations/0001-accounts.js';
import { untyped } from './rows.js';

/** Nodes of the release before run on during a deploy, so a migration must leave their queries working. */
const MIGRATIONS = [createAccounts];
export const SCHEMA_VERSION = MIGRATIONS.length;
const VERSIONS = 'snakepit_migrations';

/** Runs a job on a connection of its own, and words what a retry cannot mend as a ConfigError. */
function examine<Result>(
  address: DatabaseAddress,
  options: ConnectOptions,
  job: (connection: Connection) => Promise<Result>,
): Promise<Result> {
  return withConnection(address, options, (connection) =>
    job(connection).catch((error) => {
      if (!(error instanceof ConfigError || connection.isMistake(error))) throw error;
      const isDamaged = /^SQLITE_(CORRUPT|NOTADB)/.test(codeOf(error));
      const cause = isDamaged ? `it is damaged (${causeOf(error)})` : causeOf(error);
      throw new ConfigError(`Cannot use ${address.place}: ${cause}. It is left as it is.`);
    }),
  );
}

async function versionOf(connection: Connection, isThorough: boolean): Promise<number> {
  const tables = await connection.inspect(isThorough);
  if (!tables.includes(VERSIONS)) {
    if (tables.length > 0) throw new ConfigError("it holds another program's tables");
    return 0;
  }
  const applied = await untyped(connection.db).selectFrom(VERSIONS).select('name').execute();
  const version = Math.max(0, ...applied.map(({ name }) => Number.parseInt(String(name), 10)));
  if (!(version <= SCHEMA_VERSION)) {
    throw new ConfigError(
      `a newer Snakepit made it. Its schema has version ${version}, and this release knows up to ${SCHEMA_VERSION}`,
    );
  }
  return version;
}

/** The schema's version, or 0 for a database that has none yet. It only reads. */
export async function readVersion(address: DatabaseAddress, isThorough = false): Promise<number> {
  if (address.kind === 'sqlite' && !existsSync(address.file)) return 0;
  // A file may be locked by another's migration. A PostgreSQL that is silent must not hold the start up for ever.
  return examine(address, { readOnly: true, patient: address.kind === 'sqlite' }, (connection) =>
    versionOf(connection, isThorough),
  );
}

/** Brings the database to today's version. Of several processes one does it, and the others wait. */
export async function migrate(address: DatabaseAddress): Promise<void> {
  if ((await readVersion(address)) === SCHEMA_VERSION) return;
  const migrations = Object.fromEntries(
    MIGRATIONS.map((step, index) => [
      String(index + 1).padStart(4, '0'),
      { up: (db: Kysely<unknown>) => step(db, address.kind === 'sqlite') },
    ]),
  );
  await examine(address, { patient: true }, async ({ db, schema }) => {
    const { error } = await new Migrator({
      db,
      provider: { getMigrations: async () => migrations },
      migrationTableName: VERSIONS,
      migrationLockTableName: `${VERSIONS}_lock`,
      migrationTableSchema: schema,
    }).migrateToLatest();
    if (error) throw error;
  });
}
