import { MAX_DEPTH, type Primitive, quantize } from './format.js';
import { matchItems, matchKeys, NEW } from './match.js';
import { Container, hasSameChildren, haveSameItems, isContainer, type Snapshot } from './snapshot.js';

/** What JSON.stringify would write for a value, one level deep. Undefined is for a value that it leaves out. */
export function resolve(live: unknown, key: string | number): Primitive | object | undefined {
  let value = live;
  if (typeof value === 'object' ? value !== null : typeof value === 'bigint' || typeof value === 'function') {
    const { toJSON } = value as { toJSON?: unknown };
    if (typeof toJSON === 'function') value = toJSON.call(value, String(key));
    if (
      value instanceof Number ||
      value instanceof String ||
      value instanceof Boolean ||
      value instanceof BigInt
    )
      value = value.valueOf();
  }
  if (typeof value === 'number') return Number.isFinite(value) ? value : null;
  if (typeof value === 'bigint')
    throw new TypeError(`A view holds a BigInt at "${key}", which JSON cannot carry.`);
  return typeof value === 'function' || typeof value === 'symbol' ? undefined : (value as Primitive | object);
}

/** Takes snapshots of one room's views. */
export class Capturer {
  readonly scale: number;
  /**
   * Members who see the same object share its snapshot. Each use compares it with the object first, since a game may
   * change an object between two members' views.
   */
  private readonly flatSnapshots = new WeakMap<object, Container>();

  constructor(scale: number) {
    this.scale = scale;
  }

  /** Returns `old` itself if nothing changed, and undefined for a value that JSON leaves out. */
  capture(
    live: unknown,
    key: string | number,
    old: Snapshot | undefined,
    depth: number,
  ): Snapshot | undefined {
    if (typeof live === 'number') return Number.isFinite(live) ? quantize(live, this.scale) : null;
    if (typeof live === 'string') return live;
    return this.isUnchanged(live, old) ? old : this.captureResolved(resolve(live, key), old, depth);
  }

  captureResolved(
    value: Primitive | object | undefined,
    old: Snapshot | undefined,
    depth: number,
  ): Snapshot | undefined {
    if (typeof value === 'number') return quantize(value, this.scale);
    if (typeof value !== 'object' || value === null) return value;
    if (depth > MAX_DEPTH) throw new TypeError(`A view is circular, or nested more than ${MAX_DEPTH} deep.`);
    const isList = Array.isArray(value);
    if (!isContainer(old) || isList !== (old.keys === undefined)) return this.captureNew(value, depth);
    return isList ? this.captureList(value, old, depth) : this.captureObject(value, old, depth);
  }

  /** Only flat containers get the quick test, or each level of a view would walk all the levels below it. */
  private isUnchanged(live: unknown, old: Snapshot | undefined): boolean {
    if (typeof live !== 'object' || live === null) return live === old && live !== undefined;
    return isContainer(old) && old.isFlat && hasSameChildren(live, old, this.scale);
  }

  private captureNew(live: object, depth: number): Container {
    const known = this.flatSnapshots.get(live);
    if (known && hasSameChildren(live, known, this.scale)) return known;
    const snapshot = Array.isArray(live)
      ? new Container(
          undefined,
          Array.from(live, (item, index) => this.capture(item, index, undefined, depth + 1) ?? null),
          live,
        )
      : this.captureObject(live, undefined, depth);
    if (snapshot.isFlat) this.flatSnapshots.set(live, snapshot);
    return snapshot;
  }

  private captureObject(live: object, old: Container | undefined, depth: number): Container {
    let keys = Object.keys(live);
    const oldKeys = old?.keys ?? [];
    const oldValues = old?.values ?? [];
    let origins = old && matchKeys(keys, oldKeys);
    let values = new Array<Snapshot | undefined>(keys.length);
    let hasGaps = false;
    for (let index = 0; index < keys.length; index++) {
      const key = keys[index] as string;
      const origin = origins ? (origins[index] as number) : old ? index : NEW;
      const before = origin === NEW ? undefined : oldValues[origin];
      const value = this.capture((live as Record<string, unknown>)[key], key, before, depth + 1);
      values[index] = value;
      if (value === undefined) hasGaps = true;
    }
    if (hasGaps) {
      keys = keys.filter((_key, index) => values[index] !== undefined);
      values = values.filter((value) => value !== undefined);
      origins = old && matchKeys(keys, oldKeys);
    }
    if (old && !origins && haveSameItems(values, oldValues)) return old;
    const snapshot = new Container(old && !origins ? oldKeys : keys, values as Snapshot[], live);
    snapshot.origins = origins;
    return snapshot;
  }

  private captureList(live: unknown[], old: Container, depth: number): Container {
    const oldValues = old.values;
    const shorter = Math.min(live.length, oldValues.length);
    let start = 0;
    while (start < shorter && this.isUnchanged(live[start], oldValues[start])) start++;
    if (start === live.length && start === oldValues.length) return old;

    const origins = matchItems(live, oldValues, start, this.scale);
    const values = new Array<Snapshot>(live.length);
    let hasMoved = live.length !== oldValues.length;
    for (let index = 0; index < start; index++) values[index] = oldValues[index] as Snapshot;
    for (let index = start; index < live.length; index++) {
      const origin = origins[index] as number;
      values[index] =
        this.capture(live[index], index, origin === NEW ? undefined : oldValues[origin], depth + 1) ?? null;
      if (origin !== index) hasMoved = true;
    }
    if (!hasMoved && haveSameItems(values, oldValues)) return old;
    const snapshot = new Container(undefined, values, live);
    if (hasMoved) snapshot.origins = origins;
    return snapshot;
  }
}
