import type { Point } from '../../sdk/index.js';
import type { Size } from './camera.js';
import type { Pose } from './pose.js';

const EASE_MS = 70;
/** A head may go this much faster than a cell a tick before that counts as a jump: the clock catches up now and then. */
const TOLERANCE = 1.3;
/** In cells. A slide over more than this would be harder to follow than a cut. */
const LONGEST_SLIDE = 5;
/** The body takes part in a slide for this many cells, and two more for each cell of the slide. */
const NECK = 2;

const lengthOf = ({ x, y }: Point): number => Math.abs(x) + Math.abs(y);
/** The short way round, on a board that wraps. */
const shortest = (distance: number, size: number): number => distance - size * Math.round(distance / size);

/** Hides the jumps of a guessed snake: its head goes on from where it was drawn, and slides to where it belongs. */
export class Correction {
  private offset: Point = { x: 0, y: 0 };
  private last: { head: Point; at: number } | undefined;

  /** For each frame in which the snake is drawn. */
  apply(pose: Pose, board: Size, tickMs: number, now: number): Pose {
    const { head } = pose;
    const last = this.last ?? { head, at: now };
    const elapsed = now - last.at;
    const step = {
      x: shortest(head.x - last.head.x, board.width),
      y: shortest(head.y - last.head.y, board.height),
    };
    const usual = elapsed / tickMs;
    const jumped = lengthOf(step) > usual * TOLERANCE ? 1 - usual / lengthOf(step) : 0;
    const left = Math.exp(-elapsed / EASE_MS);
    const offset = {
      x: (this.offset.x - step.x * jumped) * left,
      y: (this.offset.y - step.y * jumped) * left,
    };
    const isSliding = lengthOf(offset) > 0.01 && lengthOf(offset) < LONGEST_SLIDE;
    this.offset = isSliding ? offset : { x: 0, y: 0 };
    this.last = { head, at: now };
    return isSliding ? bend(pose, offset) : pose;
  }

  reset(): void {
    this.last = undefined;
    this.offset = { x: 0, y: 0 };
  }
}

/** Moves the head by `offset`, and the body by less and less of it. */
function bend({ head, lines, spots }: Pose, offset: Point): Pose {
  const reach = NECK + 2 * lengthOf(offset);
  const pull = ({ x, y }: Point, fromHead: number): Point => {
    const share = Math.max(0, 1 - fromHead / reach);
    return { x: x + offset.x * share, y: y + offset.y * share };
  };
  let travelled = 0;
  const bendLine = (line: Point[]): Point[] =>
    line.flatMap((point, index) => {
      const before = line[index - 1] ?? point;
      const length = lengthOf({ x: point.x - before.x, y: point.y - before.y });
      const share = (reach - travelled) / length;
      travelled += length;
      const moved = pull(point, travelled);
      if (!(share > 0 && share < 1)) return [moved];
      // A corner where the pull ends, so that the rest of a long side stays in its cells.
      return [
        { x: before.x + (point.x - before.x) * share, y: before.y + (point.y - before.y) * share },
        moved,
      ];
    });
  return {
    head: pull(head, 0),
    lines: lines.map(bendLine),
    spots: spots.map((spot, index) => pull(spot, index + 1)),
  };
}
