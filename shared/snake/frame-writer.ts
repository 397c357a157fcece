import * as code from './frame-codes.js';
import type { Death, Match } from './state.js';

function digit(value: number): string {
  const character = value + code.FIRST_CHARACTER;
  return String.fromCharCode(character < code.BACKSLASH ? character : character + 1);
}

function encode(value: number): string {
  let digits = digit(value % code.LAST_DIGITS);
  for (let rest = Math.floor(value / code.LAST_DIGITS); rest > 0; ) {
    rest -= 1;
    digits = digit(code.LAST_DIGITS + (rest % code.LEADING_DIGITS)) + digits;
    rest = Math.floor(rest / code.LEADING_DIGITS);
  }
  return digits;
}

/** Flipping one bit puts the ASCII letters among the numbers of one character. */
function encodeText(text: string): string {
  let digits = encode(text.length);
  for (let index = 0; index < text.length; index++) digits += encode(text.charCodeAt(index) ^ 64);
  return digits;
}

/** Writes what `applyFrame` reads. A snake is named by its `index` among the `count` that are on the board. */
export class FrameWriter {
  private text = '';
  private cursor = 0;

  turned(index: number, count: number, direction: number): void {
    this.onSnake(index, count, direction);
  }

  ate(index: number, count: number): void {
    this.onSnake(index, count, code.ATE);
  }

  /** `killer` is an index, or -1. */
  died(index: number, count: number, cause: Death['cause'], killer: number, offBoard: boolean): void {
    this.onSnake(index, count, code.DIED);
    this.text += encode((killer + 1) * 16 + code.CAUSES.indexOf(cause) * 2 + Number(offBoard));
  }

  removed(index: number, count: number): void {
    this.onSnake(index, count, code.REMOVED);
  }

  still(): void {
    this.other(code.STILL);
  }

  foodAdded(cell: number): void {
    this.other(code.FOOD_ADDED, encode(cell));
  }

  foodGone(index: number): void {
    this.other(code.FOOD_GONE, encode(index));
  }

  /** `health` is 0 in a mode that has none. */
  spawned(rosterIndex: number, length: number, cell: number, direction: number, health: number): void {
    const fields = encode(rosterIndex) + encode(length) + encode(cell) + encode(direction) + encode(health);
    this.other(code.SPAWNED, fields);
  }

  entered(id: string, name: string, bot: boolean): void {
    this.other(code.ENTERED, encodeText(id) + encodeText(name) + encode(Number(bot)));
  }

  exited(rosterIndex: number): void {
    this.other(code.EXITED, encode(rosterIndex));
  }

  standing(rosterIndex: number, ready: boolean, wins: number): void {
    this.other(code.STANDING, encode(rosterIndex) + encode(Number(ready)) + encode(wins));
  }

  /** Call `standing` after it. */
  team(rosterIndex: number, team: number): void {
    this.other(code.STANDING, encode(rosterIndex) + encode(code.FIRST_TEAM + team) + encode(0));
  }

  match({ phase, round, until, winner, inset }: Omit<Match, 'players'>): void {
    const progress = encode(code.PHASES.indexOf(phase)) + encode(round) + encode(until ?? 0);
    this.other(code.MATCH, progress + encodeText(winner ?? '') + encode(inset));
  }

  cleared(): void {
    this.other(code.CLEARED);
  }

  reset(width: number, height: number): void {
    this.other(code.RESET, encode(width) + encode(height));
  }

  /** The frame so far, never empty; the writer starts on the next. */
  finish(): string {
    if (this.text === '') this.other(code.NOTHING);
    const frame = this.text;
    this.text = '';
    this.cursor = 0;
    return frame;
  }

  private onSnake(index: number, count: number, kind: number): void {
    const skipped = (index + count - (this.cursor % count)) % count;
    this.cursor = index;
    this.text += encode(skipped * code.KINDS + kind);
  }

  private other(operation: number, fields = ''): void {
    this.text += encode(operation * code.KINDS + code.OTHER) + fields;
  }
}
