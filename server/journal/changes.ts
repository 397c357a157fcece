// The difference between two JSON values. The order of an object's fields doesn't count.
import type { Change } from './format.js';

type Fields = Record<string | number, unknown>;

const isObject = (value: unknown): value is Fields => typeof value === 'object' && value !== null;
const fieldOf = (value: unknown, key: string | number): unknown =>
  isObject(value) && Object.hasOwn(value, key) ? value[key] : undefined;

export const valueAt = (root: unknown, path: Change[0]): unknown => path.reduce(fieldOf, root);

export function changesBetween(before: unknown, after: unknown): Change[] {
  const changes: Change[] = [];
  const path: Change[0] = [];
  function compare(old: unknown, now: unknown): void {
    if (old === now) return;
    let keys: Iterable<string | number> | undefined;
    if (Array.isArray(old) && Array.isArray(now)) keys = old.length === now.length ? now.keys() : undefined;
    else if (isObject(old) && isObject(now) && !Array.isArray(old) && !Array.isArray(now))
      keys = new Set([...Object.keys(old), ...Object.keys(now)]);
    if (!keys) changes.push(now === undefined ? [[...path]] : [[...path], now]);
    for (const key of keys ?? []) {
      path.push(key);
      compare(fieldOf(old, key), fieldOf(now, key));
      path.pop();
    }
  }
  compare(before, after);
  return changes;
}

/** Changes `root` in place, and returns it. A change whose parent is missing is left out. */
export function applyChanges(root: unknown, changes: Change[]): unknown {
  for (const [path, value] of changes) {
    const key = path.at(-1);
    if (key === undefined) return value;
    const parent = valueAt(root, path.slice(0, -1));
    if (!isObject(parent)) continue;
    if (value === undefined) delete parent[key];
    // An assignment to `__proto__` would set no field.
    else Reflect.defineProperty(parent, key, { value, enumerable: true, writable: true, configurable: true });
  }
  return root;
}
