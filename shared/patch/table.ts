// Most of a large view is lists of flat objects of one kind. A shadow for each would be four pointers from its numbers,
// and a tick later none of them is in the processor's cache. So such a list is kept as rows, side by side.
import type { Cells, Rows } from './cells.js';
import { asId, NEW, type Primitive } from './format.js';
import type { Shape } from './shapes.js';

/** A table with this many more free rows than twice its items is worth making anew. */
const SPARE_ROWS = 32;
/** In `others`, where the cell is a number. No value that is looked for there equals it. */
const IS_NUMBER = 0;

/** A list's old order, while it is being given its new one. */
let oldOrder = new Int32Array(256);

/** The encoder's copy of a list whose items all have the same keys, and no container in them. */
export class Table implements Rows {
  readonly shape: Shape;
  readonly width: number;
  /** A row stays where it is while its item is in the list. */
  readonly order: number[] = [];
  readonly numbers: number[] = [];
  others: Primitive[] | undefined = undefined;
  prototype: unknown = Object.prototype;
  /** For each row, each cell's last change, and then a bit for each cell that was last edited. */
  history: number[] | undefined = undefined;
  /** The game's own object, for each row that has no `id`. */
  private sources: (object | undefined)[] | undefined = undefined;
  /** A free row's first cell holds the next free row. */
  private firstFree = NEW;

  constructor(shape: Shape) {
    this.shape = shape;
    this.width = shape.keys.length;
  }

  get length(): number {
    return this.order.length;
  }

  private get rowCount(): number {
    return (this.numbers.length / this.width) | 0;
  }

  get isSparse(): boolean {
    return this.rowCount > 3 * this.order.length + SPARE_ROWS;
  }

  identityAt(index: number): unknown {
    const row = this.order[index] as number;
    return this.idOf(row) ?? this.sources?.[row];
  }

  holds(index: number, item: object, id: unknown): boolean {
    return this.identityAt(index) === (id ?? item);
  }

  indexOf(identity: unknown, from: number, to: number): number {
    const { order, numbers, width } = this;
    const { idColumn } = this.shape;
    if (typeof identity === 'number' && idColumn >= 0) {
      for (let index = from; index < to; index++)
        if (numbers[(order[index] as number) * width + idColumn] === identity) return index;
    } else for (let index = from; index < to; index++) if (this.identityAt(index) === identity) return index;
    return NEW;
  }

  isSameAt(index: number, item: unknown): boolean {
    return this.shape.isEqual(item, this, this.order[index] as number);
  }

  countEqual(items: unknown[], index: number, cursor: number, most: number): number {
    return this.shape.countEqual(items, index, this, cursor, most);
  }

  cell(row: number, column: number): Primitive {
    const at = row * this.width + column;
    const number = this.numbers[at] as number;
    return Number.isNaN(number) ? (this.others?.[at] as Primitive) : number;
  }

  cells(row: number): Primitive[] {
    return this.shape.keys.map((_key, column) => this.cell(row, column));
  }

  setCell(row: number, column: number, value: Primitive): void {
    const at = row * this.width + column;
    if (typeof value === 'number') {
      if (this.others) this.others[at] = IS_NUMBER;
      this.numbers[at] = value;
    } else {
      this.numbers[at] = Number.NaN;
      this.others ??= Array.from(this.numbers, (): Primitive => IS_NUMBER);
      this.others[at] = value;
    }
  }

  /** Call it when a row's cells have been set from `source`. */
  identify(row: number, source: object): void {
    if (this.idOf(row) !== undefined) return;
    this.sources ??= new Array(this.rowCount).fill(undefined);
    this.sources[row] = source;
  }

  /** Makes the history, if there is none yet. */
  openHistory(): number[] {
    this.history ??= new Array<number>(this.historyStart(this.rowCount)).fill(0);
    return this.history;
  }

  historyStart(row: number): number {
    return row * (this.width + 1);
  }

  /** Returns the new row, which is no item's until it is in `order`. */
  addRow(cells: Cells, source: object): number {
    const { width, history } = this;
    let row = this.firstFree;
    if (row === NEW) row = this.grow();
    else this.firstFree = (this.numbers[row * width] as number) | 0;
    for (let column = 0; column < width; column++) this.setCell(row, column, cells.get(column));
    if (history) for (let column = 0; column <= width; column++) history[this.historyStart(row) + column] = 0;
    this.identify(row, source);
    return row;
  }

  /** Puts the items in their new order, with the rows in `added` for the new ones, and frees the rows that are left. */
  rearrange(runs: number[], added: number[]): void {
    const { order } = this;
    const oldCount = order.length;
    if (oldOrder.length < oldCount) oldOrder = new Int32Array(2 * oldCount);
    const old = oldOrder;
    for (let index = 0; index < oldCount; index++) old[index] = order[index] as number;
    let count = 0;
    let taken = 0;
    for (let at = 0; at < runs.length; at += 2) {
      let origin = runs[at] as number;
      if (origin === NEW) order[count++] = added[taken++] as number;
      else
        for (const end = origin + (runs[at + 1] as number); origin < end; origin++) {
          order[count++] = old[origin] as number;
          old[origin] = NEW;
        }
    }
    while (order.length > count) order.pop();
    if (count - taken === oldCount) return;
    for (let index = 0; index < oldCount; index++) if (old[index] !== NEW) this.free(old[index] as number);
  }

  private idOf(row: number): string | number | undefined {
    const { idColumn } = this.shape;
    return idColumn < 0 ? undefined : asId(this.cell(row, idColumn));
  }

  private grow(): number {
    const row = this.rowCount;
    for (let column = 0; column < this.width; column++) {
      this.numbers.push(Number.NaN);
      this.others?.push(IS_NUMBER);
    }
    this.sources?.push(undefined);
    return row;
  }

  private free(row: number): void {
    if (this.sources) this.sources[row] = undefined;
    this.numbers[row * this.width] = this.firstFree;
    this.firstFree = row;
  }
}
