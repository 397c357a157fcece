import * as code from './frame-codes.js';
import { applyFrame } from './frames.js';
import type { Direction, Point, Snake, SnakeState } from './state.js';
import { type Steered, steer } from './turns.js';

/** The frame of a tick in which every snake goes straight on, and nothing else happens. */
const STRAIGHT_ON = String.fromCharCode(code.FIRST_CHARACTER + code.NOTHING * code.KINDS + code.OTHER);

const indexOf = (direction: unknown): number => code.DIRECTIONS.indexOf(direction as Direction);
const nameOf = (direction: number): Direction => code.DIRECTIONS[direction] as Direction;

/**
 * Plays the tick `view.tick` as far as it can be known: this player's next turn, and everyone's move. Returns the turns
 * that still wait, or null once the player's head has stopped at the edge.
 */
function playAhead(
  view: SnakeState,
  inputs: unknown[],
  playerId: string,
  { wrap }: { wrap?: boolean },
): Direction[] | null {
  const { match, width, height } = view;
  const isCountdown = match?.phase === 'countdown' && view.tick <= (match.until ?? 0);
  view.deaths = [];
  if (match?.phase === 'lobby' || match?.phase === 'over') return [];

  const own = view.snakes.find(({ id }) => id === playerId);
  const steered: Steered = { direction: indexOf(own?.direction), turns: [] };
  if (own) {
    for (const turn of inputs.map(indexOf)) if (turn >= 0) steer(steered, turn, isCountdown);
    own.direction = nameOf(steered.turns.shift() ?? steered.direction);
  }
  if (isCountdown) return [];

  const inset = match?.inset ?? 0;
  const isInside = (at: number, size: number): boolean => at >= inset && at < size - inset;
  const moved = applyFrame(view, STRAIGHT_ON).snakes;
  view.snakes = view.snakes.map((snake, index) => {
    const next = moved[index] as Snake;
    const from = snake.points[0] as Point;
    const { x, y } = next.points[0] as Point;
    const hasWrapped = Math.abs(x - from.x + y - from.y) > 1;
    return isInside(x, width) && isInside(y, height) && (wrap || !hasWrapped) ? next : snake;
  });
  return own && view.snakes.includes(own) ? null : steered.turns.map(nameOf);
}

/** For the SDK's `predict`. `options` is asked each time, since the host may change them. */
export const snakePredictor = (playerId: string, options: () => { wrap?: boolean }) => ({
  step: (view: SnakeState, inputs: unknown[]) => playAhead(view, inputs, playerId, options()),
  effectIn: ({ snakes }: SnakeState) => snakes.find(({ id }) => id === playerId)?.direction,
});
