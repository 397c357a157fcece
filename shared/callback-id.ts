import { SnakepitError } from './errors.js';

const LONGEST = 64;

/** An id as text, so that `100` and `'100'` are one. */
export function readCallbackId(id: unknown): string {
  if (Number.isSafeInteger(id)) return String(id);
  const fits =
    typeof id === 'string' && id !== '' && (id.length <= LONGEST || [...id.slice(0, 200)].length <= LONGEST);
  if (!fits)
    throw new SnakepitError('bad-request', `A callback id is an integer, or 1 to ${LONGEST} characters.`);
  return id;
}
