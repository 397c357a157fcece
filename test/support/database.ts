import { join } from 'node:path';
import Database from 'libsql';
import { afterAll, describe, onTestFinished } from 'vitest';
import { query, startPostgres } from '../../scripts/postgres-setup.js';
import { findProgram } from '../../scripts/programs.js';
import { scratchFolder } from './server.js';

export const hasPostgres = !!findProgram('postgres');

/** A file of the test's own. `setting` is for --database, and `sql` goes behind the product's back. */
export function newSqlite(file = join(scratchFolder(), 'accounts.sqlite')) {
  let database: Database.Database | undefined;
  onTestFinished(() => void database?.close());
  async function sql(text) {
    database ??= new Database(file, { timeout: 5000 });
    return /^select/.test(text) ? database.prepare(text).all() : void database.exec(text);
  }
  return { setting: `sqlite:${file}`, file, sql };
}

/**
 * A suite's tests share one PostgreSQL, and the function that this returns gives each an empty database in it. A test
 * may `server.stop()` and `server.start()` it.
 */
export function usePostgres() {
  let started: ReturnType<typeof startPostgres> | undefined;
  afterAll(async () => (await started)?.close());
  return async (options = '') => {
    started ??= startPostgres();
    const server = await started;
    if (!server.isRunning) await server.start();
    const setting = await server.createDatabase(options);
    return { setting, server, sql: (text) => query(setting, `set search_path = snakepit; ${text}`) };
  };
}

/** Declares a suite on SQLite, and a long one on PostgreSQL. `suite` gets the function that makes an empty database. */
export function onEveryDatabase(name, suite) {
  describe(`${name}, on SQLite`, () => suite(async () => newSqlite(), false));
  describe(`${name}, on PostgreSQL`, { skip: !hasPostgres, tags: 'long' }, () => suite(usePostgres(), true));
}
