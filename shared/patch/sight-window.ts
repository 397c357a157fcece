import type { Area } from '../sight/area.js';
import { BitWriter } from './bit-writer.js';
import { NEW } from './format.js';
import { Container, haveSameItems } from './shadow.js';
import type { SightList, Version } from './sight-list.js';
import { writeIndexes, writeLayout } from './write-layout.js';
import { writeValue } from './write-value.js';

const NOTHING = new Int32Array(0);
const pieces = new BitWriter();

/**
 * The part of a list that one member holds. Items that stay keep their order, and those that enter come last. No bit
 * depends on an item that is out of sight.
 */
export class SightWindow {
  /** In the member's order: each item's index in the whole list, and its version. */
  private readonly indexes: number[] = [];
  private readonly versions: Version[] = [];
  /** The places that were last edited, which the client remembers too. */
  private edited: number[] | undefined;

  constructor(private readonly list: SightList) {}

  /** Forgets what the member held, and gives the value that it must be sent. */
  open(area: Area | undefined): Container {
    this.indexes.length = this.versions.length = 0;
    this.edited = undefined;
    for (const index of this.find(area).sort()) this.add(index);
    return new Container(
      undefined,
      this.versions.map(({ shadow }) => shadow),
      this,
    );
  }

  /** Writes the edit of the member's list. False, with nothing written, if it has not changed. */
  update(out: BitWriter, area: Area | undefined): boolean {
    const { list, indexes, versions } = this;
    const { moves, changed, marks } = list;
    const seen = this.find(area);
    // Each item that the member holds takes its mark back, so the marks that are left are of those that enter.
    for (let at = 0; at < seen.length; at++) marks[seen[at] as number] = 1;

    const oldCount = indexes.length;
    const edited: number[] = [];
    const runs: number[] = [];
    let runStart = 0;
    let kept = 0;
    pieces.clear();
    for (let place = 0; place < oldCount; place++) {
      const index = moves ? (moves[indexes[place] as number] as number) : (indexes[place] as number);
      if (index === NEW || marks[index] === 0) {
        if (place > runStart) runs.push(runStart, place - runStart);
        runStart = place + 1;
        continue;
      }
      marks[index] = 0;
      let version = versions[place] as Version;
      if (changed[index] === 1) {
        list.advance(version, index);
        if (version.hasChanged) {
          edited.push(place);
          pieces.append(version.piece as BitWriter);
        }
        version = version.twin;
      }
      indexes[kept] = index;
      versions[kept++] = version;
    }
    const entering = takeMarked(marks, seen, seen.length - kept);

    if (kept === oldCount && entering.length === 0) return this.writeEdits(out, edited);
    // The model of a first new item would be one that has left, of which the room no longer has the member's copy.
    if (kept === 0) {
      out.bits(0b111, 3);
      writeValue(out, this.open(area), undefined, list.scale);
      return true;
    }
    if (oldCount > runStart) runs.push(runStart, oldCount - runStart);
    indexes.length = versions.length = kept;
    for (const index of entering) {
      runs.push(NEW, 1);
      this.add(index);
    }
    out.bits(0b110, 3);
    writeIndexes(out, edited, oldCount);
    out.append(pieces);
    writeLayout(out, runs, oldCount, (place) =>
      writeValue(out, (versions[place] as Version).shadow, versions[place - 1]?.shadow, list.scale),
    );
    this.edited = undefined;
    return true;
  }

  private find(area: Area | undefined): Int32Array {
    return area ? this.list.grid.find(area) : NOTHING;
  }

  private add(index: number): void {
    this.indexes.push(index);
    this.versions.push(this.list.enter(index));
  }

  /** For a list whose items stayed in their places. */
  private writeEdits(out: BitWriter, edited: number[]): boolean {
    if (edited.length === 0) return false;
    if (haveSameItems(edited, this.edited)) out.bits(0, 1);
    else {
      out.bits(0b10, 2);
      writeIndexes(out, edited, this.indexes.length);
      this.edited = edited;
    }
    out.append(pieces);
    return true;
  }
}

/** Clears the `count` marks that are left, and returns their items in the list's order. */
function takeMarked(marks: Uint8Array, seen: Int32Array, count: number): number[] {
  const indexes: number[] = [];
  for (let at = 0; indexes.length < count; at++) {
    const index = seen[at] as number;
    if (marks[index] === 0) continue;
    marks[index] = 0;
    indexes.push(index);
  }
  return indexes.length > 1 ? indexes.sort((first, second) => first - second) : indexes;
}
