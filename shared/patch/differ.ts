import { BitWriter } from './bit-writer.js';
import { capture, checkDepth, type Resolved, resolve, resolveFields } from './capture.js';
import { quantize } from './format.js';
import { type Matching, matchItems, matchKeys, toMatching } from './match.js';
import { Prefetcher } from './prefetch.js';
import { type Container, haveSameItems, isContainer, type Shadow } from './shadow.js';
import { internKeys } from './shapes.js';
import { rearrange, writeIndexes, writeLayout } from './write-layout.js';
import { readItem, rearrangeTable, updateRow } from './write-table.js';
import { writeNumberChange, writeReplacement, writeValue } from './write-value.js';

/** A container's edits follow the list of which they are, so they are collected first, in one writer for each depth. */
const writers: BitWriter[] = [];

export function writerAt(depth: number): BitWriter {
  while (writers.length <= depth) writers.push(new BitWriter());
  return (writers[depth] as BitWriter).clear();
}

function setVelocity(parent: Container, index: number, velocity: number): void {
  if (velocity === 0 && !parent.velocities) return;
  parent.velocities ??= new Array<number>(parent.values.length).fill(0);
  parent.velocities[index] = velocity;
}

/** Walks a view and its shadow together: it writes each difference, and brings the shadow up to date. */
export class Differ {
  readonly scale: number;
  /** Is shown the members' roots, and the tables. */
  readonly prefetcher = new Prefetcher();

  constructor(scale: number) {
    this.scale = scale;
  }

  /** Updates a child of `parent`, which lies at `depth`. Returns whether it wrote a change. */
  update(out: BitWriter, parent: Container, index: number, live: Resolved, depth: number): boolean {
    const { scale } = this;
    const old = parent.values[index] as Shadow;
    if (typeof live === 'number' && typeof old === 'number') {
      if (live === old) return false;
      parent.values[index] = live;
      const from = quantize(old, scale);
      const to = quantize(live, scale);
      if (from === to) return false;
      writeNumberChange(out, from, parent.velocities?.[index] ?? 0, to, scale);
      setVelocity(parent, index, to - from);
      return true;
    }
    if (live === old) return false;
    if (isContainer(old) && typeof live === 'object' && live !== null && Array.isArray(live) === !old.keys) {
      checkDepth(depth);
      old.source = live;
      if (old.keys) return this.updateObject(out, old, old.keys, live, depth);
      const items = live as unknown[];
      return this.updateItems(out, old, items, matchItems(items, old.table ?? old), depth);
    }

    const value = capture(live, depth);
    writeReplacement(out, old, value, scale);
    parent.values[index] = value;
    setVelocity(parent, index, 0);
    return true;
  }

  private updateObject(
    out: BitWriter,
    shadow: Container,
    oldKeys: string[],
    live: object,
    depth: number,
  ): boolean {
    const children: Resolved[] = [];
    const keys = resolveFields(live, oldKeys, children);
    if (keys !== oldKeys)
      return this.updateMatched(
        out,
        shadow,
        children,
        keys,
        toMatching(matchKeys(keys, oldKeys), oldKeys.length),
        depth,
      );
    const edits = writerAt(depth);
    const edited: number[] = [];
    for (let index = 0; index < children.length; index++)
      if (this.update(edits, shadow, index, children[index] as Resolved, depth + 1)) edited.push(index);
    return this.writeEdits(out, shadow, edited, edits);
  }

  /** Updates one item of a list, which lies at `depth`. `origin` is its old index. Returns whether it wrote a change. */
  updateItem(
    out: BitWriter,
    list: Container,
    items: unknown[],
    origin: number,
    index: number,
    depth: number,
  ): boolean {
    const { table } = list;
    const item = table && readItem(table, items, index);
    if (item) return updateRow(out, table, origin, item, this.scale);
    list.unpack();
    return this.update(out, list, origin, resolve(items[index], index) ?? null, depth + 1);
  }

  updateItems(
    out: BitWriter,
    shadow: Container,
    live: unknown[],
    matching: Matching,
    depth: number,
  ): boolean {
    const hasChanged = this.updateMatched(out, shadow, live, undefined, matching, depth);
    if (shadow.table?.isSparse) shadow.unpack();
    if (!shadow.table) shadow.pack();
    if (shadow.table) this.prefetcher.visit(shadow);
    return hasChanged;
  }

  /** An object's `children` are resolved already, and a list's are not. */
  private updateMatched(
    out: BitWriter,
    shadow: Container,
    children: unknown[],
    keys: string[] | undefined,
    { runs, suspects }: Matching,
    depth: number,
  ): boolean {
    const childAt = (index: number): Resolved =>
      keys ? (children[index] as Resolved) : (resolve(children[index], index) ?? null);
    const edits = writerAt(depth);
    const edited: number[] = [];
    for (let at = 0; at < suspects.length; at += 2) {
      const origin = suspects[at] as number;
      const index = suspects[at + 1] as number;
      const hasChanged = keys
        ? this.update(edits, shadow, origin, childAt(index), depth + 1)
        : this.updateItem(edits, shadow, children, origin, index, depth);
      if (hasChanged) edited.push(origin);
    }
    if (!runs) return this.writeEdits(out, shadow, edited, edits);

    out.bits(0b110, 3);
    writeIndexes(out, edited, shadow.length);
    out.append(edits);
    shadow.edited = undefined;
    if (shadow.table && rearrangeTable(out, shadow.table, runs, children, this.scale)) return true;
    shadow.unpack();
    const old = shadow.values;
    const values = rearrange(old, runs, children.length, null);
    writeLayout(out, runs, old.length, (index) => {
      const value = capture(childAt(index), depth + 1);
      values[index] = value;
      if (keys) out.text(keys[index] as string);
      writeValue(out, value, index > 0 ? values[index - 1] : old[0], this.scale);
    });
    shadow.keys = keys && internKeys(keys);
    shadow.values = values;
    shadow.velocities &&= rearrange(shadow.velocities, runs, values.length, 0);
    shadow.inspect();
    return true;
  }

  /** For a container whose children stayed in their places. */
  private writeEdits(out: BitWriter, shadow: Container, edited: number[], edits: BitWriter): boolean {
    if (edited.length === 0) return false;
    if (haveSameItems(edited, shadow.edited)) out.bits(0, 1);
    else {
      out.bits(0b10, 2);
      writeIndexes(out, edited, shadow.length);
      shadow.edited = edited.slice();
    }
    out.append(edits);
    shadow.inspect();
    return true;
  }
}
