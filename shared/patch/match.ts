// Pairs the children of a container with those that it had a tick ago. Any pairing gives a correct frame, as long as
// it uses no old child twice; a good one gives a short frame.
import { asId, NEW } from './format.js';

const UNDECIDED = -2;
/** How many items may come or go in one place, for the items after them to be recognized by value. */
const MAX_SHIFT = 8;
const MAX_FAILED_SHIFTS = 4;
/** A few scans of a list cost less than an index of it. */
const MAX_SCANS = 6;

/** How a container's children follow from its old ones. */
export interface Matching {
  /** Pairs of an old index (or NEW) and a length, which make up the new order. Undefined if it is the old order. */
  runs: number[] | undefined;
  /** Pairs of an old index and a new one, in the old order, for the children that may have changed. */
  suspects: number[];
}

/** The items that a list had. Every index is below `length`. */
export interface OldItems {
  readonly length: number;
  /** An item's `id`, or else the game's own object. Undefined for one that is no container. */
  identityAt(index: number): unknown;
  /** Whether the old item is this one, by its `id` or as the same object. */
  holds(index: number, item: object, id: unknown): boolean;
  /** NEW if no item from `from` up to `to` has this identity. */
  indexOf(identity: unknown, from: number, to: number): number;
  isSameAt(index: number, item: unknown): boolean;
  /** How many of `most` items in a row, from `index` on, equal the old ones from `cursor` on. It may stop at a container. */
  countEqual(items: unknown[], index: number, cursor: number, most: number): number;
}

function toRuns(origins: number[], oldCount: number): number[] | undefined {
  const runs: number[] = [];
  for (let index = 0; index < origins.length; ) {
    const first = index++;
    const origin = origins[first] as number;
    if (origin !== NEW) while (origins[index] === origin + index - first) index++;
    runs.push(origin, index - first);
  }
  return isOldOrder(runs, oldCount) ? undefined : runs;
}

const isOldOrder = (runs: number[], oldCount: number): boolean =>
  runs.length === 0 ? oldCount === 0 : runs.length === 2 && runs[0] === 0 && runs[1] === oldCount;

export function toMatching(origins: number[], oldCount: number): Matching {
  const places = new Array<number>(oldCount).fill(NEW);
  for (let index = 0; index < origins.length; index++)
    if (origins[index] !== NEW) places[origins[index] as number] = index;
  const suspects: number[] = [];
  for (let origin = 0; origin < oldCount; origin++)
    if (places[origin] !== NEW) suspects.push(origin, places[origin] as number);
  return { runs: toRuns(origins, oldCount), suspects };
}

/** Each key's old index, or NEW. */
export function matchKeys(keys: string[], oldKeys: string[]): number[] {
  let indexes: Map<string, number> | undefined;
  let scans = 0;
  let cursor = 0;
  return keys.map((key) => {
    let origin = cursor;
    if (oldKeys[cursor] !== key) {
      if (scans++ === MAX_SCANS) indexes = new Map(oldKeys.map((oldKey, index) => [oldKey, index]));
      origin = indexes ? (indexes.get(key) ?? NEW) : oldKeys.indexOf(key);
    }
    if (origin !== NEW) cursor = origin + 1;
    return origin;
  });
}

/** Matches a list's items by `id`, else by identity, else by value or place. */
export const matchItems = (items: unknown[], old: OldItems): Matching =>
  matchInOrder(items, old) ?? matchInAnyOrder(items, old);

/** One pass for the usual list, in which a few items came or went and the rest kept their order. */
function matchInOrder(items: unknown[], old: OldItems): Matching | undefined {
  const { length } = old;
  const runs: number[] = [];
  const suspects: number[] = [];
  let runStart = 0;
  let cursor = 0;
  let scans = 0;
  for (let index = 0; index < items.length; ) {
    const equal = old.countEqual(items, index, cursor, Math.min(items.length - index, length - cursor));
    index += equal;
    cursor += equal;
    if (index === items.length) break;
    const item = items[index];
    if (typeof item !== 'object' || item === null) return undefined;
    const id = idOf(item);
    if (cursor < length && old.holds(cursor, item, id)) suspects.push(cursor++, index++);
    else if (cursor < length && id === undefined && old.isSameAt(cursor, item)) {
      cursor++;
      index++;
    } else {
      const found = scan(old, cursor, id ?? item);
      if (found !== NEW && found <= cursor) return undefined;
      // With no id, it may be the old item made anew, unless that one comes next.
      if (
        found === NEW &&
        !hasVisibleId(item, id) &&
        cursor < length &&
        !old.isSameAt(cursor, items[index + 1])
      )
        return undefined;
      // A scan that ends soon is paid for by the items that it passes.
      if (found === NEW && ++scans > MAX_SCANS) return undefined;
      if (cursor > runStart) runs.push(runStart, cursor - runStart);
      if (found === NEW) {
        runs.push(NEW, 1);
        index++;
      } else cursor = found;
      runStart = cursor;
    }
  }
  if (cursor > runStart) runs.push(runStart, cursor - runStart);
  return { runs: isOldOrder(runs, length) ? undefined : runs, suspects };
}

