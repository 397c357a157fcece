import { stepX, stepY } from '../../shared/snake/frame-codes.js';
import type { Point } from '../../shared/snake/state.js';
import type { Random } from '../game/random.js';
import { randomBelow } from './chance.js';

export const FREE = 0;
export const FOOD = 1;
export const WALL = 2;
/** Marks from here on are snakes. */
export const FIRST_SNAKE = 3;
export const NO_CELL = -1;

const BLOCK_BITS = 6;
const REGION_BITS = 12;
const LUCKY_DRAWS = 4;

/** What is on each cell, and the board's geometry. */
export class Board {
  readonly width: number;
  readonly height: number;
  private readonly wrap: boolean;
  private inset = 0;
  /** One byte a cell, until there are too many snakes for that. */
  private marks: Uint8Array | Uint16Array;
  // Counts of taken cells, at two scales: they find the nth free cell in bounded time on a crowded board.
  private readonly takenInBlock: number[];
  private readonly takenInRegion: number[];
  private taken = 0;

  constructor({ width, height, wrap }: { width: number; height: number; wrap: boolean }) {
    this.width = width;
    this.height = height;
    this.wrap = wrap;
    this.marks = new Uint8Array(width * height);
    this.takenInBlock = new Array(((width * height) >> BLOCK_BITS) + 1).fill(0);
    this.takenInRegion = new Array(((width * height) >> REGION_BITS) + 1).fill(0);
  }

  get wraps(): boolean {
    return this.wrap && this.inset === 0;
  }

  get freeCells(): number {
    return this.marks.length - this.taken;
  }

  at(cell: number): number {
    return this.marks[cell] as number;
  }

  /** Whether a head could be there now. */
  isOpen(cell: number): boolean {
    return cell !== NO_CELL && this.at(cell) <= FOOD;
  }

  put(cell: number, mark: number): void {
    if (mark > 255 && this.marks instanceof Uint8Array) this.marks = new Uint16Array(this.marks);
    if (this.marks[cell] === FREE) this.count(cell, 1);
    this.marks[cell] = mark;
  }

  /** Empties a cell that is taken. */
  release(cell: number): void {
    if (this.inset > 0 && this.cellAt(cell % this.width, Math.floor(cell / this.width)) === NO_CELL) {
      this.marks[cell] = WALL;
      return;
    }
    this.marks[cell] = FREE;
    this.count(cell, -1);
  }

  /** NO_CELL for a place off the board or in the wall. */
  cellAt(x: number, y: number): number {
    const { width, height, inset } = this;
    return x < inset || y < inset || x >= width - inset || y >= height - inset ? NO_CELL : y * width + x;
  }

  pointOf(cell: number): Point {
    return { x: cell % this.width, y: Math.floor(cell / this.width) };
  }

  nextX(x: number, direction: number): number {
    return this.wraps ? (x + stepX(direction) + this.width) % this.width : x + stepX(direction);
  }

  nextY(y: number, direction: number): number {
    return this.wraps ? (y + stepY(direction) + this.height) % this.height : y + stepY(direction);
  }

  beside(cell: number, direction: number): number {
    const y = (cell / this.width) | 0;
    return this.cellAt(this.nextX(cell - y * this.width, direction), this.nextY(y, direction));
  }

  /** In moves, with nothing in the way. */
  distance(from: Point, to: Point): number {
    const across = Math.abs(from.x - to.x);
    const down = Math.abs(from.y - to.y);
    if (!this.wraps) return across + down;
    return Math.min(across, this.width - across) + Math.min(down, this.height - down);
  }

  /** Turns the outermost ring into wall. A body that lies there stays until it has moved on. */
  closeIn(): void {
    const edge = this.inset++;
    const wallOff = (x: number, y: number): void => {
      if (this.at(y * this.width + x) < FIRST_SNAKE) this.put(y * this.width + x, WALL);
    };
    for (let x = edge; x < this.width - edge; x++) {
      wallOff(x, edge);
      wallOff(x, this.height - 1 - edge);
    }
    for (let y = edge; y < this.height - edge; y++) {
      wallOff(edge, y);
      wallOff(this.width - 1 - edge, y);
    }
  }

  /** Every free cell is as likely; NO_CELL if there is none. */
  randomFreeCell(random: Random): number {
    if (this.freeCells === 0) return NO_CELL;
    for (let draw = 0; draw < LUCKY_DRAWS; draw++) {
      const cell = randomBelow(random, this.marks.length);
      if (this.at(cell) === FREE) return cell;
    }
    return this.nthFreeCell(randomBelow(random, this.freeCells));
  }

  private nthFreeCell(nth: number): number {
    let left = nth;
    let cell = 0;
    for (const bits of [REGION_BITS, BLOCK_BITS]) {
      const taken = bits === REGION_BITS ? this.takenInRegion : this.takenInBlock;
      for (;;) {
        const free = (1 << bits) - (taken[cell >> bits] as number);
        if (left < free) break;
        left -= free;
        cell += 1 << bits;
      }
    }
    while (this.at(cell) !== FREE || left-- > 0) cell++;
    return cell;
  }

  private count(cell: number, change: number): void {
    this.taken += change;
    (this.takenInBlock[cell >> BLOCK_BITS] as number) += change;
    (this.takenInRegion[cell >> REGION_BITS] as number) += change;
  }
}
