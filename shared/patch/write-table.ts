// Brings a table up to date. It writes the very bits that the same items would give as containers.
import type { BitWriter } from './bit-writer.js';
import { type Resolved, resolve, resolveFields } from './capture.js';
import { Cells, MAX_COLUMNS } from './cells.js';
import { NEW, quantize } from './format.js';
import { Container, columnsOf } from './shadow.js';
import type { Table } from './table.js';
import { writeIndexes, writeLayout } from './write-layout.js';
import { writeNumberChange, writeReplacement, writeValue } from './write-value.js';

/** The item that was read last. */
const incoming = new Cells();
/** Its numbers that have changed, as the client has them and as it will. */
const rounded = { from: new Float64Array(MAX_COLUMNS), to: new Float64Array(MAX_COLUMNS) };

/** Reads an item, and returns it resolved. Undefined if it has other keys than the table's, or a container in it. */
export function readItem(table: Table, items: unknown[], index: number): object | undefined {
  const item = items[index];
  if (table.shape.read(item, table.prototype, incoming)) return item as object;
  const live = resolve(item, index);
  if (typeof live !== 'object' || live === null || Array.isArray(live)) return undefined;
  const { keys } = table.shape;
  const values: Resolved[] = [];
  if (resolveFields(live, keys, values) !== keys) return undefined;
  for (let column = 0; column < keys.length; column++) {
    const value = values[column] as Resolved;
    if (typeof value === 'object' && value !== null) return undefined;
    incoming.set(column, value);
  }
  // The items may be instances of a class.
  table.prototype = Object.getPrototypeOf(live);
  return live;
}

/** Makes the item at an old index what `readItem` has just read. Returns whether it wrote a change. */
export function updateRow(out: BitWriter, table: Table, index: number, live: object, scale: number): boolean {
  const { numbers, others, width } = table;
  const row = table.order[index] as number;
  let moved = 0;
  let replaced = 0;
  for (let column = 0, at = row * width; column < width; column++, at++) {
    const old = numbers[at] as number;
    const value = incoming.numbers[column] as number;
    if (value === old) continue;
    if (Number.isNaN(old) || Number.isNaN(value)) {
      if (!Number.isNaN(value) || others?.[at] !== incoming.others[column]) replaced |= 1 << column;
      continue;
    }
    const from = quantize(old, scale);
    const to = quantize(value, scale);
    rounded.from[column] = from;
    rounded.to[column] = to;
    numbers[at] = value;
    if (from !== to) moved |= 1 << column;
  }
  if ((moved | replaced) !== 0) writeCells(out, table, row, moved, replaced, scale);
  table.identify(row, live);
  return (moved | replaced) !== 0;
}

/** `moved` and `replaced` have a bit for each column: a number that changed, and any other change. */
function writeCells(
  out: BitWriter,
  table: Table,
  row: number,
  moved: number,
  replaced: number,
  scale: number,
): void {
  const { width } = table;
  const history = table.openHistory();
  const start = table.historyStart(row);
  const edited = moved | replaced;
  if (edited === history[start + width]) out.bits(0, 1);
  else {
    out.bits(0b10, 2);
    writeIndexes(out, columnsOf(edited), width);
    history[start + width] = edited;
  }
  for (let column = 0; column < width; column++) {
    if (moved & (1 << column)) {
      const from = rounded.from[column] as number;
      const to = rounded.to[column] as number;
      writeNumberChange(out, from, history[start + column] as number, to, scale);
      history[start + column] = to - from;
    } else if (replaced & (1 << column)) {
      const value = incoming.get(column);
      writeReplacement(out, table.cell(row, column), value, scale);
      table.setCell(row, column, value);
      history[start + column] = 0;
    }
  }
}

/** Writes the list's layout and its new items. False, with nothing written, if one of those doesn't fit the table. */
export function rearrangeTable(
  out: BitWriter,
  table: Table,
  runs: number[],
  items: unknown[],
  scale: number,
): boolean {
  const added: number[] = [];
  for (let at = 0, index = 0; at < runs.length; index += runs[at + 1] as number, at += 2) {
    if (runs[at] !== NEW) continue;
    const live = readItem(table, items, index);
    if (!live) return false;
    added.push(table.addRow(incoming, live));
  }
  const oldCount = table.length;
  // The model of a new first item is the old one, whose row may now be freed.
  const oldFirst = runs[0] === NEW && oldCount > 0 ? itemAt(table, 0) : undefined;
  table.rearrange(runs, added);
  writeLayout(out, runs, oldCount, (index) => {
    if (index > 0) writeRow(out, table, index, index - 1, scale);
    else writeValue(out, itemAt(table, 0), oldFirst, scale);
  });
  return true;
}

const itemAt = (table: Table, index: number): Container =>
  new Container(table.shape.keys, table.cells(table.order[index] as number), table);

/** Writes an item whole, with another as its model. */
export function writeRow(out: BitWriter, table: Table, index: number, model: number, scale: number): void {
  const row = table.order[index] as number;
  const modelRow = table.order[model] as number;
  out.bits(0, 1);
  for (let column = 0; column < table.width; column++)
    writeValue(out, table.cell(row, column), table.cell(modelRow, column), scale);
}
