const CELL = 100;

/** The indexes of things on a square, by the cell that each lies in. */
export class Grid {
  constructor(side, things) {
    this.width = Math.floor(side / CELL) + 1;
    this.cells = Array.from({ length: this.width ** 2 }, () => []);
    for (const [index, thing] of things.entries()) this.add(index, thing);
  }

  add(index, thing) {
    this.cellOf(thing).push(index);
  }

  remove(index, thing) {
    const cell = this.cellOf(thing);
    cell.splice(cell.indexOf(index), 1);
  }

  /** Adds to `found` all that lie in the cells which this rectangle touches. */
  collect(x, y, halfWidth, halfHeight, found = []) {
    const [left, right] = [this.lineOf(x - halfWidth), this.lineOf(x + halfWidth)];
    for (let row = this.lineOf(y - halfHeight), last = this.lineOf(y + halfHeight); row <= last; row++)
      for (let column = left; column <= right; column++)
        for (const index of this.cells[row * this.width + column]) found.push(index);
    return found;
  }

  cellOf({ x, y }) {
    return this.cells[this.lineOf(y) * this.width + this.lineOf(x)];
  }

  lineOf(position) {
    return Math.max(0, Math.min(this.width - 1, Math.floor(position / CELL)));
  }
}
