import { type Area, isIn, NOWHERE } from './area.js';

/** Each item's cell, while a grid is being sorted. */
let cells = new Int32Array(256);

/**
 * Finds the items of a list that lie in an area. Its cells wrap around, so the world needs no bounds, and an item that
 * is parked far away costs nothing.
 */
export class Grid {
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

  /**
   * The indexes of the items in the area, less those whose `oldPlaces` were in `oldArea`. They come in the list's order,
   * which depends on no item that is out of sight.
   */
  find({ x, y, range }: Area, oldArea = NOWHERE, oldPlaces = this.places): number[] {
    const found: number[] = [];
    if (!(range > 0)) return found;
    const { x: oldX, y: oldY, range: oldRange } = oldArea;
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
    for (let row = 0; row < rows; row++) {
      const rowStart = (((top | 0) + row) & (side - 1)) * side;
      // A row's cells lie side by side, in two stretches if they wrap.
      for (let first = left & (side - 1), rest = columns; rest > 0; first = 0) {
        const length = Math.min(rest, side - first);
        const end = starts[rowStart + first + length] as number;
        for (let at = starts[rowStart + first] as number; at < end; at++) {
          const index = sorted[at] as number;
          if (isIn(places, index, x, y, range) && !isIn(oldPlaces, index, oldX, oldY, oldRange))
            found.push(index);
        }
        rest -= length;
      }
    }
    return found.length > 1 ? found.sort((first, second) => first - second) : found;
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
    if (cells.length < count) cells = new Int32Array(2 * count);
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
