import type { Death } from '../../../shared/snake/state.js';
import type { StepContext } from '../../game/context.js';
import { endLife } from '../best.js';
import { FIRST_SNAKE, NO_CELL } from '../board.js';
import { lengthOf, pushHead } from '../body.js';
import type { Snake } from '../state.js';
import type { World } from '../world.js';

export interface Fate {
  cause: Death['cause'];
  by?: Snake;
}

/** Undefined until someone dies: most ticks allocate nothing. */
type Fates = Map<Snake, Fate> | undefined;

const doom = (fates: Fates, snake: Snake, fate: Fate): Fates => (fates ?? new Map()).set(snake, fate);

export const longestFirst = (a: Snake, b: Snake): number =>
  lengthOf(b) - lengthOf(a) || (a.id < b.id ? -1 : 1);

/** Every collision is found before any is applied, so the order of the snakes decides nothing. */
export function eliminate(world: World, context: StepContext): void {
  const fates = meetHeads(world, meetBodies(world, dropStrays(world)));
  if (fates) bury(world, fates, context);
}

/** The starved and those off the board go first, and block no one. */
export function dropStrays(world: World): Fates {
  let fates: Fates;
  for (const snake of world.state.snakes) {
    if (snake.health > 0 && world.board.cellAt(snake.x, snake.y) !== NO_CELL) continue;
    fates = doom(fates, snake, { cause: snake.health > 0 ? 'wall' : 'starved' });
    world.lift(snake);
  }
  return fates;
}

function meetBodies(world: World, earlier: Fates): Fates {
  let fates = earlier;
  for (const snake of world.state.snakes) {
    if (fates?.has(snake)) continue;
    const owner = world.ownerOf(snake.y * world.board.width + snake.x);
    if (owner)
      fates = doom(fates, snake, owner === snake ? { cause: 'self' } : { cause: 'snake', by: owner });
  }
  return fates;
}

/** Puts the remaining heads on the board. */
function meetHeads(world: World, earlier: Fates): Fates {
  const { board } = world;
  let contests: Map<number, Snake[]> | undefined;
  for (const snake of world.state.snakes) {
    if (earlier?.has(snake)) continue;
    const cell = snake.y * board.width + snake.x;
    if (board.at(cell) < FIRST_SNAKE) {
      board.put(cell, snake.mark);
      pushHead(snake, cell);
    } else {
      contests ??= new Map();
      contests.set(cell, [...(contests.get(cell) ?? [world.ownerOf(cell) as Snake]), snake]);
    }
  }
  let fates = earlier;
  if (contests) for (const [cell, rivals] of contests) fates = settle(world, cell, rivals, fates);
  return fates;
}

function settle(world: World, cell: number, rivals: Snake[], earlier: Fates): Fates {
  // The first to come gives the cell back, so that all are measured alike.
  (rivals[0] as Snake).size--;
  world.board.release(cell);
  rivals.sort(longestFirst);
  const [longest, second] = rivals as [Snake, Snake];
  let fates = earlier;
  for (const snake of rivals.slice(1)) fates = doom(fates, snake, { cause: 'head', by: longest });
  if (lengthOf(longest) === lengthOf(second)) return doom(fates, longest, { cause: 'head', by: second });
  world.board.put(cell, longest.mark);
  pushHead(longest, cell);
  return fates;
}

export function bury(world: World, fates: Map<Snake, Fate>, context: StepContext): void {
  const { state, board, frame } = world;
  const { snakes } = state;
  state.snakes = snakes.filter((snake) => !fates.has(snake));
  snakes.forEach((snake, index) => {
    const fate = fates.get(snake);
    if (!fate) return;
    const { id, x, y } = snake;
    const death: Death = { id, cause: fate.cause, by: fate.by?.id ?? null, at: { x, y } };
    const isOffBoard = x < 0 || y < 0 || x >= board.width || y >= board.height;
    frame.died(index, snakes.length, fate.cause, fate.by ? snakes.indexOf(fate.by) : -1, isOffBoard);
    if (world.snakeById.has(id)) world.lift(snake);
    state.deaths.push(death);
    if (!state.match) state.benched.push(id);
    if (!world.playerOf(snake).bot) context.die(id, { ...death, ...endLife(world, snake, context) });
    context.emit('death', death);
  });
}
