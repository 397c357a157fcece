import type { AdminApi } from './api.js';

/** What every part of the page works with while the operator is signed in. */
export interface Desk {
  api: AdminApi;
  /** Aborts on signing out. */
  signal: AbortSignal;
  /** A question in the background failed. */
  fail(error: unknown): void;
  /** An act was done: says so, and brings the page up to date. */
  done(notice: string): void;
}
