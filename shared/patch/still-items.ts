// To read an item's numbers from its shadow follows four pointers, and a tick later none of them is in the processor's
// cache. So a list also keeps the numbers of the items that stand still side by side.
import { NEW } from './format.js';

const scratch: number[] = [];

/** A row for each item of a list. The row of an item that is not known to stand still begins with NaN. */
export class StillItems {
  /** Only items with these keys have a row. */
  readonly keys: string[];
  readonly rows: number[];

  constructor(keys: string[], count: number) {
    this.keys = keys;
    this.rows = new Array<number>(count * keys.length).fill(Number.NaN);
  }

  remember(index: number, values: number[]): void {
    for (let at = 0; at < values.length; at++) this.rows[index * values.length + at] = values[at] as number;
  }

  forget(index: number): void {
    this.rows[index * this.keys.length] = Number.NaN;
  }

  /** Follows the list into its new order. */
  rearrange(runs: number[]): void {
    const { rows } = this;
    const width = this.keys.length;
    let length = 0;
    for (let at = 0; at < runs.length; at += 2) {
      const origin = runs[at] as number;
      const end = length + (runs[at + 1] as number) * width;
      if (origin === NEW) while (length < end) scratch[length++] = Number.NaN;
      else for (let from = origin * width; length < end; ) scratch[length++] = rows[from++] as number;
    }
    rows.length = length;
    for (let at = 0; at < length; at++) rows[at] = scratch[at] as number;
  }
}
