// Reads a game's live objects as JSON.stringify would.
import { MAX_DEPTH, type Primitive } from './format.js';
import { Container, type Shadow } from './shadow.js';
import { internKeys } from './shapes.js';

/** A value that JSON can carry, whose children are still the game's own. */
export type Resolved = Primitive | object;

/** Undefined is for a value that JSON leaves out. */
export function resolve(live: unknown, key: string | number): Resolved | undefined {
  if (typeof live === 'number') return Number.isFinite(live) ? live : null;
  return typeof live === 'string' || typeof live === 'boolean' || live === null
    ? live
    : resolveRest(live, key);
}

function resolveRest(live: unknown, key: string | number): Resolved | undefined {
  if (live === undefined || typeof live === 'symbol') return undefined;
  const { toJSON } = live as { toJSON?: unknown };
  let value: unknown = typeof toJSON === 'function' ? toJSON.call(live, String(key)) : live;
  if (
    value instanceof Number ||
    value instanceof String ||
    value instanceof Boolean ||
    value instanceof BigInt
  )
    value = value.valueOf();
  if (typeof value === 'bigint')
    throw new TypeError(`A view holds a BigInt at "${key}", which JSON cannot carry.`);
  if (typeof value === 'object') return value;
  return typeof value === 'function' ? undefined : resolve(value, key);
}

/** Adds an object's values to `values`, and returns their keys: `expected` itself if they are the same. */
export function resolveFields(live: object, expected: string[], values: Resolved[]): string[] {
  let keys: string[] | undefined;
  for (const key in live) {
    // biome-ignore lint/suspicious/noPrototypeBuiltins: V8 removes this form of the check from a for-in loop
    if (!Object.prototype.hasOwnProperty.call(live, key)) continue;
    const value = resolve((live as Record<string, unknown>)[key], key);
    if (value === undefined) continue;
    if (keys || values.length === expected.length || key !== expected[values.length]) {
      keys ??= expected.slice(0, values.length);
      keys.push(key);
    }
    values.push(value);
  }
  return keys ?? (values.length === expected.length ? expected : expected.slice(0, values.length));
}

export function checkDepth(depth: number): void {
  if (depth > MAX_DEPTH) throw new TypeError(`A view is circular, or nested more than ${MAX_DEPTH} deep.`);
}

/** Objects of one kind tend to come in a row, and then share their list of keys. */
let lastKeys: string[] = [];

export function capture(live: Resolved, depth: number): Shadow {
  if (typeof live !== 'object' || live === null) return live;
  checkDepth(depth);
  let keys: string[] | undefined;
  const children: Resolved[] = [];
  if (Array.isArray(live)) {
    for (let index = 0; index < live.length; index++) children.push(resolve(live[index], index) ?? null);
  } else {
    const expected = lastKeys;
    keys = resolveFields(live, expected, children);
    if (keys !== expected) keys = internKeys(keys);
    lastKeys = keys;
  }
  return new Container(
    keys,
    children.map((child) => capture(child, depth + 1)),
    live,
  );
}
