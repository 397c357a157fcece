import { popTail } from '../body.js';
import type { World } from '../world.js';

/** The new head takes its cell in `eliminate`, once it is known to live. */
export function move(world: World): void {
  const { state, board } = world;
  for (const snake of state.snakes) {
    snake.x = board.nextX(snake.x, snake.direction);
    snake.y = board.nextY(snake.y, snake.direction);
    if (snake.stacked > 0) snake.stacked--;
    else world.vacate(snake, popTail(snake));
  }
}

export function hunger({ state }: World): void {
  for (const snake of state.snakes) snake.health--;
}
