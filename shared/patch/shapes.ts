// Most of a diff is finding that a list's items have not changed. A loop that serves every kind of object looks each
// field up by name, so a kind that is compared often gets a loop of its own, which V8 compiles for that kind alone.
import type { Container, Shadow } from './shadow.js';
import { StillItems } from './still-items.js';

const MAX_KEYS = 16;
const MIN_STILL_ITEMS = 16;
const MAX_SIGNATURE_LENGTH = 400;
const MAX_SHAPES = 1000;
/** By then the comparisons have cost more than compiling will. */
export const USES_BEFORE_COMPILING = 2000;

/** How many items in a row, from `index` on, equal the list's from `cursor` on. It may stop early. */
export type CountEqual = (items: unknown[], index: number, list: Container, cursor: number) => number;

/** The keys that objects of one kind have, in order. */
export class Shape {
  private uses = 0;
  private compiled: CountEqual | undefined;
  private readonly keys: string[];

  constructor(keys: string[]) {
    this.keys = keys;
  }

  countEqual(items: unknown[], index: number, list: Container, cursor: number): number {
    if (this.compiled) return this.compiled(items, index, list, cursor);
    if (++this.uses === USES_BEFORE_COMPILING) this.compiled = compile(this.keys);
    return 0;
  }
}

const keysBySignature = new Map<string, string[]>();
const shapes = new WeakMap<string[], Shape>();

/** The one array that stands for these keys. */
export function internKeys(keys: string[]): string[] {
  if (keys.length === 0 || keys.length > MAX_KEYS) return keys;
  const signature = JSON.stringify(keys);
  if (signature.length > MAX_SIGNATURE_LENGTH) return keys;
  const known = keysBySignature.get(signature);
  if (known) return known;
  // Objects that serve as maps bring new keys for ever.
  if (keysBySignature.size === MAX_SHAPES) keysBySignature.clear();
  keysBySignature.set(signature, keys);
  shapes.set(keys, new Shape(keys));
  return keys;
}

const SMALL_INDEX = 10;
const indexesByMask = new Array<number[] | undefined>(2 ** SMALL_INDEX).fill(undefined);

/** A copy of these rising indexes, to be read only. Small objects all use the same few, which so stay in the cache. */
export function internIndexes(indexes: number[]): number[] {
  if ((indexes.at(-1) ?? 0) >= SMALL_INDEX) return indexes.slice();
  let mask = 0;
  for (const index of indexes) mask |= 1 << index;
  indexesByMask[mask] ??= indexes.slice();
  return indexesByMask[mask] as number[];
}

export const shapeOf = (keys: string[]): Shape | undefined => shapes.get(keys);

let serial = 0;

const isNumber = (value: Shadow): value is number => typeof value === 'number';

function noteStill(list: Container, index: number, keys: string[], values: Shadow[]): void {
  if (list.values.length < MIN_STILL_ITEMS || !values.every(isNumber)) return;
  list.still ??= new StillItems(keys, list.values.length);
  if (list.still.keys === keys) list.still.remember(index, values);
}

/** The test is that of `hasSameChildren`. The keys are arguments, so no text of a game or a player becomes code. */
function compile(keys: string[]): CountEqual | undefined {
  const names = keys.map((_key, at) => `key${at}`);
  const equals = (held: (at: number) => string): string =>
    names.map((name, at) => `live[${name}] === ${held(at)}`).join(' && ');
  // The serial number keeps V8 from sharing one function between kinds with equally many keys.
  const source = `return function countEqual${serial++}(items, index, list, cursor) {
    const old = list.values;
    const rows = list.still !== undefined && list.still.keys === keys ? list.still.rows : undefined;
    const most = Math.min(items.length - index, old.length - cursor);
    for (let count = 0; count < most; count++) {
      const live = items[index + count];
      if (typeof live !== 'object' || live === null || live.toJSON !== undefined) return count;
      if (Object.getPrototypeOf(live) !== Object.prototype && live !== old[cursor + count]?.source) return count;
      let at = 0;
      for (const key in live) {
        if (!Object.prototype.hasOwnProperty.call(live, key)) return count;
        if (${names.map((name, at) => `at === ${at} ? key !== ${name} : `).join('')}true) return count;
        at++;
      }
      if (at !== ${keys.length}) return count;
      const row = (cursor + count) * ${keys.length};
      if (rows !== undefined && ${equals((at) => `rows[row + ${at}]`)}) continue;
      const held = old[cursor + count];
      if (held === null || held.keys !== keys || !(${equals((at) => `held.values[${at}]`)})) return count;
      noteStill(list, cursor + count, keys, held.values);
    }
    return most;
  }`;
  try {
    return new Function('keys', 'noteStill', ...names, source)(keys, noteStill, ...keys);
  } catch {
    // Node may be told to compile no strings. The general loop gives the same answers.
    return undefined;
  }
}
