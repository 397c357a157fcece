import type { BitWriter } from './bit-writer.js';
import { type Primitive, quantize, setField } from './format.js';
import type { StillItems } from './still-items.js';

/** The encoder's copy of a value that a client holds. Its numbers are the game's, which the client has rounded. */
export type Shadow = Primitive | Container;

/** An object, or with no `keys` a list. */
export class Container {
  /** The game's own object, by which a list's item is recognized. */
  source: object;
  keys: string[] | undefined;
  values: Shadow[];
  id: string | number | undefined = undefined;
  /** No value is a container. */
  isFlat = true;
  /** Several clients' shadows may hold it, so it is copied before a change. */
  isShared = false;
  /** The history that the client keeps too: each number's last change, and which children were last edited. */
  velocities: number[] | undefined = undefined;
  edited: number[] | undefined = undefined;
  still: StillItems | undefined = undefined;
  /** What a shared shadow has become in this tick, and the bits that say so, if it takes any. */
  next: Container | undefined = undefined;
  patch: BitWriter | undefined = undefined;

  constructor(keys: string[] | undefined, values: Shadow[], source: object) {
    this.source = source;
    this.keys = keys;
    this.values = values;
    this.inspect();
  }

  /** A copy that may be changed. */
  copyFor(source: object): Container {
    const copy = new Container(this.keys, this.values.slice(), source);
    copy.velocities = this.velocities?.slice();
    copy.edited = this.edited;
    return copy;
  }

  /** Brings `id` and `isFlat` up to date. */
  inspect(): void {
    const { keys, values } = this;
    const idIndex = keys ? keys.indexOf('id') : -1;
    this.id = idIndex < 0 ? undefined : asId(values[idIndex]);
    this.isFlat = !values.some(isContainer);
  }
}

export const isContainer = (value: Shadow | undefined): value is Container =>
  typeof value === 'object' && value !== null;

export const asId = (value: unknown): string | number | undefined =>
  typeof value === 'string' || Number.isInteger(value) ? (value as string | number) : undefined;

/** A quick test with no side effects. It may say no to an equal value, such as one with `toJSON`. */
export function isSame(live: unknown, shadow: Shadow): boolean {
  if (typeof live !== 'object' || live === null) return live === shadow;
  return isContainer(shadow) && hasSameChildren(live, shadow);
}

export function hasSameChildren(live: object, { keys, values, source }: Container): boolean {
  if ((live as { toJSON?: unknown }).toJSON !== undefined) return false;
  if (keys === undefined) {
    if (!Array.isArray(live) || live.length !== values.length) return false;
    for (let index = 0; index < values.length; index++)
      if (!isSame(live[index], values[index] as Shadow)) return false;
    return true;
  }
  if (live !== source && Object.getPrototypeOf(live) !== Object.prototype) return false;
  let index = 0;
  for (const key in live) {
    // biome-ignore lint/suspicious/noPrototypeBuiltins: V8 removes this form of the check from a for-in loop
    if (!Object.prototype.hasOwnProperty.call(live, key) || index === keys.length || key !== keys[index])
      return false;
    const value = (live as Record<string, unknown>)[key];
    const held = values[index++] as Shadow;
    // Apart, each of these comparisons is compiled for its own type.
    if (typeof value === 'number') {
      if (typeof held !== 'number' || value !== held) return false;
    } else if (!isSame(value, held)) return false;
  }
  return index === keys.length;
}

export function haveSameItems<Item>(first: Item[], second: Item[] | undefined): boolean {
  if (first === second) return true;
  if (first.length !== second?.length) return false;
  for (let index = 0; index < first.length; index++) if (first[index] !== second[index]) return false;
  return true;
}

/** The value as the client has it. */
export function toPlain(shadow: Shadow, scale: number): Primitive | object {
  if (!isContainer(shadow)) return typeof shadow === 'number' ? quantize(shadow, scale) : shadow;
  const { keys, values } = shadow;
  if (!keys) return values.map((value) => toPlain(value, scale));
  const object = {};
  for (const [index, key] of keys.entries()) setField(object, key, toPlain(values[index] as Shadow, scale));
  return object;
}

export function forgetHistory(shadow: Shadow): void {
  if (!isContainer(shadow)) return;
  shadow.velocities = undefined;
  shadow.edited = undefined;
  if (!shadow.isFlat) for (const value of shadow.values) forgetHistory(value);
}
