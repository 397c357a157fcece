import { messageOf } from '../../../shared/errors.js';
import type { DatabaseAddress } from '../../config/database-url.js';
import { type Connection, type ConnectOptions, codeOf } from './connection.js';

/** Loads only the driver that is needed. It connects at the first query. */
export async function connect(address: DatabaseAddress, options: ConnectOptions = {}): Promise<Connection> {
  return address.kind === 'sqlite'
    ? (await import('./sqlite.js')).connectSqlite(address.file, options)
    : (await import('./postgres.js')).connectPostgres(address.url, options);
}

/** Runs a job on a connection of its own. */
export async function withConnection<Result>(
  address: DatabaseAddress,
  options: ConnectOptions,
  job: (connection: Connection) => Promise<Result>,
): Promise<Result> {
  const connection = await connect(address, options);
  try {
    return await job(connection);
  } finally {
    await connection.close();
  }
}

/** Only an error's message is passed on, since its other fields may hold the URL or a row. */
export const causeOf = (error: unknown): string => messageOf(error) || codeOf(error) || 'no cause was given';
