import { type Primitive, quantize, setField } from './format.js';

/** A JSON value as a client holds it. An unchanged part of a view keeps the very same snapshot from tick to tick. */
export type Snapshot = Primitive | Container;

/** An object, or with no `keys` a list. Its keys and values never change. */
export class Container {
  readonly keys: string[] | undefined;
  readonly values: Snapshot[];
  /** The game's own object, by which a list's item is recognized. */
  readonly source: object;
  readonly id: string | number | undefined;
  /** No value is a container. */
  readonly isFlat: boolean;
  /** For each child, its index in the container before this one, or -1. Undefined if none moved, came or went. */
  origins: number[] | undefined = undefined;
  /** The history that the client keeps too: each number's last change, and which children were last edited. */
  velocities: number[] | undefined = undefined;
  edited: number[] | undefined = undefined;

  constructor(keys: string[] | undefined, values: Snapshot[], source: object) {
    this.keys = keys;
    this.values = values;
    this.source = source;
    const idIndex = keys ? keys.indexOf('id') : -1;
    this.id = idIndex < 0 ? undefined : asId(values[idIndex]);
    this.isFlat = !values.some(isContainer);
  }
}

export const isContainer = (value: Snapshot | undefined): value is Container =>
  typeof value === 'object' && value !== null;

export const asId = (value: unknown): string | number | undefined =>
  typeof value === 'string' || Number.isInteger(value) ? (value as string | number) : undefined;

const { hasOwnProperty: hasOwn } = Object.prototype;

/** A quick test that allocates nothing. It may say no to an equal value, such as one with `toJSON`. */
export function isSame(live: unknown, snapshot: Snapshot, scale: number): boolean {
  if (typeof live === 'number') return live === snapshot || quantize(live, scale) === snapshot;
  if (typeof live !== 'object' || live === null) return live === snapshot;
  return isContainer(snapshot) && hasSameChildren(live, snapshot, scale);
}

export function hasSameChildren(live: object, { keys, values, source }: Container, scale: number): boolean {
  if ((live as { toJSON?: unknown }).toJSON !== undefined) return false;
  if (keys === undefined) {
    if (!Array.isArray(live) || live.length !== values.length) return false;
    for (let index = 0; index < values.length; index++)
      if (!isSame(live[index], values[index] as Snapshot, scale)) return false;
    return true;
  }
  if (live !== source && Object.getPrototypeOf(live) !== Object.prototype) return false;
  let index = 0;
  // V8 turns this form of loop, with this form of check, into direct reads of the fields.
  for (const key in live) {
    if (!hasOwn.call(live, key) || index === keys.length || key !== keys[index]) return false;
    const value = (live as Record<string, unknown>)[key];
    const held = values[index++] as Snapshot;
    if (value !== held && !isSame(value, held, scale)) return false;
  }
  return index === keys.length;
}

export function haveSameItems<Item>(first: Item[], second: Item[] | undefined): boolean {
  if (first === second) return true;
  if (first.length !== second?.length) return false;
  for (let index = 0; index < first.length; index++) if (first[index] !== second[index]) return false;
  return true;
}

export function toPlain(snapshot: Snapshot): unknown {
  if (!isContainer(snapshot)) return snapshot;
  const { keys, values } = snapshot;
  if (!keys) return values.map(toPlain);
  const object = {};
  for (const [index, key] of keys.entries()) setField(object, key, toPlain(values[index] as Snapshot));
  return object;
}

export function forgetHistory(snapshot: Snapshot): void {
  if (!isContainer(snapshot)) return;
  snapshot.velocities = undefined;
  snapshot.edited = undefined;
  if (!snapshot.isFlat) for (const value of snapshot.values) forgetHistory(value);
}
