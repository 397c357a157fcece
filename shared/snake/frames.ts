import * as code from './frame-codes.js';
import type { Entrant, Match, MatchPlayer, Point, Snake, SnakeState } from './state.js';

function fail(): never {
  throw new Error('Malformed frame.');
}

const pick = <Item>(list: readonly Item[], index: number): Item => list[index] ?? fail();
const take = <Item>(list: Item[], index: number): Item => list.splice(index, 1)[0] ?? fail();
const entrant = ({ id, name, bot }: Entrant): Entrant => (bot ? { id, name, bot } : { id, name });

/** The state one tick later. `state` is left as it was, and shares its points with the result. */
export function applyFrame(state: SnakeState, frame: string): SnakeState {
  let { width, height, match, benched, ...next } = state;
  let roster: Entrant[] = [...(match?.players ?? benched ?? [])];
  let snakes = state.snakes.map((snake) => ({ ...snake }));
  let food = [...state.food];
  const born: Snake[] = [];
  const fed = new Set<Snake>();
  const fates = new Map<Snake, number>();
  let moves = true;
  let cursor = 0;
  let offset = 0;

  const read = (limit = 2 ** 40): number => {
    for (let value = 0; value < limit; ) {
      const character = frame.charCodeAt(offset++);
      if (!(character >= code.FIRST_CHARACTER && character < 127) || character === code.BACKSLASH) break;
      const digit = character - code.FIRST_CHARACTER - +(character > code.BACKSLASH);
      if (digit < code.LAST_DIGITS) {
        value = value * code.LAST_DIGITS + digit;
        return value < limit ? value : fail();
      }
      value = value * code.LEADING_DIGITS + digit - code.LAST_DIGITS + 1;
    }
    return fail();
  };
  const readText = (): string => {
    let text = '';
    for (let left = read(); left--; ) text += String.fromCharCode(read(65536) ^ 64);
    return text;
  };
  const readCell = (): Point => {
    const cell = read(width * height);
    return { x: cell % width, y: Math.floor(cell / width) };
  };

  do {
    const operation = read();
    const kind = operation % code.KINDS;
    const argument = (operation - kind) / code.KINDS;
    if (kind < code.OTHER) {
      cursor = (cursor + argument) % snakes.length;
      const snake = pick(snakes, cursor);
      if (kind === code.ATE) fed.add(snake);
      else if (kind === code.DIED) fates.set(snake, read());
      else if (kind === code.REMOVED) take(snakes, cursor);
      else snake.direction = pick(code.DIRECTIONS, kind);
    } else if (argument === code.STILL) moves = false;
    else if (argument === code.FOOD_ADDED) food.push(readCell());
    else if (argument === code.FOOD_GONE) take(food, read());
    else if (argument === code.SPAWNED) {
      const player = (match ? pick : take)(roster, read()) as MatchPlayer;
      const snake: Snake = {
        ...entrant(player),
        points: Array(read(code.LONGEST_START + 1) || fail()).fill(readCell()),
        direction: pick(code.DIRECTIONS, read()),
        score: 0,
      };
      if (player.team !== undefined) snake.team = player.team;
      const health = read();
      born.push(health ? { ...snake, health } : snake);
    } else if (argument === code.ENTERED) {
      const player: Entrant = { id: readText(), name: readText(), ...(match && { ready: false, wins: 0 }) };
      roster.push(read() ? { ...player, bot: true } : player);
    } else if (argument === code.EXITED) take(roster, read());
    else if (argument === code.STANDING && match) {
      const index = read();
      const flag = read(code.FIRST_TEAM + code.MOST_TEAMS);
      const team = flag >= code.FIRST_TEAM && { team: flag - code.FIRST_TEAM };
      roster[index] = { ...pick(roster, index), ready: flag > 0, wins: read(), ...team } as MatchPlayer;
    } else if (argument === code.MATCH) {
      match = {
        phase: pick(code.PHASES, read()),
        round: read(),
        until: read() || null,
        winner: readText() || null,
        inset: read(),
      } as Match;
    } else if (argument === code.CLEARED || argument === code.RESET) {
      snakes = [];
      food = [];
      if (argument === code.RESET) {
        width = read(code.LONGEST_SIDE + 1) || fail();
        height = read(code.LONGEST_SIDE + 1) || fail();
        roster = [];
        match = undefined;
      }
    } else if (argument !== code.NOTHING) fail();
    if (snakes.length + born.length + roster.length + food.length > code.MOST_LISTED) fail();
  } while (offset < frame.length);

  const deaths: SnakeState['deaths'] = [];
  const living = snakes.filter((snake) => {
    if (!moves) return true;
    const direction = code.DIRECTIONS.indexOf(snake.direction);
    const head = pick(snake.points, 0);
    const ahead = { x: head.x + code.stepX(direction), y: head.y + code.stepY(direction) };
    const wrapped = { x: (ahead.x + width) % width, y: (ahead.y + height) % height };
    const fate = fates.get(snake);
    if (fate !== undefined) {
      deaths.push({
        id: snake.id,
        cause: pick(code.CAUSES, (fate >> 1) & 7),
        by: fate > 15 ? pick(snakes, (fate >> 4) - 1).id : null,
        at: fate & 1 ? ahead : wrapped,
      });
      if (!match) roster.push(entrant(snake));
      return false;
    }
    snake.points = [wrapped, ...snake.points];
    snake.points.pop();
    if (snake.health) snake.health = fed.has(snake) ? code.FULL_HEALTH : snake.health - 1;
    if (fed.has(snake)) {
      snake.score++;
      snake.points.push(pick(snake.points, snake.points.length - 1));
    }
    return true;
  });

  return {
    ...next,
    tick: state.tick + 1,
    width,
    height,
    snakes: living.concat(born),
    food,
    deaths,
    ...(match ? { match: { ...match, players: roster as MatchPlayer[] } } : { benched: roster }),
  };
}
