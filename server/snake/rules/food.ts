import { DIRECTIONS, FULL_HEALTH } from '../../../shared/snake/frame-codes.js';
import type { StepContext } from '../../game/context.js';
import { FOOD, NO_CELL } from '../board.js';
import { randomBelow } from '../chance.js';
import type { Snake } from '../state.js';
import type { World } from '../world.js';

const SPARE_FOOD = 2;
const CELLS_PER_FOOD = 16;
const MOST_DRAWS = 8;
export const EXTRA_FOOD_PERCENT = 15;

export function addFood({ state, board, frame }: World, cell: number): void {
  state.food.push(cell);
  board.put(cell, FOOD);
  frame.foodAdded(cell);
}

export function removeFood({ state, board, frame }: World, cell: number): void {
  const index = state.food.indexOf(cell);
  state.food.splice(index, 1);
  board.release(cell);
  frame.foodGone(index);
}

export function feed(world: World, context: StepContext): void {
  const { state, board } = world;
  let eaten: number[] | undefined;
  for (let index = 0; index < state.snakes.length; index++) {
    const snake = state.snakes[index] as Snake;
    const cell = board.cellAt(snake.x, snake.y);
    if (cell === NO_CELL || board.at(cell) !== FOOD) continue;
    snake.score++;
    const seat = state.series?.seats.find(({ id }) => id === snake.id);
    if (seat) seat.score++;
    snake.stacked++;
    snake.health = FULL_HEALTH;
    world.frame.ate(index, state.snakes.length);
    context.emit('meal', { id: snake.id, at: { x: snake.x, y: snake.y }, score: snake.score });
    eaten ??= [];
    eaten.push(cell);
  }
  if (!eaten) return;
  // Only now, because every head that reaches a piece of food eats it.
  for (const cell of eaten) if (board.at(cell) === FOOD) removeFood(world, cell);
}

export function wantedFood({ state: { options, players } }: World): number {
  const plenty = Math.ceil((options.width * options.height) / CELLS_PER_FOOD);
  return options.food ?? Math.min(players.length + SPARE_FOOD, plenty);
}

/** As in Battlesnake: now and then one more, and never right in front of a head if that can be helped. */
export function scatterFood(world: World): void {
  const { state, board } = world;
  const least = wantedFood(world);
  let missing = least - state.food.length;
  if (missing <= 0 && least > 0 && randomBelow(state.random, 100) < EXTRA_FOOD_PERCENT) missing = 1;
  for (; missing > 0 && board.freeCells > 0; missing--) {
    let cell = board.randomFreeCell(state.random);
    for (let draw = 1; draw < MOST_DRAWS && isBesideHead(world, cell); draw++) {
      cell = board.randomFreeCell(state.random);
    }
    addFood(world, cell);
  }
}

function isBesideHead(world: World, cell: number): boolean {
  const { board } = world;
  return DIRECTIONS.some((_, direction) => {
    const beside = board.beside(cell, direction);
    const owner = beside === NO_CELL ? undefined : world.ownerOf(beside);
    return owner !== undefined && board.cellAt(owner.x, owner.y) === beside;
  });
}

export function refill(world: World): void {
  const { state, board } = world;
  const wanted = wantedFood(world);
  while (state.food.length < wanted && board.freeCells > 0)
    addFood(world, board.randomFreeCell(state.random));
}
