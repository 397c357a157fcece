// The kinds of object that views hold. A kind that is compared often gets loops of its own.
import { type Cells, MAX_COLUMNS, type Rows } from './cells.js';
import { type CompiledShape, compileShape } from './compile-shape.js';

const MAX_SIGNATURE_LENGTH = 400;
const MAX_SHAPES = 1000;
/** By then the comparisons have cost more than compiling will. */
export const USES_BEFORE_COMPILING = 2000;

/** The keys that objects of one kind have, in order. */
export class Shape {
  readonly keys: string[];
  readonly idColumn: number;
  private uses = 0;
  private compiled: CompiledShape | undefined;

  constructor(keys: string[]) {
    this.keys = keys;
    this.idColumn = keys.indexOf('id');
  }

  /** How many of `most` items in a row, from `index` on, equal those in `rows` from `cursor` on. */
  countEqual(items: unknown[], index: number, rows: Rows, cursor: number, most: number): number {
    if (this.compiled) return this.compiled.countEqual(items, index, rows, cursor, most);
    let count = 0;
    while (count < most && this.isEqual(items[index + count], rows, rows.order[cursor + count] as number))
      count++;
    this.countUses(count + 1);
    return count;
  }

  /** A quick way to copy an item's fields. False leaves it to the general way. */
  read(live: unknown, prototype: unknown, cells: Cells): boolean {
    if (this.compiled) return this.compiled.read(live, prototype, cells);
    this.countUses(1);
    return false;
  }

  /** A quick test with no side effects. It may say no to an equal value, such as one with `toJSON`. */
  isEqual(live: unknown, { numbers, others, prototype }: Rows, row: number): boolean {
    if (typeof live !== 'object' || live === null) return false;
    if ((live as { toJSON?: unknown }).toJSON !== undefined || Object.getPrototypeOf(live) !== prototype)
      return false;
    const { keys } = this;
    let column = 0;
    for (const key in live) {
      // biome-ignore lint/suspicious/noPrototypeBuiltins: V8 removes this form of the check from a for-in loop
      if (!Object.prototype.hasOwnProperty.call(live, key) || key !== keys[column]) return false;
      const value = (live as Record<string, unknown>)[key];
      const at = row * keys.length + column++;
      if (typeof value === 'number' ? value !== numbers[at] : !others || value !== others[at]) return false;
    }
    return column === keys.length;
  }

  private countUses(count: number): void {
    if (this.uses >= USES_BEFORE_COMPILING) return;
    this.uses += count;
    if (this.uses >= USES_BEFORE_COMPILING) this.compiled = compileShape(this.keys);
  }
}

const keysBySignature = new Map<string, string[]>();
const shapes = new WeakMap<string[], Shape>();

/** The one array that stands for these keys. */
export function internKeys(keys: string[]): string[] {
  if (keys.length === 0 || keys.length > MAX_COLUMNS) return keys;
  const signature = JSON.stringify(keys);
  if (signature.length > MAX_SIGNATURE_LENGTH) return keys;
  const known = keysBySignature.get(signature);
  if (known) return known;
  // Objects that serve as maps bring new keys for ever.
  if (keysBySignature.size === MAX_SHAPES) keysBySignature.clear();
  keysBySignature.set(signature, keys);
  shapes.set(keys, new Shape(keys));
  return keys;
}

export const shapeOf = (keys: string[]): Shape | undefined => shapes.get(keys);
