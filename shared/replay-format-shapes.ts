import { CAUSES, DIRECTIONS, LONGEST_SIDE, PHASES } from './snake/frame-codes.js';
import type { SnakeState } from './snake/state.js';

// A replay may come from anyone. These few checks spare the page a schema library.
type Check = (value: unknown) => boolean;

const text: Check = (value) => typeof value === 'string';
const whole =
  (min = 0, max = Number.MAX_SAFE_INTEGER): Check =>
  (value) =>
    Number.isInteger(value) && (value as number) >= min && (value as number) <= max;
const oneOf =
  (values: readonly unknown[]): Check =>
  (value) =>
    values.includes(value);
const or =
  (absent: null | undefined, check: Check): Check =>
  (value) =>
    value === absent || check(value);
const listOf =
  (check: Check, fewest = 0): Check =>
  (value) =>
    Array.isArray(value) && value.length >= fewest && value.every(check);

function shape(fields: Record<string, Check>): Check {
  const checks = Object.entries(fields);
  return (value) =>
    typeof value === 'object' &&
    value !== null &&
    checks.every(([name, check]) => check(Reflect.get(value, name)));
}

const side = whole(1, LONGEST_SIDE);
const point = shape({ x: whole(-1, LONGEST_SIDE), y: whole(-1, LONGEST_SIDE) });
const entrant = { id: text, name: text, bot: oneOf([true, undefined]) };

const snake = shape({
  ...entrant,
  points: listOf(point, 1),
  direction: oneOf(DIRECTIONS),
  score: whole(),
  health: or(undefined, whole()),
});

const match = shape({
  phase: oneOf(PHASES),
  round: whole(),
  until: or(null, whole()),
  players: listOf(shape({ ...entrant, ready: oneOf([true, false]), wins: whole() })),
  winner: or(null, text),
  inset: whole(),
});

export const isSnakeState = shape({
  tick: whole(),
  width: side,
  height: side,
  snakes: listOf(snake),
  food: listOf(point),
  deaths: listOf(shape({ id: text, cause: oneOf(CAUSES), by: or(null, text), at: point })),
  benched: or(undefined, listOf(shape(entrant))),
  match: or(undefined, match),
}) as (value: unknown) => value is SnakeState;

export const isReplayHeader = shape({
  version: whole(1),
  room: shape({}),
  tickRate: whole(1, 60),
  startedAt: text,
});
