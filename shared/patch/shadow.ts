import { Cells } from './cells.js';
import { asId, NEW, type Primitive, quantize, setField } from './format.js';
import { shapeOf } from './shapes.js';
import { Table } from './table.js';

const SHORTEST_TABLE = 4;

/** The encoder's copy of a value that a client holds. Its numbers are the game's, which the client has rounded. */
export type Shadow = Primitive | Container;

/** An object, or with no `keys` a list. */
export class Container {
  /** The game's own object, by which a list's item is recognized. */
  source: object;
  keys: string[] | undefined;
  values: Shadow[];
  id: string | number | undefined = undefined;
  /** No value is a container. */
  isFlat = true;
  /** The history that the client keeps too: each number's last change, and which children were last edited. */
  velocities: number[] | undefined = undefined;
  edited: number[] | undefined = undefined;
  /** While a list has a table, its items are there and not in `values`. */
  table: Table | undefined = undefined;

  constructor(keys: string[] | undefined, values: Shadow[], source: object) {
    this.source = source;
    this.keys = keys;
    this.values = values;
    this.inspect();
  }

  get length(): number {
    return this.table ? this.table.length : this.values.length;
  }

  /** To be read only. */
  get children(): Shadow[] {
    const { table } = this;
    return table ? table.order.map((row, index) => toContainer(table, row, index)) : this.values;
  }

  /** To be read only. */
  childAt(index: number): Shadow {
    const { table } = this;
    return table ? toContainer(table, table.order[index] as number, index) : (this.values[index] as Shadow);
  }

  identityAt(index: number): unknown {
    const child = this.values[index];
    return isContainer(child) ? (child.id ?? child.source) : undefined;
  }

  holds(index: number, item: object, id: unknown): boolean {
    const child = this.values[index];
    return isContainer(child) && (child.source === item || (id !== undefined && child.id === id));
  }

  indexOf(identity: unknown, from: number, to: number): number {
    for (let index = from; index < to; index++) if (this.identityAt(index) === identity) return index;
    return NEW;
  }

  isSameAt(index: number, item: unknown): boolean {
    return isSame(item, this.values[index] as Shadow);
  }

  countEqual(items: unknown[], index: number, cursor: number, most: number): number {
    for (let count = 0; count < most; count++) {
      const child = this.values[cursor + count] as Shadow;
      // Only flat items get the quick test, or each level of a view would walk all the levels below it.
      if (isContainer(child) && !child.isFlat) return count;
      if (!isSame(items[index + count], child)) return count;
    }
    return most;
  }

  /** Moves a list's items into a table, if they fit one. */
  pack(): void {
    const { values } = this;
    const first = values.length < SHORTEST_TABLE ? undefined : values[0];
    const shape = isContainer(first) && first.keys && shapeOf(first.keys);
    if (!shape) return;
    const fits = (item: Shadow): item is Container =>
      isContainer(item) && item.isFlat && haveSameItems(shape.keys, item.keys);
    if (!values.every(fits)) return;
    const table = new Table(shape);
    for (const item of values) addItem(table, item);
    this.table = table;
    this.values = [];
    this.velocities = undefined;
  }

  unpack(): void {
    if (!this.table) return;
    this.values = this.children;
    this.table = undefined;
  }

  /** Brings `id` and `isFlat` up to date. */
  inspect(): void {
    if (this.table) return;
    const { keys, values } = this;
    const idIndex = keys ? keys.indexOf('id') : -1;
    this.id = idIndex < 0 ? undefined : asId(values[idIndex]);
    this.isFlat = !values.some(isContainer);
  }
}

export const isContainer = (value: Shadow | undefined): value is Container =>
  typeof value === 'object' && value !== null;

/** The columns whose bits are set, in rising order. */
export function columnsOf(bits: number): number[] {
  const columns: number[] = [];
  for (let column = 0; bits >> column !== 0; column++) if (bits & (1 << column)) columns.push(column);
  return columns;
}

const cells = new Cells();

function addItem(table: Table, { values, source, velocities, edited }: Container): void {
  for (let column = 0; column < values.length; column++) cells.set(column, values[column] as Primitive);
  const row = table.addRow(cells, source);
  table.order.push(row);
  if (!edited && !velocities) return;
  const history = table.openHistory();
  const start = table.historyStart(row);
  for (const [column, velocity] of velocities?.entries() ?? []) history[start + column] = velocity;
  history[start + values.length] = edited?.reduce((bits, column) => bits | (1 << column), 0) ?? 0;
}

function toContainer(table: Table, row: number, index: number): Container {
  const { keys } = table.shape;
  const identity = table.identityAt(index);
  const item = new Container(
    keys,
    table.cells(row),
    typeof identity === 'object' ? (identity as object) : keys,
  );
  const history = table.history?.slice(table.historyStart(row), table.historyStart(row + 1));
  const edited = history?.pop();
  if (history?.some((velocity) => velocity !== 0)) item.velocities = history;
  if (edited) item.edited = columnsOf(edited);
  return item;
}

/** A quick test with no side effects. It may say no to an equal value, such as one with `toJSON`. */
export function isSame(live: unknown, shadow: Shadow): boolean {
  if (typeof live !== 'object' || live === null) return live === shadow;
  return isContainer(shadow) && hasSameChildren(live, shadow);
}

function hasSameChildren(live: object, { keys, values, source, table }: Container): boolean {
  if ((live as { toJSON?: unknown }).toJSON !== undefined) return false;
  if (table)
    return (
      Array.isArray(live) &&
      live.length === table.length &&
      table.countEqual(live, 0, 0, live.length) === live.length
    );
  if (keys === undefined) {
    if (!Array.isArray(live) || live.length !== values.length) return false;
    for (let index = 0; index < values.length; index++)
      if (!isSame(live[index], values[index] as Shadow)) return false;
    return true;
  }
  if (live !== source && Object.getPrototypeOf(live) !== Object.prototype) return false;
  let index = 0;
  for (const key in live) {
    // biome-ignore lint/suspicious/noPrototypeBuiltins: V8 removes this form of the check from a for-in loop
    if (!Object.prototype.hasOwnProperty.call(live, key) || index === keys.length || key !== keys[index])
      return false;
    const value = (live as Record<string, unknown>)[key];
    const held = values[index++] as Shadow;
    // Apart, each of these comparisons is compiled for its own type.
    if (typeof value === 'number') {
      if (typeof held !== 'number' || value !== held) return false;
    } else if (!isSame(value, held)) return false;
  }
  return index === keys.length;
}

export function haveSameItems<Item>(first: Item[], second: Item[] | undefined): boolean {
  if (first === second) return true;
  if (first.length !== second?.length) return false;
  for (let index = 0; index < first.length; index++) if (first[index] !== second[index]) return false;
  return true;
}

/** The value as the client has it. */
export function toPlain(shadow: Shadow, scale: number): Primitive | object {
  if (!isContainer(shadow)) return typeof shadow === 'number' ? quantize(shadow, scale) : shadow;
  const { keys, children: values } = shadow;
  if (!keys) return values.map((value) => toPlain(value, scale));
  const object = {};
  for (const [index, key] of keys.entries()) setField(object, key, toPlain(values[index] as Shadow, scale));
  return object;
}
