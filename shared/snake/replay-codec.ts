import { copyJson } from '../copy-json.js';
import type { ReplayCodec } from '../replay/ticks.js';
import { CAUSES, DIRECTIONS, LONGEST_SIDE, MOST_TEAMS, PHASES } from './frame-codes.js';
import { applyFrame } from './frames.js';
import type { SnakeState } from './state.js';

// A replay may come from anyone. These few checks spare the page a schema library.
/** The path of what is wrong within the value, which is empty if that is the value itself. */
type Check = (value: unknown) => string | undefined;

const text: Check = (value) => (typeof value === 'string' ? undefined : '');
const whole =
  (min = 0, max = Number.MAX_SAFE_INTEGER): Check =>
  (value) =>
    Number.isInteger(value) && (value as number) >= min && (value as number) <= max ? undefined : '';
const oneOf =
  (values: readonly unknown[]): Check =>
  (value) =>
    values.includes(value) ? undefined : '';
const or =
  (absent: null | undefined, check: Check): Check =>
  (value) =>
    value === absent ? undefined : check(value);
const listOf =
  (check: Check, fewest = 0): Check =>
  (value) => {
    if (!Array.isArray(value) || value.length < fewest) return '';
    const index = value.findIndex((item) => check(item) !== undefined);
    return index < 0 ? undefined : `[${index}]${check(value[index])}`;
  };
const shape =
  (fields: Record<string, Check>): Check =>
  (value) => {
    if (typeof value !== 'object' || value === null) return '';
    for (const name in fields) {
      const fault = fields[name]?.(Reflect.get(value, name));
      if (fault !== undefined) return `.${name}${fault}`;
    }
    return undefined;
  };

/** A function, so that a bundle which reads no replay can leave it all out. */
function stateShape(): Check {
  const side = whole(1, LONGEST_SIDE);
  const point = shape({ x: whole(-1, LONGEST_SIDE), y: whole(-1, LONGEST_SIDE) });
  const team = or(undefined, whole(0, MOST_TEAMS - 1));
  const entrant = { id: text, name: text, bot: oneOf([true, undefined]), team };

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

  return shape({
    tick: whole(),
    width: side,
    height: side,
    snakes: listOf(snake),
    food: listOf(point),
    deaths: listOf(shape({ id: text, cause: oneOf(CAUSES), by: or(null, text), at: point })),
    benched: or(undefined, listOf(shape(entrant))),
    match: or(undefined, match),
    series: or(undefined, shape({ queue: text, firstTo: whole(), mostRounds: whole(), seats: whole() })),
  });
}

export const faultInState = (value: unknown): string | undefined => stateShape()(value)?.slice(1);

export const snakeReplayCodec: ReplayCodec<SnakeState> = {
  decode(base) {
    let latest = base;
    return (frame) => {
      latest = applyFrame(latest, frame);
      return copyJson(latest);
    };
  },
  faultIn: faultInState,
  ignoresKeyOrder: true,
  // Each round was a replay of its own, and a board keeps its size through a round.
  isSameGame: (first, later) =>
    first.match?.round === later.match?.round &&
    (!first.match || (first.width === later.width && first.height === later.height)),
};