function matchInAnyOrder(items: unknown[], old: OldItems): Matching {
  const origins = new Array<number>(items.length);
  const isTaken = new Array<boolean>(old.length);
  let indexes: Map<unknown, number> | undefined;
  let scans = 0;
  let cursor = 0;
  let hasUndecided = false;
  for (let index = 0; index < items.length; index++) {
    const item = items[index];
    let origin = UNDECIDED;
    if (typeof item === 'object' && item !== null) {
      const id = idOf(item);
      if (cursor < old.length && !isTaken[cursor] && old.holds(cursor, item, id)) origin = cursor;
      else {
        if (scans++ === MAX_SCANS) indexes = indexItems(old);
        const found = indexes ? (indexes.get(id ?? item) ?? NEW) : scan(old, cursor, id ?? item);
        if (found === NEW) origin = hasVisibleId(item, id) ? NEW : UNDECIDED;
        else if (!isTaken[found]) origin = found;
        // Items that look alike stay put, or a frame would tell how face-down cards were shuffled.
        if (origin >= 0 && id === undefined && index < old.length && !isTaken[index])
          if (old.isSameAt(index, item)) origin = index;
      }
    }
    origins[index] = origin;
    if (origin >= 0) {
      isTaken[origin] = true;
      cursor = origin + 1;
    } else if (origin === UNDECIDED) hasUndecided = true;
  }
  if (hasUndecided) matchByPlace(items, old, origins, isTaken);
  return toMatching(origins, old.length);
}

const hasVisibleId = (item: object, id: unknown): boolean =>
  id !== undefined && Object.prototype.propertyIsEnumerable.call(item, 'id');

function idOf(item: { id?: unknown; toJSON?: unknown }): string | number | undefined {
  return item.toJSON === undefined ? asId(item.id) : undefined;
}

/** Looks from the cursor on, where the item mostly is, and then before it. */
function scan(old: OldItems, cursor: number, identity: unknown): number {
  const found = old.indexOf(identity, cursor, old.length);
  return found === NEW ? old.indexOf(identity, 0, cursor) : found;
}

function indexItems(old: OldItems): Map<unknown, number> {
  const indexes = new Map<unknown, number>();
  for (let index = old.length - 1; index >= 0; index--) indexes.set(old.identityAt(index), index);
  return indexes;
}

/** Gives each undecided item the old one after its neighbour's, and notices when a queue or a trail has shifted. */
function matchByPlace(items: unknown[], old: OldItems, origins: number[], isTaken: boolean[]): void {
  const isEqual = (index: number, origin: number): boolean =>
    origins[index] === UNDECIDED &&
    origin < old.length &&
    !isTaken[origin] &&
    old.isSameAt(origin, items[index]);
  const startsRun = (index: number, origin: number): boolean =>
    isEqual(index, origin) &&
    (index + 1 === items.length || origin + 1 === old.length || isEqual(index + 1, origin + 1));

  let failures = 0;
  let cursor = 0;
  for (let index = 0; index < items.length; index++) {
    if (origins[index] === UNDECIDED) {
      const isEven = items.length - index === old.length - cursor;
      if (
        failures < MAX_FAILED_SHIFTS &&
        !isEqual(index, cursor) &&
        !(isEven && isEqual(index + 1, cursor + 1))
      ) {
        let shift = 1;
        while (shift <= MAX_SHIFT && !startsRun(index, cursor + shift) && !startsRun(index + shift, cursor))
          shift++;
        if (shift > MAX_SHIFT) failures++;
        else if (startsRun(index, cursor + shift)) cursor += shift;
        else origins[index] = NEW;
      }
      if (origins[index] === UNDECIDED)
        origins[index] = cursor < old.length && !isTaken[cursor] ? cursor : NEW;
    }
    const origin = origins[index] as number;
    if (origin === NEW) continue;
    isTaken[origin] = true;
    cursor = origin + 1;
  }
}
