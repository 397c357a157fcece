import type { Area } from '../sight/area.js';
import { found } from '../sight/grid.js';
import { BitWriter } from './bit-writer.js';
import { NEW } from './format.js';
import { haveSameItems, type Shadow } from './shadow.js';
import type { Piece, SightList } from './sight-list.js';
import { writeIndexes, writeLayout } from './write-layout.js';
import { writeValue } from './write-value.js';

/** The lowest bit of a held item: the member has seen a change of it. */
const IS_WATCHED = 1;

const edits = new BitWriter();

/**
 * The part of a list that one member holds. Items that stay keep their order, and those that enter come last. No bit
 * depends on an item that is out of sight.
 */
export class SightWindow {
  /** In the member's order: twice each item's index in the whole list, plus IS_WATCHED. */
  private held: number[] = [];
  /** The places that were last edited, which the client remembers too. */
  private edited: number[] | undefined;

  constructor(private readonly list: SightList) {}

  /** Forgets what the member held, and gives the value that it must be sent. */
  open(area: Area | undefined): Shadow {
    const indexes = area ? this.list.grid.findInOrder(area) : [];
    this.held = indexes.map((index) => index << 1);
    this.edited = undefined;
    return this.list.enterAll(indexes);
  }

  /** Writes the edit of the member's list. False, with nothing written, if it has not changed. */
  update(out: BitWriter, area: Area | undefined): boolean {
    const { list, held } = this;
    const { moves, changes, pieces, marks } = list;
    const seenCount = area ? list.grid.find(area) : 0;
    const seen = found.indexes;
    // Each item that the member holds takes its mark back, so the marks that are left are of those that enter.
    for (let at = 0; at < seenCount; at++) marks[seen[at] as number] = 1;

    const oldCount = held.length;
    const edited: number[] = [];
    const runs: number[] = [];
    let runStart = 0;
    let kept = 0;
    edits.clear();
    for (let place = 0; place < oldCount; place++) {
      const origin = (held[place] as number) >> 1;
      const index = moves ? (moves[origin] as number) : origin;
      if (index === NEW || marks[index] === 0) {
        if (place > runStart) runs.push(runStart, place - runStart);
        runStart = place + 1;
        continue;
      }
      marks[index] = 0;
      let isWatched = (held[place] as number) & IS_WATCHED;
      const change = changes[origin] as number;
      if (change !== 0) {
        const piece = pieces[change - 1] as Piece;
        edits.append(isWatched ? piece.forWatchers : piece.forNewcomers);
        edited.push(place);
        isWatched = IS_WATCHED;
      }
      held[kept++] = (index << 1) | isWatched;
    }
    if (kept === oldCount && kept === seenCount) return this.writeEdits(out, edited);

    const entering = takeMarked(marks, seen, seenCount - kept);
    // The model of a first new item would be one that has left, of which the room no longer has the member's copy.
    if (kept === 0) {
      out.bits(0b111, 3);
      writeValue(out, this.open(area), undefined, list.scale);
      return true;
    }
    if (oldCount > runStart) runs.push(runStart, oldCount - runStart);
    while (held.length > kept) held.pop();
    for (const index of entering) {
      runs.push(NEW, 1);
      held.push(index << 1);
    }
    out.bits(0b110, 3);
    writeIndexes(out, edited, oldCount);
    out.append(edits);
    writeLayout(out, runs, oldCount, (place) =>
      list.enter(out, (held[place] as number) >> 1, (held[place - 1] as number) >> 1),
    );
    this.edited = undefined;
    return true;
  }

  /** For a list whose items stayed in their places. */
  private writeEdits(out: BitWriter, edited: number[]): boolean {
    if (edited.length === 0) return false;
    if (haveSameItems(edited, this.edited)) out.bits(0, 1);
    else {
      out.bits(0b10, 2);
      writeIndexes(out, edited, this.held.length);
      this.edited = edited;
    }
    out.append(edits);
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
  return count > 1 ? indexes.sort((first, second) => first - second) : indexes;
}
