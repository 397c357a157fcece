// The game's `bot`: the same minds as the built-in bots', on a board that is rebuilt from a view.
import { DIRECTIONS, FULL_HEALTH } from '../../../shared/snake/frame-codes.js';
import type { Direction, Point, SnakeOptions, SnakeState } from '../../../shared/snake/state.js';
import type { BotContext } from '../../game/context.js';
import { newState } from '../new-state.js';
import { BOT_LEVELS } from '../options.js';
import type { Snake, State } from '../state.js';
import { World } from '../world.js';
import { chooseDirection } from './steer.js';

function worldOf(view: SnakeState, options: SnakeOptions, random: State['random']): World {
  const { width, height } = view;
  const cellOf = ({ x, y }: Point): number => y * width + x;
  const mode = view.match ? 'rounds' : 'arena';
  const state = newState({ options: { ...options, mode, width, height }, tickRate: 1 }, random);
  if (state.match) state.match.inset = view.match?.inset ?? 0;
  state.food = view.food.map(cellOf);
  state.snakes = view.snakes.map(({ id, points, direction, score, health = FULL_HEALTH, team }): Snake => {
    const ring = [...new Set(points.map(cellOf))].reverse();
    const { x, y } = points[0] as Point;
    const body = { ring, tail: 0, size: ring.length, stacked: points.length - ring.length };
    return {
      id,
      x,
      y,
      direction: DIRECTIONS.indexOf(direction),
      turns: [],
      ...body,
      score,
      health,
      mark: 0,
      team,
    };
  });
  return new World(state);
}

export function playSeat(
  view: SnakeState,
  id: string,
  context: BotContext<SnakeOptions>,
): Direction | undefined {
  const { options } = context;
  const isMoving = !view.match || view.match.phase === 'playing';
  if (!isMoving || !view.snakes.some((snake) => snake.id === id)) return undefined;
  const world = worldOf(view, options, context.random);
  const snake = world.snakeById.get(id) as Snake;
  const level = BOT_LEVELS.find((name) => name === context.level) ?? options.botLevel;
  const direction = chooseDirection(world, snake, level);
  return direction === snake.direction ? undefined : DIRECTIONS[direction];
}
