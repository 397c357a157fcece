// What passes between the server's thread and the database's. Both ways it is JSON, as the outbox stores it.
import type { Refusal } from '../../shared/errors.js';
import type { DatabaseAddress } from '../config/database-url.js';
import type { AccountStore } from './types.js';

export interface ThreadData {
  address: DatabaseAddress;
  haltFlag: Int32Array;
}

/** The calls that the database's thread answers. */
export interface Operations extends Omit<AccountStore, 'savedData' | 'update' | 'prune'> {
  /** Checks the database and migrates it. Gives the reason if it is one that no retry will open. */
  open(): Promise<string | undefined>;
  /** The data's JSON. */
  readData(id: string, game: string): Promise<string | undefined>;
  /** Writes `next` if the JSON still is `expected`. */
  swapData(id: string, game: string, expected: string, next: string): Promise<boolean>;
  /** Deletes a bounded number of rows, and says whether more may be due. */
  pruneSome(now: number): Promise<boolean>;
}

export interface Request {
  id: number;
  name: keyof Operations;
  args: string;
  /** By `monotonicMs`. After it nobody waits for the answer, so work that has not begun is skipped. */
  deadline: number;
}

export interface Reply {
  id: number;
  result?: unknown;
  refusal?: Refusal;
  /** Why the database failed, for the host alone. */
  failure?: string;
}

/** The same clock on every thread. */
export const monotonicMs = (): number => Number(process.hrtime.bigint() / 1_000_000n);
