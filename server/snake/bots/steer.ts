import { queueTurn } from '../../../shared/snake/turns.js';
import { NO_CELL } from '../board.js';
import type { BotLevel, Snake } from '../state.js';
import type { World } from '../world.js';
import { LEVELS } from './levels.js';
import { isMate } from './senses.js';

/** Straight on comes first, and so wins a tie. */
const VEERS = [0, 1, 3];

/** Below every move to an open cell: a bot crosses a team-mate only to save itself. */
const CROSSING = -1e6;

function holdsOnlyMates(world: World, cell: number, snake: Snake): boolean {
  const bodies = snake.team === undefined || cell === NO_CELL ? undefined : world.snakesOn(cell);
  return !!bodies?.length && bodies.every((other) => other !== snake && isMate(other, snake));
}

export function chooseDirection(world: World, snake: Snake, level: BotLevel): number {
  const { board } = world;
  const rate = LEVELS[level](world, snake);
  let best = snake.direction;
  let bestRating = Number.NEGATIVE_INFINITY;
  for (const veer of VEERS) {
    const direction = (snake.direction + veer) & 3;
    const cell = board.beside(snake.y * board.width + snake.x, direction);
    const rating = holdsOnlyMates(world, cell, snake) ? CROSSING : rate(cell);
    if (rating <= bestRating) continue;
    best = direction;
    bestRating = rating;
  }
  return best;
}

export function steerBots(world: World): void {
  for (const { id, bot } of world.bots) {
    const snake = world.snakeById.get(id);
    if (snake && bot && bot !== 'webhook' && bot !== 'seat')
      queueTurn(snake, chooseDirection(world, snake, bot));
  }
}
