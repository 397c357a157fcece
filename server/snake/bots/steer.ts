import { queueTurn } from '../../../shared/snake/turns.js';
import type { BotLevel, Snake } from '../state.js';
import type { World } from '../world.js';
import { LEVELS } from './levels.js';

/** Straight on comes first, and so wins a tie. */
const VEERS = [0, 1, 3];

function chooseDirection(world: World, snake: Snake, level: BotLevel): number {
  const { board } = world;
  const rate = LEVELS[level](world, snake);
  let best = snake.direction;
  let bestRating = Number.NEGATIVE_INFINITY;
  for (const veer of VEERS) {
    const direction = (snake.direction + veer) & 3;
    const rating = rate(board.beside(snake.y * board.width + snake.x, direction));
    if (rating <= bestRating) continue;
    best = direction;
    bestRating = rating;
  }
  return best;
}

export function steerBots(world: World): void {
  for (const { id, bot } of world.bots) {
    const snake = world.snakeById.get(id);
    if (snake && bot && bot !== 'webhook') queueTurn(snake, chooseDirection(world, snake, bot));
  }
}
