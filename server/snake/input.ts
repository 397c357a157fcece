import { SnakepitError } from '../../shared/errors.js';
import { DIRECTIONS } from '../../shared/snake/frame-codes.js';
import type { Direction } from '../../shared/snake/state.js';
import { steer } from '../../shared/snake/turns.js';
import type { InputContext } from '../game/context.js';
import { askToWait, takeReadyBack } from './match/lobby.js';
import { askForShuffle, askForTeam } from './match/teams.js';
import { isCounting } from './pause.js';
import type { World } from './world.js';

function turn({ state, snakeById }: World, id: string, direction: number): void {
  const snake = snakeById.get(id);
  if (!snake) return;
  // Or all that was pressed during the count would be played after it.
  if (isCounting(state)) snake.turns = [];
  steer(snake, direction, state.match?.phase === 'countdown');
}

/** Takes a direction, or a `Wish`. */
export function takeInput(world: World, id: string, input: unknown, { isHost }: InputContext): void {
  const direction = DIRECTIONS.indexOf(input as Direction);
  const wish = input as
    | { ready?: unknown; wait?: unknown; team?: unknown; shuffle?: unknown }
    | null
    | undefined;
  if (direction >= 0) turn(world, id, direction);
  else if (wish?.ready === false) takeReadyBack(world, id);
  else if (wish?.wait === true) askToWait(world);
  else if (wish?.team !== undefined) askForTeam(world, id, wish.team);
  else if (wish?.shuffle === true) askForShuffle(world, isHost);
  else throw new SnakepitError('bad-request', 'A direction is LEFT, UP, RIGHT or DOWN.');
}
