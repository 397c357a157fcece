import { isIn, NOWHERE } from '../sight/area.js';
import { BitWriter } from './bit-writer.js';
import { NEW } from './format.js';
import { haveSameItems, type Shadow } from './shadow.js';
import type { Piece, SightList } from './sight-list.js';
import { writeIndexes, writeLayout } from './write-layout.js';
import { writeValue } from './write-value.js';

/** The lowest bit of a held item: the member has seen a change of it. */
const IS_WATCHED = 1;

const edits = new BitWriter();

/** The part of a list that one member holds. No bit of its frames depends on an item that is out of sight. */
export class SightWindow {
  /** In the member's order: twice each item's index in the whole list, plus IS_WATCHED. */
  private held: number[] = [];
  private area = NOWHERE;
  /** The places that were last edited, which the client remembers too. */
  private edited: number[] | undefined;

  constructor(private readonly list: SightList) {}

  /** Forgets what the member held, and gives the value that it must be sent. */
  open(area = NOWHERE): Shadow {
    const indexes = this.list.grid.find(area);
    this.held = indexes.map((index) => index << 1);
    this.area = area;
    this.edited = undefined;
    return this.list.enterAll(indexes);
  }

  /** Writes the edit of the member's list. False, with nothing written, if it has not changed. */
  update(out: BitWriter, area = NOWHERE): boolean {
    const { list, held } = this;
    const { moves, changes, pieces, places } = list;
    const { x, y, range } = area;
    const oldCount = held.length;
    const edited: number[] = [];
    const runs: number[] = [];
    let runStart = 0;
    let kept = 0;
    edits.clear();
    for (let place = 0; place < oldCount; place++) {
      const entry = held[place] as number;
      const origin = entry >> 1;
      const index = moves ? (moves[origin] as number) : origin;
      if (index === NEW || !isIn(places, index, x, y, range)) {
        if (place > runStart) runs.push(runStart, place - runStart);
        runStart = place + 1;
        continue;
      }
      let isWatched = entry & IS_WATCHED;
      const change = changes[origin] as number;
      if (change !== 0) {
        const piece = pieces[change - 1] as Piece;
        edits.append(isWatched ? piece.forWatchers : piece.forNewcomers);
        edited.push(place);
        isWatched = IS_WATCHED;
      }
      held[kept++] = (index << 1) | isWatched;
    }
    const entering = list.grid.find(area, this.area, list.oldPlaces);
    this.area = area;
    if (kept === oldCount && entering.length === 0) return this.writeEdits(out, edited);

    // The model of a first new item would be one that has left, of which the room no longer has the member's copy.
    if (kept === 0) {
      out.bits(0b111, 3);
      writeValue(out, this.open(area), undefined, list.scale);
      return true;
    }
    if (oldCount > runStart) runs.push(runStart, oldCount - runStart);
    while (held.length > kept) held.pop();
    out.bits(0b110, 3);
    writeIndexes(out, edited, oldCount);
    out.append(edits);
    this.insert(out, entering, runs, oldCount);
    this.edited = undefined;
    return true;
  }

  /** Adds the items that enter to the runs of those that stay, and writes that layout. */
  private insert(out: BitWriter, entering: number[], kept: number[], oldCount: number): void {
    const entries = entering.map((index) => index << 1);
    const added: number[] = [];
    for (const _index of entering) added.push(NEW, 1);
    // They take fewer bits in front. But the first one's model is then the old first item, which must have stayed.
    const isInFront = kept[0] === 0;
    if (entering.length > 0) this.held = isInFront ? entries.concat(this.held) : this.held.concat(entries);
    const { list, held } = this;
    writeLayout(out, isInFront ? added.concat(kept) : kept.concat(added), oldCount, (place) => {
      const model = place > 0 ? place - 1 : entering.length;
      list.enter(out, (held[place] as number) >> 1, (held[model] as number) >> 1);
    });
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
