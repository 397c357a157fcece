// Most of a diff is finding that a list's items have not changed. A loop that serves every kind of object looks each
// field up by name, so a kind that is compared often gets a loop of its own, which V8 compiles for that kind alone.
import type { Shadow } from './shadow.js';

const MAX_KEYS = 16;
const MAX_SIGNATURE_LENGTH = 400;
const MAX_SHAPES = 1000;
/** By then the comparisons have cost more than compiling will. */
export const USES_BEFORE_COMPILING = 2000;

/** How many items in a row, from `index` on, equal the shadows from `cursor` on. It may stop early. */
export type CountEqual = (items: unknown[], index: number, old: Shadow[], cursor: number) => number;

/** The keys that objects of one kind have, in order. */
export class Shape {
  private uses = 0;
  private compiled: CountEqual | undefined;
  private readonly keys: string[];

  constructor(keys: string[]) {
    this.keys = keys;
  }

  countEqual(items: unknown[], index: number, old: Shadow[], cursor: number): number {
    if (this.compiled) return this.compiled(items, index, old, cursor);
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

export const shapeOf = (keys: string[]): Shape | undefined => shapes.get(keys);

let serial = 0;

/** The test is that of `hasSameChildren`. The keys are arguments, so no text of a game or a player becomes code. */
function compile(keys: string[]): CountEqual | undefined {
  const names = keys.map((_key, at) => `key${at}`);
  // The serial number keeps V8 from sharing one function between kinds with equally many keys.
  const source = `return function countEqual${serial++}(items, index, old, cursor) {
    const most = Math.min(items.length - index, old.length - cursor);
    for (let count = 0; count < most; count++) {
      const live = items[index + count];
      const held = old[cursor + count];
      if (held === null || held.keys !== keys) return count;
      if (live !== held.source)
        if (typeof live !== 'object' || live === null || Object.getPrototypeOf(live) !== Object.prototype) return count;
      if (live.toJSON !== undefined) return count;
      let at = 0;
      for (const key in live) {
        if (!Object.prototype.hasOwnProperty.call(live, key)) return count;
        if (${names.map((name, at) => `at === ${at} ? key !== ${name} : `).join('')}true) return count;
        at++;
      }
      const { values } = held;
      if (at !== ${keys.length} || ${names.map((name, at) => `live[${name}] !== values[${at}]`).join(' || ')}) return count;
    }
    return most;
  }`;
  try {
    return new Function('keys', ...names, source)(keys, ...keys);
  } catch {
    // Node may be told to compile no strings. The general loop gives the same answers.
    return undefined;
  }
}
