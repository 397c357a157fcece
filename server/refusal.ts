import { messageOf, type Refusal, SnakepitError } from '../shared/errors.js';
import { findNonJson } from './game/plain-json.js';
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

export function linkLost(): SnakepitError {
  return new SnakepitError('disconnected', 'The connection has ended.');
}

export function movingAway(): SnakepitError {
  return new SnakepitError('unavailable', 'The server is restarting. Try again in a moment.');
}

/** Names no key, since the one who hears it may have come by the watch key. */
export const hasClosed = (): SnakepitError => new SnakepitError('no-such-room', 'The room has closed.');

export const gameFailed = (): SnakepitError =>
  new SnakepitError('game-error', 'The game failed, so its room was closed.');

/** For a state on which JSON.stringify, or the game's own `storedState.save`, has thrown `cause`. */
export function unstorable(game: string, state: unknown, cause: unknown): SnakepitError {
  const fault = (state !== undefined && findNonJson(state)) || messageOf(cause);
  const advice = "Keep that out of the state, or let the game's storedState turn it into JSON and back.";
  return new SnakepitError(
    'game-error',
    `The state of the game "${game}" can't be stored: ${fault}. ${advice}`,
  );
}
