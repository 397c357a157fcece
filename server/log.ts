import { type Logger, pino } from 'pino';
import pretty from 'pino-pretty';

export type Log = Logger;

/** An error's text may name a room's key, and a key lets its reader in. */
const ROOM_KEY = /(?<![\w-])[0-9A-HJKMNP-TV-Z]{4}-[0-9A-HJKMNP-TV-Z]{4}(?![\w-])/g;

/** Logs go to standard error: JSON lines, or plain ones on a terminal. */
export function createLog(level: string): Log {
  const stream = process.stderr.isTTY
    ? pretty({ destination: 2, sync: true, ignore: 'pid,hostname', singleLine: true })
    : process.stderr;
  const hooks = { streamWrite: (line: string): string => line.replace(ROOM_KEY, '…') };
  return pino({ level, formatters: { level: (label) => ({ level: label }) }, hooks }, stream);
}

/** For a promise that its caller may not await: a failure is logged, and doesn't end the process. */
export function logFailure<Result>(
  promise: Promise<Result>,
  log: Log,
  message: string,
  level: 'warn' | 'error' = 'warn',
): Promise<Result> {
  promise.catch((err) => log[level]({ err }, message));
  return promise;
}
