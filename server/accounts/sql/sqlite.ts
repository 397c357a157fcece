import { closeSync, existsSync, mkdirSync, openSync, statSync } from 'node:fs';
import { dirname } from 'node:path';
import { setTimeout as delay } from 'node:timers/promises';
import { pathToFileURL } from 'node:url';
import {
  CompiledQuery,
  type DatabaseConnection,
  Kysely,
  SqliteAdapter,
  type SqliteDatabase,
  SqliteDialect,
  type SqliteDialectConfig,
  SqliteDriver,
  type SqliteStatement,
  sql,
  type TransactionSettings,
} from 'kysely';
import Database from 'libsql';
import { LRUCache } from 'lru-cache';
import { ConfigError } from '../../config/setting.js';
import { type Connection, type ConnectOptions, codeOf } from './connection.js';
import type { Tables } from './tables.js';

/** How long to wait for another process's lock. */
const LOCKED_MS = 3000;
const PATIENT_LOCKED_MS = 30_000;
/** Reading every page of a larger file would hold the start up. */
const CHECKED_AT_START_BYTES = 32 * 2 ** 20;

async function whenUnlocked<Result>(ms: number, job: () => Result | Promise<Result>): Promise<Result> {
  for (const end = performance.now() + ms; ; await delay(10)) {
    try {
      return await job();
    } catch (error) {
      if (!codeOf(error).startsWith('SQLITE_BUSY') || performance.now() > end) throw error;
    }
  }
}

/** A writer takes the lock at once: one that read first could not wait for it later. */
class Driver extends SqliteDriver {
  override async beginTransaction(connection: DatabaseConnection, settings?: TransactionSettings) {
    const statement = settings?.accessMode === 'read only' ? 'begin' : 'begin immediate';
    await connection.executeQuery(CompiledQuery.raw(statement));
  }
}

/** With this, Kysely migrates in one transaction, which is also the lock against a second process. */
class Adapter extends SqliteAdapter {
  override get supportsTransactionalDdl(): boolean {
    return true;
  }
}

function dialectOf(config: SqliteDialectConfig): SqliteDialect {
  const dialect = new SqliteDialect(config);
  dialect.createDriver = () => new Driver(config);
  dialect.createAdapter = () => new Adapter();
  return dialect;
}

/** SQLite gives its other files the mode of this one. */
function createPrivately(file: string): void {
  mkdirSync(dirname(file), { recursive: true });
  if (!existsSync(file)) closeSync(openSync(file, 'a', 0o600));
}

async function open(file: string, { readOnly, patient }: ConnectOptions): Promise<SqliteDatabase> {
  if (!readOnly) createPrivately(file);
  if (!statSync(file).isFile()) throw new ConfigError('it is not a file');
  const database = new Database(`${pathToFileURL(file).href}?mode=${readOnly ? 'ro' : 'rw'}`);
  database.exec(`pragma busy_timeout = ${patient ? PATIENT_LOCKED_MS : LOCKED_MS}`);
  if (!readOnly) {
    await whenUnlocked(LOCKED_MS, () => database.exec('pragma journal_mode = wal'));
    // A room forgets an effect once it is applied, so a commit must outlast a power cut. What is erased is overwritten.
    database.exec('pragma synchronous = full; pragma secure_delete = on; pragma cache_size = -32000');
    database.exec('pragma wal_autocheckpoint = 10000; pragma journal_size_limit = 67108864');
  }
  // SQLite's own wait for a lock stops the thread, and so every read. `write` waits without that.
  if (!patient) database.exec('pragma busy_timeout = 5');

  // libsql frees a statement only when it is collected, so they are used again.
  const statements = new LRUCache<string, SqliteStatement>({
    max: 500,
    memoMethod: (text) => database.prepare(text) as unknown as SqliteStatement,
  });
  // A prepared `begin` that has met a lock stays open in libsql, and would make every later commit fail.
  const unprepared = (text: string): SqliteStatement => ({
    reader: false,
    run() {
      database.exec(text);
      return { changes: 0, lastInsertRowid: 0 };
    },
    all: () => [],
    iterate: () => [].values(),
  });
  return {
    prepare: (text) => (/^(begin|commit|rollback)/.test(text) ? unprepared(text) : statements.memo(text)),
    close: () => void database.close(),
    get inTransaction() {
      return database.inTransaction;
    },
  };
}

export function connectSqlite(file: string, options: ConnectOptions): Connection {
  const db = new Kysely<Tables>({ dialect: dialectOf({ database: () => open(file, options) }) });
  return {
    db,
    schema: undefined,
    read: (job) => db.transaction().setAccessMode('read only').execute(job),
    write: (job) => whenUnlocked(LOCKED_MS, () => db.transaction().execute(job)),
    async inspect(isThorough) {
      const tables = await sql<{ name: string }>`select name from sqlite_master where type = 'table'`.execute(
        db,
      );
      if (isThorough || statSync(file).size <= CHECKED_AT_START_BYTES) {
        const { rows } = await sql<{ quick_check: string }>`pragma quick_check(1)`.execute(db);
        const verdict = rows[0]?.quick_check;
        if (verdict !== 'ok') throw new ConfigError(`it is damaged (${verdict?.split('\n').at(-1)})`);
      }
      return tables.rows.map(({ name }) => name);
    },
    isOutage: (error) => /^SQLITE_(BUSY|FULL|IOERR|READONLY|CANTOPEN|NOMEM)/.test(codeOf(error)),
    isMistake: (error) => !/^(SQLITE_(BUSY|FULL|IOERR|NOMEM)|ENOSPC|EDQUOT)/.test(codeOf(error)),
    close: () => db.destroy(),
  };
}
