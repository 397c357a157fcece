import type { Db } from './tables.js';

export interface ConnectOptions {
  /** Neither makes the database nor changes it. */
  readOnly?: boolean;
  /** Lets a statement take any time, as a migration and a copy may. */
  patient?: boolean;
}

/** All that differs between the two databases. */
export interface Connection {
  db: Db;
  /** The schema that `db` puts before each table's name. */
  schema: string | undefined;
  /** Runs queries that see one moment. */
  read<Result>(job: (db: Db) => Promise<Result>): Promise<Result>;
  /** Runs a transaction while no other does, in any process. So writes cannot deadlock, or lose each other's changes. */
  write<Result>(job: (db: Db) => Promise<Result>): Promise<Result>;
  /** The names of the tables where ours are. Throws a ConfigError if the database is of no use. */
  inspect(isThorough: boolean): Promise<string[]>;
  /** Whether an error would have met any transaction, rather than being about the rows of this one. */
  isOutage(error: unknown): boolean;
  /** Whether an error will last until the host changes something. */
  isMistake(error: unknown): boolean;
  close(): Promise<void>;
}

export const codeOf = (error: unknown): string =>
  String((error as { code?: unknown } | undefined)?.code ?? '');
