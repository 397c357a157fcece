import type { Area } from './area.js';

/** What `find` has found, until any grid is asked again. */
export const found = { indexes: new Int32Array(256) };

/**
 * Finds the items of a list that lie in an area. Its cells wrap around, so the world needs no bounds, and an item that
 * is parked far away costs nothing.
 */
export class Grid {
  /** Each item's x and y, in turn. NaN is in no area. */
  private places: Float64Array = new Float64Array(0);
  private count = 0;
  /** The items' indexes, sorted by cell, and where each cell's begin. */
  private sorted = new Int32Array(0);
  private starts = new Int32Array(0);
  private isSorted = false;
  /** Cells on each axis: a power of two. */
  private side = 1;
  private cellsPerUnit = 1;
  /** For the geometric mean of the ranges that were asked for since the last sorting. */
  private logRanges = 0;
  private ranges = 0;

  /** Takes the places of the first `count` items. Call it again when any has changed. */
  place(places: Float64Array, count: number): void {
    this.places = places;
    this.count = count;
    this.isSorted = false;
  }

  /** In the list's order, which depends on no item that is out of sight. */
  findInOrder(area: Area): number[] {
    const count = this.find(area);
    return Array.from(found.indexes.subarray(0, count).sort());
  }

  /** Returns how many items are in the area, and puts their indexes into `found`, in any order. */
  find({ x, y, range }: Area): number {
    if (!(range > 0)) return 0;
    if (found.indexes.length <= this.count) found.indexes = new Int32Array(2 * this.count);
    if (range < Infinity) {
      this.logRanges += Math.log2(range);
      this.ranges += 1;
    }
    if (!this.isSorted) this.sort();
    const { places, sorted, starts, side, cellsPerUnit } = this;
    const left = Math.floor((x - range) * cellsPerUnit);
    const top = Math.floor((y - range) * cellsPerUnit);
    const columns = spanOf(left, Math.floor((x + range) * cellsPerUnit), side);
    const rows = spanOf(top, Math.floor((y + range) * cellsPerUnit), side);
    const { indexes } = found;
    let count = 0;
    for (let row = 0; row < rows; row++) {
      const rowStart = (((top | 0) + row) & (side - 1)) * side;
      // A row's cells lie side by side, in two stretches if they wrap.
      for (let first = left & (side - 1), rest = columns; rest > 0; first = 0) {
        const length = Math.min(rest, side - first);
        const end = starts[rowStart + first + length] as number;
        for (let at = starts[rowStart + first] as number; at < end; at++) {
          const index = sorted[at] as number;
          const across = Math.abs((places[2 * index] as number) - x);
          const down = Math.abs((places[2 * index + 1] as number) - y);
          // With no branch, since the processor could not foresee it.
          indexes[count] = index;
          count += Number(across < range) & Number(down < range);
        }
        rest -= length;
      }
    }
    return count;
  }

  /** A counting sort. Doing it anew takes a few nanoseconds an item, and leaves no state to get wrong. */
  private sort(): void {
    const { places, count } = this;
    // A cell is half a usual range wide, so an area covers about five on each axis.
    if (this.ranges > 0)
      this.cellsPerUnit = Math.min(2 / 2 ** (this.logRanges / this.ranges), Number.MAX_VALUE);
    this.logRanges = this.ranges = 0;
    this.side = 2 ** Math.ceil(Math.log2(1 + count / 2) / 2);
    const { side, cellsPerUnit } = this;
    if (this.sorted.length < count) this.sorted = new Int32Array(count + (count >> 2));
    if (this.starts.length === side * side + 1) this.starts.fill(0);
    else this.starts = new Int32Array(side * side + 1);
    const { sorted, starts } = this;
    // The result of the last search is no longer needed, so its array holds each item's cell.
    const cells = found.indexes;
    for (let index = 0; index < count; index++) {
      const column = Math.floor((places[2 * index] as number) * cellsPerUnit) & (side - 1);
      const row = Math.floor((places[2 * index + 1] as number) * cellsPerUnit) & (side - 1);
      const cell = row * side + column;
      cells[index] = cell;
      (starts[cell] as number)++;
    }
    for (let cell = 1; cell < starts.length; cell++) (starts[cell] as number) += starts[cell - 1] as number;
    for (let index = count - 1; index >= 0; index--)
      sorted[--(starts[cells[index] as number] as number)] = index;
    this.isSorted = true;
  }
}

/** How many cells lie from the first to the last. All of them if that is too large to tell. */
const spanOf = (first: number, last: number, side: number): number =>
  last - first < side ? last - first + 1 : side;
