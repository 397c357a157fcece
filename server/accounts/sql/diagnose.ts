import { sql } from 'kysely';
import { type DatabaseAddress, databaseAddress } from '../../config/database-url.js';
import { ConfigError } from '../../config/setting.js';
import type { Diagnosis } from '../../ice/diagnose.js';
import { causeOf, withConnection } from './connect.js';
import type { Connection } from './connection.js';
import { readVersion, SCHEMA_VERSION } from './migrate.js';

type Finding = [verdict: Diagnosis['verdict'], text: string];

async function checkDurability({ db }: Connection): Promise<Finding[]> {
  const { rows } = await sql<{ name: string }>`
    select name from pg_settings where name in ('fsync', 'synchronous_commit') and setting = 'off'`.execute(
    db,
  );
  return rows.map(({ name }) => ['warn', `${name} is off, so a crash can lose what games have saved`]);
}

/** A statement that changes no row still needs the lock, and the right to write. */
async function checkWriting({ write }: Connection): Promise<Finding> {
  const start = performance.now();
  await write((db) => db.deleteFrom('boards').where('id', '<', 0).execute());
  return ['ok', `it takes writes; a transaction took ${Math.ceil(performance.now() - start)} ms`];
}

async function examine(address: DatabaseAddress, findings: Finding[]): Promise<void> {
  const version = await readVersion(address, true);
  if (version === 0) findings.push(['warn', 'it has no tables yet; the server makes them at its start']);
  else if (version < SCHEMA_VERSION)
    findings.push(['ok', `its schema has version ${version}; the server will migrate it`]);
  else
    findings.push(
      ['ok', `its schema has version ${version}`],
      await withConnection(address, {}, checkWriting),
    );
  if (address.kind === 'postgres') findings.push(...(await withConnection(address, {}, checkDurability)));
}

/** For `doctor`. It reads all of a SQLite file, on the caller's thread, and changes nothing. */
export async function diagnoseDatabase(setting: string, dataDir?: string): Promise<Diagnosis[]> {
  const address = databaseAddress(setting, dataDir);
  const findings: Finding[] = [];
  await examine(address, findings).catch((error) =>
    findings.push(['FAIL', error instanceof ConfigError ? error.message : causeOf(error)]),
  );
  return findings.map(([verdict, text]) => ({ verdict, subject: address.place, text }));
}
