import type { Point, Snake } from '../../sdk/index.js';
import type { Size } from './camera.js';

/** A snake between two ticks, in cells. */
export interface Pose {
  head: Point;
  /** The body by its corners, head first: one line, and one more for each edge that it wraps over. */
  lines: Point[][];
  /** Places on the body that travel with it. */
  spots: Point[];
}

const isSame = (a: Point | undefined, b: Point | undefined): boolean => a?.x === b?.x && a?.y === b?.y;

/** Neighbours that lie far apart are on the two sides of a wrapping edge. */
const unit = (difference: number): number => (Math.abs(difference) > 1 ? -Math.sign(difference) : difference);
const stepBetween = (from: Point, to: Point): Point => ({ x: unit(to.x - from.x), y: unit(to.y - from.y) });
const along = (from: Point, step: Point, share: number): Point => ({
  x: from.x + step.x * share,
  y: from.y + step.y * share,
});

const hasMoved = ({ points }: Snake, before: Snake | undefined): before is Snake =>
  !!before && !isSame(before.points[0], points[0]) && isSame(before.points[0], points[1]);

function headOf(snake: Snake, before: Snake | undefined, progress: number, board: Size): Point {
  const [head, neck] = snake.points as [Point, Point];
  if (!hasMoved(snake, before)) return head;
  const { x, y } = along(head, stepBetween(head, neck), 1 - progress);
  const onBoard = (value: number, size: number): number =>
    value < -0.5 ? value + size : value > size - 0.5 ? value - size : value;
  return { x: onBoard(x, board.width), y: onBoard(y, board.height) };
}

/** The snake as it is `progress` of the way from `before`. It only ever covers cells that the server gave. */
export function poseOf(snake: Snake, before: Snake | undefined, progress: number, board: Size): Pose {
  const moved = hasMoved(snake, before);
  const lag = moved ? 1 - progress : 0;
  const cells = snake.points.filter((point, index, all) => !isSame(point, all[index - 1]));
  const oldTail = moved ? before.points.at(-1) : undefined;
  const tailMoves = oldTail !== undefined && !isSame(oldTail, cells.at(-1));
  if (tailMoves) cells.push(oldTail);

  const lines: Point[][] = [];
  const spots: Point[] = [];
  let line: Point[] = [];
  let lastStep: Point | undefined;
  for (let index = 0; index < cells.length - 1; index++) {
    const from = cells[index] as Point;
    const to = cells[index + 1] as Point;
    const step = stepBetween(from, to);
    const start = index === 0 ? lag : 0;
    const end = tailMoves && index === cells.length - 2 ? lag : 1;
    if (index === 0) {
      line = [along(from, step, start)];
      lines.push(line);
    }
    if (isSame(step, lastStep)) line.pop();
    line.push(along(from, step, end));
    if (!isSame(along(from, step, 1), to)) {
      line = [along(to, step, start - 1), along(to, step, end - 1)];
      lines.push(line);
    }
    if (index > 0) spots.push(along(from, step, lag));
    lastStep = step;
  }
  return { head: headOf(snake, before, progress, board), lines, spots };
}
