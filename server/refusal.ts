import { type Refusal, SnakepitError } from '../shared/errors.js';
import type { Log } from './log.js';

/** What a client may know of an error. One that nobody meant is logged, and its message stays here. */
export function refusalOf(error: unknown, log: Log): Refusal {
  if (error instanceof SnakepitError) return { code: error.code, message: error.message };
  log.error({ err: error }, 'A request failed');
  return { code: 'internal', message: 'Something went wrong on the server.' };
}

export const hasCode = (error: unknown, ...codes: Refusal['code'][]): boolean =>
  error instanceof SnakepitError && codes.includes(error.code);

export function noSuchRoom(key: string): SnakepitError {
  return new SnakepitError(
    'no-such-room',
    `There is no room ${key}. It may have closed, or the key may be mistyped.`,
  );
}

export function movingAway(): SnakepitError {
  return new SnakepitError('unavailable', 'The server is restarting. Try again in a moment.');
}
