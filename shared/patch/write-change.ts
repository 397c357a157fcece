// Writes how one snapshot became the next, and hands the history on from the one to the other.
import type { BitWriter } from './bit-writer.js';
import { END, INSERT, KEEP, KEEP_ORDER, MASK_LIMIT, SEEK } from './format.js';
import { NEW } from './match.js';
import { type Container, haveSameItems, isContainer, type Snapshot } from './snapshot.js';
import { writeNumberChange, writeValue } from './write-value.js';

/** `value` was captured against `old`, and differs from it. Returns the new velocity. */
export function writeChange(
  out: BitWriter,
  old: Snapshot,
  velocity: number,
  value: Snapshot,
  scale: number,
): number {
  if (typeof old === 'number' && typeof value === 'number') {
    writeNumberChange(out, old, velocity, value, scale);
    return value - old;
  }
  if (typeof old === 'string' && typeof value === 'string') {
    let kept = 0;
    while (kept < old.length && old.charCodeAt(kept) === value.charCodeAt(kept)) kept++;
    // Half of a surrogate pair would have to be escaped.
    if ((value.charCodeAt(kept) & 0xfc00) === 0xdc00 && kept > 0) kept--;
    out.bits(0, 1);
    out.unsigned(kept);
    out.text(value.slice(kept));
  } else if (isContainer(old) && isContainer(value) && !old.keys === !value.keys) {
    writeContainerChange(out, old, value, scale);
  } else {
    if (typeof old === 'number' || isContainer(old)) out.bits(0b111, 3);
    else if (typeof old === 'string') out.bits(1, 1);
    writeValue(out, value, undefined, scale);
  }
  return 0;
}

function writeContainerChange(out: BitWriter, old: Container, next: Container, scale: number): void {
  const { origins } = next;
  const before = old.values;
  const after = origins ? inOldOrder(before, next.values, origins) : next.values;
  const edited = findEdited(before, after, old.edited);
  if (!origins && edited === old.edited) out.bits(0, 1);
  else {
    if (origins) out.bits(0b110, 3);
    else out.bits(0b10, 2);
    writeIndexes(out, edited, before.length);
  }

  let { velocities } = old;
  for (const index of edited) {
    const velocity = velocities ? (velocities[index] as number) : 0;
    const change = writeChange(out, before[index] as Snapshot, velocity, after[index] as Snapshot, scale);
    if (change === velocity) continue;
    velocities ??= new Array<number>(before.length).fill(0);
    velocities[index] = change;
  }

  if (origins) {
    writeLayout(out, origins, next.keys, next.values, after, scale);
    const moved = velocities;
    next.velocities = moved && origins.map((origin) => (origin === NEW ? 0 : (moved[origin] as number)));
    next.origins = undefined;
  } else {
    next.velocities = velocities;
    next.edited = edited;
  }
}

/** The old children as they are once edited, which comes before any is moved or dropped. */
export function inOldOrder(before: Snapshot[], values: Snapshot[], origins: number[]): Snapshot[] {
  const after = before.slice();
  for (let index = 0; index < origins.length; index++) {
    const origin = origins[index] as number;
    if (origin !== NEW) after[origin] = values[index] as Snapshot;
  }
  return after;
}

/** Returns `last` itself if the same children differ again. */
function findEdited(before: Snapshot[], after: Snapshot[], last: number[] | undefined): number[] {
  const edited: number[] = [];
  for (let index = 0; index < before.length; index++) if (before[index] !== after[index]) edited.push(index);
  return last && haveSameItems(edited, last) ? last : edited;
}

/** Names some of `count` children, given in rising order. */
export function writeIndexes(out: BitWriter, indexes: number[], count: number): void {
  if (count <= MASK_LIMIT) {
    let mask = 0;
    for (const index of indexes) mask |= 1 << (count - 1 - index);
    out.bits(mask, count);
    return;
  }
  let cursor = 0;
  for (let at = 0; at < indexes.length; ) {
    const first = indexes[at] as number;
    const length = runLength(indexes, at);
    out.bits(1, 1);
    out.unsigned(first - cursor);
    out.unsigned(length - 1);
    cursor = first + length;
    at += length;
  }
  out.bits(0, 1);
}

function runLength(indexes: number[], start: number): number {
  let end = start + 1;
  while (end < indexes.length && indexes[end] === (indexes[end - 1] as number) + 1) end++;
  return end - start;
}

/** Builds the new children from runs of the old ones and from new values. */
export function writeLayout(
  out: BitWriter,
  origins: number[],
  keys: string[] | undefined,
  values: Snapshot[],
  old: Snapshot[],
  scale: number,
): void {
  let cursor = 0;
  for (let index = 0; index < origins.length; ) {
    const origin = origins[index] as number;
    if (origin === NEW) {
      out.bits(INSERT, 2);
      if (keys) out.text(keys[index] as string);
      writeValue(out, values[index] as Snapshot, index > 0 ? values[index - 1] : old[0], scale);
      index++;
      continue;
    }
    const length = runLength(origins, index);
    seek(out, origin - cursor);
    index += length;
    cursor = origin + length;
    // END keeps all that follows the cursor.
    if (index === origins.length && cursor === old.length) break;
    out.bits(KEEP, 2);
    out.unsigned(length - 1, KEEP_ORDER);
  }
  seek(out, old.length - cursor);
  out.bits(END, 2);
}

function seek(out: BitWriter, distance: number): void {
  if (distance === 0) return;
  out.bits(SEEK, 2);
  out.signed(distance - 1, 0);
}
