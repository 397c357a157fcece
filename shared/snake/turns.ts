// How a snake takes the turns that its player asks for. Directions are indexes into DIRECTIONS.

const MOST_WAITING = 3;

export interface Steered {
  direction: number;
  /** One is made each tick. */
  turns: number[];
}

export function queueTurn(snake: Steered, direction: number): void {
  const before = snake.turns.at(-1) ?? snake.direction;
  const isAcross = ((direction ^ before) & 1) === 1;
  if (isAcross && snake.turns.length < MOST_WAITING) snake.turns.push(direction);
}

/** Any direction, the opposite one too, in place of whatever waits. */
export function aim(snake: Steered, direction: number): void {
  snake.turns = direction === snake.direction ? [] : [direction];
}

/** A player's turn. In the countdown a snake has not moved yet, so it has no neck to run into. */
export function steer(snake: Steered, direction: number, isCountdown: boolean): void {
  if (isCountdown) aim(snake, direction);
  else queueTurn(snake, direction);
}
