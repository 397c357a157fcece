import type { Snake } from '../state.js';
import type { World } from '../world.js';

export function turn({ state: { snakes }, frame }: World): void {
  for (let index = 0; index < snakes.length; index++) {
    const snake = snakes[index] as Snake;
    if (snake.turns.length === 0) continue;
    snake.direction = snake.turns.shift() as number;
    frame.turned(index, snakes.length, snake.direction);
  }
}
