// Pairs the children of a container with those that it had a tick ago. Any pairing gives a correct frame, as long as
// it uses no old child twice; a good one gives a short frame.
import { asId, type Container, haveSameItems, isContainer, isSame, type Snapshot } from './snapshot.js';

export const NEW = -1;
const UNDECIDED = -2;
/** How many items may come or go in one place, for the items after them to be recognized by value. */
const MAX_SHIFT = 8;
const MAX_FAILED_SHIFTS = 4;
/** A few scans of a list cost less than an index of it. */
const MAX_SCANS = 6;

/** Each key's old index or NEW; undefined if the keys are as they were. */
export function matchKeys(keys: string[], oldKeys: string[]): number[] | undefined {
  if (haveSameItems(keys, oldKeys)) return undefined;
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

/** Each item's old index or NEW: by `id`, else by identity, else by value or place. The first `start` are unchanged. */
export function matchItems(items: unknown[], old: Snapshot[], start: number, scale: number): number[] {
  const origins = new Array<number>(items.length);
  const isTaken = new Array<boolean>(old.length);
  let indexes: Map<unknown, number> | undefined;
  let scans = 0;
  let cursor = start;
  let hasUndecided = false;
  for (let index = 0; index < start; index++) {
    origins[index] = index;
    isTaken[index] = true;
  }

  for (let index = start; index < items.length; index++) {
    const item = items[index];
    let origin = UNDECIDED;
    if (typeof item === 'object' && item !== null) {
      const expected = cursor < old.length && !isTaken[cursor] ? old[cursor] : undefined;
      if (isContainer(expected) && expected.source === item) origin = cursor;
      else {
        const id = idOf(item);
        if (id !== undefined && isContainer(expected) && expected.id === id) origin = cursor;
        else {
          if (scans++ === MAX_SCANS) indexes = indexItems(old, start);
          const found = indexes ? (indexes.get(id ?? item) ?? NEW) : scan(old, start, cursor, id ?? item);
          if (found === NEW) origin = id !== undefined && isEnumerable.call(item, 'id') ? NEW : UNDECIDED;
          else if (!isTaken[found]) origin = found;
          // Items that look alike stay put, or a frame would tell how face-down cards were shuffled.
          if (origin >= 0 && id === undefined && index < old.length && !isTaken[index])
            if (isSame(item, old[index] as Snapshot, scale)) origin = index;
        }
      }
    }
    origins[index] = origin;
    if (origin >= 0) {
      isTaken[origin] = true;
      cursor = origin + 1;
    } else if (origin === UNDECIDED) hasUndecided = true;
  }
  if (hasUndecided) matchByPlace(items, old, origins, isTaken, scale);
  return origins;
}

const { propertyIsEnumerable: isEnumerable } = Object.prototype;

function idOf(item: { id?: unknown; toJSON?: unknown }): string | number | undefined {
  return item.toJSON === undefined ? asId(item.id) : undefined;
}

const identityOf = (item: Container): unknown => item.id ?? item.source;

/** Looks from the cursor on, where the item mostly is, and then before it. */
function scan(old: Snapshot[], start: number, cursor: number, identity: unknown): number {
  for (let count = start, index = cursor; count < old.length; count++, index++) {
    if (index >= old.length) index = start;
    const item = old[index];
    if (isContainer(item) && identityOf(item) === identity) return index;
  }
  return NEW;
}

function indexItems(old: Snapshot[], start: number): Map<unknown, number> {
  const indexes = new Map<unknown, number>();
  for (let index = old.length - 1; index >= start; index--) {
    const item = old[index];
    if (isContainer(item)) indexes.set(identityOf(item), index);
  }
  return indexes;
}

/** Gives each undecided item the old one after its neighbour's, and notices when a queue or a trail has shifted. */
function matchByPlace(
  items: unknown[],
  old: Snapshot[],
  origins: number[],
  isTaken: boolean[],
  scale: number,
): void {
  const isEqual = (index: number, origin: number): boolean =>
    origins[index] === UNDECIDED &&
    origin < old.length &&
    !isTaken[origin] &&
    isSame(items[index], old[origin] as Snapshot, scale);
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
