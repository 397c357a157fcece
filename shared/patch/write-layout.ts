// Writes which of a container's children are edited, and how they are then arranged.
import type { BitWriter } from './bit-writer.js';
import { END, INSERT, KEEP, KEEP_ORDER, MASK_LIMIT, NEW, SEEK } from './format.js';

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
    let length = 1;
    while (at + length < indexes.length && indexes[at + length] === first + length) length++;
    out.bits(1, 1);
    out.unsigned(first - cursor);
    out.unsigned(length - 1);
    cursor = first + length;
    at += length;
  }
  out.bits(0, 1);
}

/** `writeNew` writes the child that is new at an index, with its key if it has one. */
export function writeLayout(
  out: BitWriter,
  runs: number[],
  oldCount: number,
  writeNew: (index: number) => void,
): void {
  let cursor = 0;
  let index = 0;
  for (let at = 0; at < runs.length; at += 2) {
    const origin = runs[at] as number;
    const length = runs[at + 1] as number;
    if (origin === NEW) {
      out.bits(INSERT, 2);
      writeNew(index++);
      continue;
    }
    seek(out, origin - cursor);
    index += length;
    cursor = origin + length;
    // END keeps all that follows the cursor.
    if (at + 2 === runs.length && cursor === oldCount) break;
    out.bits(KEEP, 2);
    out.unsigned(length - 1, KEEP_ORDER);
  }
  seek(out, oldCount - cursor);
  out.bits(END, 2);
}

function seek(out: BitWriter, distance: number): void {
  if (distance === 0) return;
  out.bits(SEEK, 2);
  out.signed(distance - 1, 0);
}

/** The old items in their new order, with `filler` for each new one. */
export function rearrange<Item>(old: Item[], runs: number[], count: number, filler: Item): Item[] {
  const items = new Array<Item>(count);
  let index = 0;
  for (let at = 0; at < runs.length; at += 2) {
    let origin = runs[at] as number;
    if (origin === NEW) items[index++] = filler;
    else
      for (const end = index + (runs[at + 1] as number); index < end; )
        items[index++] = old[origin++] as Item;
  }
  return items;
}
