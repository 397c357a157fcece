import { DIRECTIONS } from '../../../shared/snake/frame-codes.js';
import type { Point } from '../../../shared/snake/state.js';
import type { StepContext } from '../../game/context.js';
import { FREE } from '../board.js';
import { randomBelow, shuffled } from '../chance.js';
import { directionsByRoom } from '../rules/fair-place.js';
import { addFood, refill, wantedFood } from '../rules/food.js';
import { type Place, spawn } from '../rules/spawn.js';
import type { Player } from '../state.js';
import type { World } from '../world.js';
import { evenPlaces } from './places.js';

/** Lays out an empty board for a round. */
export type Start = (world: World, starters: Player[], context: StepContext) => void;

const UP = DIRECTIONS.indexOf('UP');
const STANDARD_SIDE = 11;
const SMALLEST_STANDARD_SIDE = 7;
const MOST_STANDARD_SNAKES = 8;

export const evenStart: Start = (world, starters, context) => {
  const places = evenPlaces(world.board, starters.length);
  for (const [index, player] of starters.entries()) spawn(world, player, places[index] as Place, context);
  refill(world);
};

/** One cell in from the walls: the four corners, and the middles of the four sides. Either set may fill first. */
function standardPlaces({ state: { random }, board }: World): Place[] {
  const [near, middle, far] = [1, (board.width - 1) >> 1, board.width - 2];
  const corners = [near, far].flatMap((x) => [near, far].map((y) => ({ x, y })));
  const sides = [near, far].flatMap((edge) => [
    { x: edge, y: middle },
    { x: middle, y: edge },
  ]);
  return shuffled(random, [corners, sides])
    .flatMap((points) => shuffled(random, points))
    .map((point) => ({
      cell: board.cellAt(point.x, point.y),
      direction: directionsByRoom(board, point)[0] as number,
    }));
}

/** One piece in the centre, and one diagonal to each snake: away from the centre, but not in a corner. */
function standardFood(world: World): void {
  const { state, board } = world;
  const middle = (board.width - 1) >> 1;
  const isEdge = (value: number): boolean => value === 0 || value === board.width - 1;
  const isOutward = (from: number, to: number): boolean => (from - middle) * (to - from) > 0;
  const isCrowded = board.width < STANDARD_SIDE && state.snakes.length > MOST_STANDARD_SNAKES / 2;
  for (const head of isCrowded ? [] : state.snakes) {
    const cells = [-1, 1]
      .flatMap((across) => [-1, 1].map((down): Point => ({ x: head.x + across, y: head.y + down })))
      .filter(({ x, y }) => (isOutward(head.x, x) || isOutward(head.y, y)) && !(isEdge(x) && isEdge(y)))
      .map(({ x, y }) => board.cellAt(x, y))
      .filter((cell) => board.at(cell) === FREE);
    const cell = cells[randomBelow(state.random, cells.length)];
    if (cell !== undefined) addFood(world, cell);
  }
  addFood(world, board.cellAt(middle, middle));
}

export const battlesnakeStart: Start = (world, starters, context) => {
  const { width, height } = world.board;
  const isStandard =
    width === height && width >= SMALLEST_STANDARD_SIDE && starters.length <= MOST_STANDARD_SNAKES;
  const places = isStandard ? standardPlaces(world) : evenPlaces(world.board, starters.length);
  for (const [index, player] of starters.entries()) {
    const place = places[index] as Place;
    // A webhook bot that fails to answer its first turn goes up.
    spawn(world, player, player.bot === 'webhook' ? { ...place, direction: UP } : place, context);
  }
  if (isStandard && wantedFood(world) > 0) standardFood(world);
  refill(world);
};
