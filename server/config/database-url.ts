import { join, resolve } from 'node:path';
import { ConfigError } from './setting.js';

/** Where a database is. `place` is for messages, and holds no password. */
export type DatabaseAddress =
  { kind: 'sqlite'; file: string; place: string } | { kind: 'postgres'; url: string; place: string };

export const sqliteFileIn = (dataDir: string): string => join(dataDir, 'accounts.sqlite');

/** No message quotes the text, which may hold a password. */
function parsePostgresUrl(url: string): DatabaseAddress {
  const parsed = URL.canParse(url) ? new URL(url) : undefined;
  // An @ after the host means that a character of the password was taken for the host's end.
  if (!parsed || (parsed.pathname + parsed.search + parsed.hash).includes('@')) {
    throw new Error(
      'must have the form postgres://USER:PASSWORD@HOST:PORT/NAME, with any / ? # or @ in a part percent-encoded',
    );
  }
  return { kind: 'postgres', url, place: `PostgreSQL at ${parsed.host || 'localhost'}${parsed.pathname}` };
}

function parse(given: string, dataDir: string): DatabaseAddress {
  if (/^postgres(ql)?:\/\//.test(given)) return parsePostgresUrl(given);
  const path = given === 'sqlite' ? sqliteFileIn(dataDir) : /^sqlite:(.+)$/s.exec(given)?.[1];
  if (!path) throw new Error('must be sqlite, sqlite:FILE, a URL that starts with postgres://, or off');
  const file = resolve(path);
  return { kind: 'sqlite', file, place: file };
}

/** The setting's reader. */
export function readDatabaseSetting(given: string): string {
  if (given !== 'off') parse(given, '.');
  return given;
}

/** What `--database` names. A plain `sqlite` is a file in `dataDir`. */
export function databaseAddress(setting: string, dataDir = '.'): DatabaseAddress {
  if (setting === 'off') throw new ConfigError('--database is off, so there is no database to open.');
  try {
    return parse(setting, dataDir);
  } catch (error) {
    throw new ConfigError(`The database ${(error as Error).message}.`);
  }
}
