import type { Point } from '../../../shared/snake/state.js';
import { lengthOf } from '../body.js';
import type { Snake } from '../state.js';
import type { World } from '../world.js';

const MOST_FOOD_SEEN = 128;
const MOST_RIVALS = 3;

export function nearestFood({ state: { food }, board }: World, snake: Snake): Point | undefined {
  let nearest: Point | undefined;
  let least = Number.POSITIVE_INFINITY;
  for (let index = 0; index < food.length && index < MOST_FOOD_SEEN; index++) {
    const point = board.pointOf(food[index] as number);
    const distance = board.distance(snake, point);
    if (distance >= least) continue;
    nearest = point;
    least = distance;
  }
  return nearest;
}

export const isMate = (other: Snake, { team }: Snake): boolean => team !== undefined && other.team === team;

/** The few nearest opponents, among those whose heads are within `range` moves. */
export function rivalsOf({ state, board }: World, snake: Snake, range: number): Snake[] {
  return state.snakes
    .filter((other) => other !== snake && !isMate(other, snake) && board.distance(snake, other) <= range)
    .sort((a, b) => board.distance(snake, a) - board.distance(snake, b))
    .slice(0, MOST_RIVALS);
}

/** Whether `snake` would die if the two heads met. */
export const isThreat = (rival: Snake, snake: Snake): boolean => lengthOf(rival) >= lengthOf(snake);
