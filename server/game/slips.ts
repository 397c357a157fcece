// Mistakes that cost little to see, so that both a server and `checkGame` look for them.
import { fieldsOf } from './plain-json.js';
import { isGenerator } from './random.js';

/** Players may be able to put lists of numbers into a view, and each costs time to try. */
const MOST_DRAWS_UNDONE = 2 ** 21;
const DEEPEST = 32;

/** Where a generator from `seedRandom` is, or a copy of one, as in `.deck.random`. */
export function findGenerator(root: unknown): string | undefined {
  const seen = new Set<object>();
  let draws = MOST_DRAWS_UNDONE;
  function search(value: unknown, depth: number): string | undefined {
    const fields = depth < DEEPEST && !ArrayBuffer.isView(value) && fieldsOf(value);
    if (!fields || seen.has(fields)) return undefined;
    seen.add(fields);
    const isList = Array.isArray(fields);
    if (isList && fields.length === 4 && fields.every(Number.isInteger)) {
      if (fields[3] < 1 || fields[3] > draws) return undefined;
      draws -= fields[3];
      return isGenerator(fields) ? '' : undefined;
    }
    for (const [key, child] of Object.entries(fields)) {
      const path = typeof child === 'object' ? search(child, depth + 1) : undefined;
      if (path !== undefined) return (isList ? `[${key}]` : `.${key}`) + path;
    }
    return undefined;
  }
  return search(root, 0);
}

export const chanceInView = (path: string, hasView: boolean): string =>
  `Players are sent the generator, as state${path}, so they can foresee every draw. ${
    hasView ? 'Leave it out of view and viewFor.' : 'Give the game a view that leaves it out.'
  }`;

/** Whether a function's result is meant to replace the state, as a reducer's does. */
export function isNewState(result: unknown, state: unknown): boolean {
  if (result === undefined || result === state || typeof result !== typeof state) return false;
  if (typeof state !== 'object') return true;
  if (!state || !result || Array.isArray(state)) return false;
  const keys = Object.keys(state);
  return (
    keys.length > 0 &&
    keys.every((key) => key in (result as object)) &&
    !Object.values(state).includes(result)
  );
}

export const returnsState = (name: string): string =>
  `${name} returns a new state, which is thrown away. Change the state in place, as in state.score += 1.`;
