import type { Point } from '../../../shared/snake/state.js';
import { type Board, NO_CELL } from '../board.js';
import { randomBelow } from '../chance.js';
import type { World } from '../world.js';
import type { Place } from './spawn.js';

const CANDIDATES = 12;
/** Open cells ahead, and moves to the nearest head: the least that will do, and as much as matters. */
const LEAST_SPACE = 2;
const AMPLE_SPACE = 10;

/** The four directions, from the farthest wall to the nearest. */
export function directionsByRoom({ width, height }: Board, { x, y }: Point): number[] {
  const across = x * 2 < width ? 2 : 0;
  const down = y * 2 < height ? 3 : 1;
  const isWiderAcross = Math.max(x, width - 1 - x) >= Math.max(y, height - 1 - y);
  return isWiderAcross ? [across, down, down ^ 2, across ^ 2] : [down, across, across ^ 2, down ^ 2];
}

function roomAhead(board: Board, cell: number, direction: number): number {
  let room = 0;
  for (let next = board.beside(cell, direction); room < AMPLE_SPACE && board.isOpen(next); room++) {
    next = board.beside(next, direction);
  }
  return room;
}

function nearestHead({ state, board }: World, point: Point, tooNear: number): number {
  let nearest = AMPLE_SPACE;
  for (const snake of state.snakes) {
    nearest = Math.min(nearest, board.distance(point, snake));
    if (nearest <= tooNear) break;
  }
  return nearest;
}

/** Where food has filled the board, a snake may take its place. */
function candidateCell({ state: { food, random }, board }: World): number {
  if (board.freeCells > 0) return board.randomFreeCell(random);
  return food[randomBelow(random, food.length)] ?? NO_CELL;
}

/** The roomiest of a few random cells; undefined if each would be a quick death. */
export function findFairPlace(world: World): Place | undefined {
  const { board } = world;
  let best: Place | undefined;
  let bestSpace = LEAST_SPACE - 1;
  for (let tried = 0; tried < CANDIDATES && bestSpace < AMPLE_SPACE; tried++) {
    const cell = candidateCell(world);
    if (cell === NO_CELL) break;
    const point = board.pointOf(cell);
    const clearance = nearestHead(world, point, bestSpace);
    for (const direction of directionsByRoom(board, point)) {
      if (clearance <= bestSpace) break;
      const space = Math.min(clearance, roomAhead(board, cell, direction));
      if (space <= bestSpace) continue;
      best = { cell, direction };
      bestSpace = space;
    }
  }
  return best;
}
