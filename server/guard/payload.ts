import { SnakepitError } from '../../shared/errors.js';
import type { Config } from '../config/settings.js';

export type PayloadLimits = Pick<Config, 'maxDepth' | 'maxMessageBytes'>;

/** Refuses what is not plain JSON, or is nested so deeply that encoding it could overflow the stack. */
export function checkPlain(value: unknown, maxDepth: number, depth = 0): void {
  if (typeof value === 'number' && !Number.isFinite(value)) {
    throw new SnakepitError('bad-request', `${value} is not a number that JSON can carry.`);
  }
  if (typeof value !== 'object' || value === null) return;
  if (ArrayBuffer.isView(value) || value instanceof ArrayBuffer) {
    throw new SnakepitError('bad-request', 'Binary data is not taken here; send JSON.');
  }
  if (depth >= maxDepth)
    throw new SnakepitError('too-large', `The data is nested more than ${maxDepth} levels deep.`);
  for (const item of Array.isArray(value) ? value : Object.values(value))
    checkPlain(item, maxDepth, depth + 1);
}

export function checkArguments(args: unknown[], { maxDepth, maxMessageBytes }: PayloadLimits): void {
  // The common cases, a turn or an angle, need no encoding to be known as small.
  const first = args[0];
  const isSmall = typeof first === 'string' ? first.length < 100 : Number.isFinite(first);
  if (args.length === 0 || (args.length === 1 && isSmall)) return;
  for (const value of args) checkPlain(value, maxDepth);
  const bytes = Buffer.byteLength(JSON.stringify(args));
  if (bytes > maxMessageBytes) {
    throw new SnakepitError('too-large', `The message has ${bytes} bytes; the limit is ${maxMessageBytes}.`);
  }
}
