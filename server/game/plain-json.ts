const LONGEST_PATH = 300;

function faultOf(value: unknown, isInList: boolean): string | undefined {
  if (typeof value === 'number') return Number.isFinite(value) ? undefined : String(value);
  // A field that is undefined reads the same once it is gone, but an item becomes null.
  if (value === undefined) return isInList ? 'undefined' : undefined;
  if (typeof value === 'string' || typeof value === 'boolean' || value === null) return undefined;
  if (typeof value !== 'object') return `a ${typeof value}`;
  // Not a comparison with Object.prototype, since a test runner may have a realm of its own.
  const prototype = Object.getPrototypeOf(value);
  const isPlain = Array.isArray(value) || !prototype || !Object.getPrototypeOf(prototype);
  return isPlain ? undefined : `a ${prototype.constructor?.name || 'class instance'}`;
}

function search(value: unknown, isInList: boolean, parents: Set<unknown>): string | undefined {
  const fault = parents.has(value) ? 'an object that contains itself' : faultOf(value, isInList);
  if (fault) return ` is ${fault}`;
  if (typeof value !== 'object' || value === null) return undefined;
  parents.add(value);
  for (const [key, item] of Array.isArray(value) ? value.entries() : Object.entries(value)) {
    const found = search(item, typeof key === 'number', parents);
    if (!found) continue;
    return (/^[A-Za-z_$][\w$]*$/.test(String(key)) ? `.${key}` : `[${JSON.stringify(key)}]`) + found;
  }
  parents.delete(value);
  return undefined;
}

/** The first value that JSON would change or lose, as in `state.players[0].seen is a Map`. */
export function findNonJson(state: unknown): string | undefined {
  const found = search(state, false, new Set());
  return found && `state${found.length > LONGEST_PATH ? `…${found.slice(-LONGEST_PATH)}` : found}`;
}

export const toJson = (value: unknown): string => JSON.stringify(value) ?? 'null';
/** A copy, as someone on another node would get it. */
export const throughJson = <Value>(value: Value): Value => JSON.parse(toJson(value));
