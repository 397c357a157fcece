import { Kysely, PostgresDialect, sql } from 'kysely';
import pg from 'pg';
import { ConfigError } from '../../config/setting.js';
import { LIMITS } from '../limits.js';
import { type Connection, type ConnectOptions, codeOf } from './connection.js';
import type { Tables } from './tables.js';

/** Our tables keep apart from those of a host's own app. */
const SCHEMA = 'snakepit';
/** "snakepit" in ASCII. Every release must take the same lock. */
const WRITE_LOCK = sql`select pg_advisory_xact_lock(8317692663056918900)`;
const CONNECTIONS = 5;
const STUCK_MS = 2 * LIMITS.callMs;

/** By SQLSTATE: bad data, a constraint, a limit of the program, a trigger's refusal. */
const ABOUT_ROWS = /^(22|23|54|P0)...$/;
/** The login, a database that is not there, a missing right; and a file or certificate for TLS. */
const MISTAKE = /^(28...|3D000|42501|ENOENT)$|CERT|SIGNATURE/;

/** For a server that has gone silent. pg's own `query_timeout` would put the dead connection back in the pool. */
function endStuckConnections(pool: pg.Pool): void {
  const timers = new WeakMap<object, NodeJS.Timeout>();
  pool.on('acquire', (client) =>
    timers.set(
      client,
      setTimeout(() => void client.end(), STUCK_MS),
    ),
  );
  pool.on('release', (_error, client) => clearTimeout(timers.get(client)));
}

function createPool(url: string, { patient }: ConnectOptions): pg.Pool {
  const types = new pg.TypeOverrides();
  // Every bigint of ours is a safe integer.
  types.setTypeParser(pg.types.builtins.INT8, Number);
  const timeouts = {
    statement_timeout: LIMITS.callMs,
    // A node that freezes, or loses its link, must not keep the write lock from the others.
    idle_in_transaction_session_timeout: LIMITS.callMs,
  };
  const pool = new pg.Pool({
    connectionString: url,
    application_name: 'snakepit',
    max: CONNECTIONS,
    connectionTimeoutMillis: LIMITS.callMs,
    idleTimeoutMillis: 60_000,
    keepAlive: true,
    keepAliveInitialDelayMillis: 10_000,
    types,
    ...(patient ? {} : timeouts),
  });
  // The pool drops a connection that breaks, and the next query on it says why. Unheard, these would end the thread.
  pool.on('error', () => {});
  pool.on('connect', (client) => client.on('error', () => {}));
  if (!patient) endStuckConnections(pool);
  return pool;
}

export function connectPostgres(url: string, options: ConnectOptions): Connection {
  const root = new Kysely<Tables>({ dialect: new PostgresDialect({ pool: createPool(url, options) }) });
  const db = root.withSchema(SCHEMA);
  return {
    db,
    schema: SCHEMA,
    read: (job) =>
      db.transaction().setIsolationLevel('repeatable read').setAccessMode('read only').execute(job),
    write: (job) =>
      db
        .transaction()
        // Each statement must see what the lock's last holder wrote, whatever the server's default.
        .setIsolationLevel('read committed')
        .execute(async (transaction) => {
          await WRITE_LOCK.execute(transaction);
          return job(transaction);
        }),
    async inspect() {
      const { rows } = await sql<{ server_encoding: string }>`show server_encoding`.execute(root);
      const encoding = rows[0]?.server_encoding;
      if (encoding !== 'UTF8' && encoding !== 'SQL_ASCII')
        throw new ConfigError(`its encoding is ${encoding}, and players' names need UTF8`);
      const tables = sql<{ tablename: string }>`select tablename from pg_tables where schemaname = ${SCHEMA}`;
      return (await tables.execute(root)).rows.map(({ tablename }) => tablename);
    },
    isOutage: (error) => !(ABOUT_ROWS.test(codeOf(error)) || error instanceof SyntaxError),
    isMistake: (error) => MISTAKE.test(codeOf(error)) || /SASL|SSL/.test(String(error)),
    close: () => root.destroy(),
  };
}
