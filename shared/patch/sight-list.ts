// A list of which each member sees a part. Each item is compared once a tick, and its change is encoded once.
//
// The bits of a change depend on the item's history, of which a member knows only what it has seen. So a change here
// relies on nothing but the item's last one. Those who have not seen that one either get bits that rely on nothing.
import type { SightLists } from '../sight/area.js';
import { Grid } from '../sight/grid.js';
import { listIn, readPlace } from '../sight/place.js';
import { BitWriter } from './bit-writer.js';
import { type Resolved, resolve } from './capture.js';
import { Differ } from './differ.js';
import { NEW } from './format.js';
import { copyWithoutHistory, keepOnlyLastEdit } from './history.js';
import { matchItems } from './match.js';
import { Container, type Shadow } from './shadow.js';
import { writeRow } from './write-table.js';
import { writeValue } from './write-value.js';

/** A list is a field of the state. */
const LIST_DEPTH = 1;

const unread = new BitWriter();

function copyPlace(from: Float64Array, origin: number, to: Float64Array, index: number): void {
  to[2 * index] = from[2 * origin] as number;
  to[2 * index + 1] = from[2 * origin + 1] as number;
}

/** One item's change in this tick. */
export class Piece {
  /** For the members who saw the item's last change, and for those who have come to see it since. */
  readonly forWatchers = new BitWriter();
  readonly forNewcomers = new BitWriter();
}

export class SightList {
  readonly grid = new Grid();
  /** By each item's index a tick ago, its index now, or NEW if it has gone. Undefined if the order is as it was. */
  moves: Int32Array | undefined;
  /** By each item's index a tick ago: 0 if it has not changed, or else the number of its piece, from 1. */
  changes = new Int32Array(0);
  readonly pieces: Piece[] = [];
  /** Where each item is, and where it was a tick ago. */
  places = new Float64Array(0);
  oldPlaces = new Float64Array(0);
  /** The items whose two places may differ. */
  private moved: number[] = [];
  /** 1 for each item that someone has come to see since its last change. */
  private hasNewcomers = new Uint8Array(0);
  private readonly shadow = new Container(undefined, [], this);
  private readonly differ: Differ;

  constructor(
    private readonly name: string,
    private readonly lists: SightLists,
    readonly scale: number,
  ) {
    this.differ = new Differ(scale);
  }

  /** Takes the list of a new tick. */
  update(live: Resolved): void {
    const { shadow, differ, pieces } = this;
    const items = listIn(live, this.name, this.lists);
    const oldCount = shadow.length;
    const { runs, suspects } = matchItems(items, shadow.table ?? shadow);
    differ.prefetcher.beginTick();
    if (this.changes.length < oldCount) this.changes = new Int32Array(oldCount + (oldCount >> 2));
    else this.changes.fill(0);
    for (let at = 0, count = 0; at < suspects.length; at += 2) {
      const origin = suspects[at] as number;
      if (count === pieces.length) pieces.push(new Piece());
      if (this.encode(pieces[count] as Piece, items, origin, suspects[at + 1] as number))
        this.changes[origin] = ++count;
    }
    differ.updateItems(unread.clear(), shadow, items, { runs, suspects: [] }, LIST_DEPTH);
    for (const index of this.moved) copyPlace(this.places, index, this.oldPlaces, index);
    this.moved = [];
    this.moves = runs && this.rearrange(runs, oldCount, items.length);
    // Not only those that changed: a move that is finer than the precision can cross the edge of sight.
    for (let at = 1; at < suspects.length; at += 2) this.moved.push(suspects[at] as number);
    for (const index of this.moved) readPlace(items, index, this.places, this.name, this.lists);
    if (runs || this.moved.length > 0) this.grid.place(this.places, items.length);
  }

  /** Gives these items whole, to a member who has come to see them. */
  enterAll(indexes: number[]): Shadow {
    for (const index of indexes) this.hasNewcomers[index] = 1;
    return new Container(
      undefined,
      indexes.map((index) => this.shadow.childAt(index)),
      indexes,
    );
  }

  /** Writes an item whole, for a member who has come to see it, and who holds the item at `model`. */
  enter(out: BitWriter, index: number, model: number): void {
    const { table, values } = this.shadow;
    this.hasNewcomers[index] = 1;
    if (table) writeRow(out, table, index, model, this.scale);
    else writeValue(out, values[index] as Shadow, values[model], this.scale);
  }

  /** Returns whether the item has changed. */
  private encode(
    { forWatchers, forNewcomers }: Piece,
    items: unknown[],
    origin: number,
    index: number,
  ): boolean {
    const { shadow, differ, hasNewcomers } = this;
    // An item with a container in it is a suspect on every tick.
    if (!shadow.table && shadow.isSameAt(origin, items[index])) return false;
    if (hasNewcomers[origin] === 1) {
      const holder = new Container(undefined, [copyWithoutHistory(shadow.childAt(origin))], this);
      differ.update(forNewcomers.clear(), holder, 0, resolve(items[index], index) ?? null, LIST_DEPTH + 1);
    }
    if (!differ.updateItem(forWatchers.clear(), shadow, items, origin, index, LIST_DEPTH)) return false;
    keepOnlyLastEdit(shadow, origin);
    hasNewcomers[origin] = 0;
    return true;
  }

  /** Carries what is known of each item to its new index, and returns the moves. */
  private rearrange(runs: number[], oldCount: number, count: number): Int32Array {
    const moves = new Int32Array(oldCount).fill(NEW);
    const places = new Float64Array(2 * count).fill(Number.NaN);
    const hasNewcomers = new Uint8Array(count);
    for (let at = 0, index = 0; at < runs.length; at += 2) {
      let origin = runs[at] as number;
      if (origin === NEW) this.moved.push(index++);
      else
        for (const end = origin + (runs[at + 1] as number); origin < end; origin++, index++) {
          moves[origin] = index;
          copyPlace(this.places, origin, places, index);
          hasNewcomers[index] = this.hasNewcomers[origin] as number;
        }
    }
    this.places = places;
    this.hasNewcomers = hasNewcomers;
    this.oldPlaces = places.slice();
    return moves;
  }
}
