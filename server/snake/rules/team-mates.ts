import type { StepContext } from '../../game/context.js';
import { lengthOf, pushHead } from '../body.js';
import type { Snake } from '../state.js';
import type { World } from '../world.js';
import { bury, dropStrays, type Fate, longestFirst } from './eliminate.js';

const opponentAmong = (snakes: Snake[], { team }: Snake): Snake | undefined =>
  snakes.find((other) => other.team !== team);

/** `eliminate` for a room with teams: team-mates pass through each other, and all else is as ever. */
export function eliminateInTeams(world: World, context: StepContext): void {
  const fates = dropStrays(world) ?? new Map<Snake, Fate>();
  const heads = new Map<number, Snake[]>();
  for (const snake of world.state.snakes) {
    if (fates.has(snake)) continue;
    const cell = snake.y * world.board.width + snake.x;
    const bodies = world.snakesOn(cell);
    const by = opponentAmong(bodies, snake);
    if (bodies.includes(snake)) fates.set(snake, { cause: 'self' });
    else if (by) fates.set(snake, { cause: 'snake', by });
    else heads.set(cell, [...(heads.get(cell) ?? []), snake]);
  }
  for (const [cell, snakes] of heads) {
    for (const snake of snakes.sort(longestFirst)) {
      const by = opponentAmong(snakes, snake);
      if (by && lengthOf(by) >= lengthOf(snake)) fates.set(snake, { cause: 'head', by });
    }
    for (const snake of snakes) {
      if (fates.has(snake)) continue;
      world.occupy(snake, cell);
      pushHead(snake, cell);
    }
  }
  if (fates.size > 0) bury(world, fates, context);
}
