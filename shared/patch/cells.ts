// The fields of flat objects, in arrays. Numbers have one to themselves, in which V8 stores them unboxed.
import type { Primitive } from './format.js';

export const MAX_COLUMNS = 16;

/** One item's fields. Where a field is no number, `numbers` has NaN, and `others` the value. */
export class Cells {
  readonly numbers = new Float64Array(MAX_COLUMNS);
  readonly others = new Array<Primitive>(MAX_COLUMNS).fill(null);

  get(column: number): Primitive {
    const number = this.numbers[column] as number;
    return Number.isNaN(number) ? (this.others[column] as Primitive) : number;
  }

  set(column: number, value: Primitive): void {
    this.numbers[column] = typeof value === 'number' ? value : Number.NaN;
    if (typeof value !== 'number') this.others[column] = value;
  }
}

/** The fields of a list's items, row after row. */
export interface Rows {
  /** Each item's row. */
  readonly order: number[];
  /** NaN where a cell is no number. It is then in `others`, which has a number for every other cell. */
  readonly numbers: number[];
  readonly others: Primitive[] | undefined;
  /** That of the items, which is known to make neither a list nor a boxed value. */
  readonly prototype: unknown;
}
