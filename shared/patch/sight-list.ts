// A list of which each member sees a part. It is compared once a tick, whoever looks.
import type { SightLists } from '../sight/area.js';
import { Grid } from '../sight/grid.js';
import { listIn, readPlace } from '../sight/place.js';
import { BitWriter } from './bit-writer.js';
import { type Resolved, resolve } from './capture.js';
import { Differ } from './differ.js';
import { NEW } from './format.js';
import { matchItems } from './match.js';
import { Container, haveSameHistory, type Shadow } from './shadow.js';

/** A list is a field of the state, and its items lie one level below that. */
const LIST_DEPTH = 1;
const ITEM_DEPTH = 2;
/** More histories of one item than this are not searched for a twin. */
const MAX_TWINS = 8;

const unread = new BitWriter();
const holder = new Container(undefined, [null], unread);

/**
 * An item as some members hold it. A change's bits depend on the changes before, so one who has just come to see an
 * item needs other bits than one who has watched it. Those with the same history share a version, and its bits.
 */
export class Version {
  /** The tick of its last update; that update's bits, if it took any; and an equal version to go on with. */
  tick = 0;
  piece: BitWriter | undefined = undefined;
  hasChanged = false;
  twin: Version = this;
  /** The item's next version that is up to date. */
  sibling: Version | undefined = undefined;

  constructor(public shadow: Shadow) {}
}

export class SightList {
  readonly grid = new Grid();
  /** By each item's index a tick ago, its index now, or NEW if it has gone. Undefined if the order is as it was. */
  moves: Int32Array | undefined;
  /** 1 for each item that this tick has changed. */
  changed = new Uint8Array(0);
  /** A byte for each item, which a member's update may use and leaves at 0. */
  marks = new Uint8Array(0);
  private items: unknown[] = [];
  private readonly shadow = new Container(undefined, [], this);
  private places = new Float64Array(0);
  /** Each item's first version that is up to date. */
  private versions: (Version | undefined)[] = [];
  private readonly differ: Differ;
  private tick = 0;

  constructor(
    private readonly name: string,
    private readonly lists: SightLists,
    readonly scale: number,
  ) {
    this.differ = new Differ(scale);
  }

  /** Takes the list of a new tick. */
  update(live: Resolved): void {
    const { shadow, differ, name, lists } = this;
    const items = listIn(live, name, lists);
    const matching = matchItems(items, shadow.table ?? shadow);
    const { runs, suspects } = matching;
    const edited: number[] = [];
    const oldCount = shadow.length;
    differ.beginCommonView();
    differ.updateItems(unread.clear(), shadow, items, matching, LIST_DEPTH, edited);
    this.items = items;
    this.tick += 1;
    this.moves = runs && this.rearrange(runs, oldCount);
    // A move that is finer than the precision changes no frame, but it can cross the edge of sight.
    for (let at = 1; at < suspects.length; at += 2)
      readPlace(items, suspects[at] as number, this.places, name, lists);
    if (runs || suspects.length > 0) this.grid.place(this.places, items.length);
    if (this.changed.length < items.length) {
      this.changed = new Uint8Array(2 * items.length);
      this.marks = new Uint8Array(2 * items.length);
    } else this.changed.fill(0);
    for (const origin of edited) {
      const index = this.moves ? (this.moves[origin] as number) : origin;
      this.changed[index] = 1;
      this.versions[index] = undefined;
    }
  }

  /** For a member who has just come to see this item. */
  enter(index: number): Version {
    return this.twinOf(index, new Version(this.differ.capture(this.itemAt(index), ITEM_DEPTH)));
  }

  /** Brings a version of a changed item up to date, unless another member has. */
  advance(version: Version, index: number): void {
    if (version.tick === this.tick) return;
    version.tick = this.tick;
    version.piece ??= new BitWriter();
    holder.values[0] = version.shadow;
    version.hasChanged = this.differ.update(version.piece.clear(), holder, 0, this.itemAt(index), ITEM_DEPTH);
    version.shadow = holder.values[0] as Shadow;
    holder.values[0] = null;
    version.twin = this.twinOf(index, version);
  }

  private itemAt(index: number): Resolved {
    return resolve(this.items[index], index) ?? null;
  }

  /** One of the item's versions that has the same history. If there is none, this one joins them. */
  private twinOf(index: number, version: Version): Version {
    let other = this.versions[index];
    for (let left = MAX_TWINS; other && left > 0; left--, other = other.sibling)
      if (haveSameHistory(other.shadow, version.shadow)) return other;
    version.sibling = this.versions[index];
    this.versions[index] = version;
    return version;
  }

  /** Carries what is known of each item to its new index, and returns the moves. */
  private rearrange(runs: number[], oldCount: number): Int32Array {
    const { items, places: oldPlaces, versions: oldVersions } = this;
    const moves = new Int32Array(oldCount).fill(NEW);
    const places = new Float64Array(2 * items.length);
    const versions = new Array<Version | undefined>(items.length);
    for (let at = 0, index = 0; at < runs.length; at += 2) {
      let origin = runs[at] as number;
      if (origin === NEW) readPlace(items, index++, places, this.name, this.lists);
      else
        for (const end = origin + (runs[at + 1] as number); origin < end; origin++, index++) {
          moves[origin] = index;
          places[2 * index] = oldPlaces[2 * origin] as number;
          places[2 * index + 1] = oldPlaces[2 * origin + 1] as number;
          versions[index] = oldVersions[origin];
        }
    }
    this.places = places;
    this.versions = versions;
    return moves;
  }
}
