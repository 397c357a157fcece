import { testGame } from '../../server/simulation/test-kit.js';
import { createSnakeGame } from '../../server/snake/index.js';
import { newPlayer } from '../../server/snake/roster.js';

export const snake = createSnakeGame({ maxBots: 16 });
export const DIRECTIONS = ['LEFT', 'UP', 'RIGHT', 'DOWN'];

// A picture has a letter for each head, arrows that lead along a body to its head, and * for food.
const ARROWS = ['<', '^', '>', 'v'];
const STEPS = [
  [-1, 0],
  [0, -1],
  [1, 0],
  [0, 1],
];

export const rowsOf = (picture) =>
  picture
    .trim()
    .split('\n')
    .map((row) => row.trim().split(' '));

/** A room with this board. No food is added, and a match is under way. `sides`, such as ['AB', 'C'], makes teams. */
export function roomFrom(picture, { reversed = false, health = {}, sides, ...options } = {}) {
  const rows = rowsOf(picture);
  const [width, height] = [rows[0].length, rows.length];
  const room = testGame(snake, {
    width,
    height,
    food: 0,
    ...(sides && { mode: 'rounds', teams: sides.length }),
    ...options,
  });
  const { state } = room.state;
  const cells = rows.flat();
  const behind = (cell) =>
    STEPS.map(([dx, dy], direction) => ({
      x: (cell % width) - dx,
      y: Math.floor(cell / width) - dy,
      direction,
    })).find(({ x, y, direction }) => rows[y]?.[x] === ARROWS[direction]);

  for (const [cell, id] of cells.entries()) {
    if (id === '*') state.food.push(cell);
    if (!/[A-Z]/.test(id)) continue;
    const ring = [cell];
    for (let next = behind(cell); next; next = behind(ring[0])) ring.unshift(next.y * width + next.x);
    const team = sides && { team: sides.findIndex((ids) => ids.includes(id)) };
    state.players.push({ ...newPlayer(id, id), ...team });
    state.snakes.push({
      id,
      x: cell % width,
      y: Math.floor(cell / width),
      direction: behind(cell).direction,
      turns: [],
      ring,
      tail: 0,
      size: ring.length,
      stacked: 0,
      score: 0,
      health: health[id] ?? 100,
      mark: 0,
      ...team,
    });
  }
  if (reversed) for (const list of [state.snakes, state.players]) list.reverse();
  if (state.match) Object.assign(state.match, { phase: 'playing', round: 1, starters: state.snakes.length });
  if (sides) state.match.lineup = { ids: [...sides.join('')], teams: sides.length };
  room.handOver();
  return room;
}

export function rowsFrom({ width, height, snakes, food }) {
  const rows = Array.from({ length: height }, () => Array(width).fill('.'));
  for (const { x, y } of food) rows[y][x] = '*';
  for (const { id, points } of snakes) {
    for (const [index, { x, y }] of points.entries()) {
      const ahead = points[index - 1];
      const leads = ([dx, dy]) =>
        (x + dx + width) % width === ahead.x && (y + dy + height) % height === ahead.y;
      rows[y][x] = ahead ? (ARROWS[STEPS.findIndex(leads)] ?? rows[y][x]) : id;
    }
  }
  return rows;
}

export const fatesIn = ({ deaths }) =>
  Object.fromEntries(deaths.map(({ id, cause, by }) => [id, by ? `${cause} by ${by}` : cause]));

/** Steps until the view passes `test`, and gives that view. */
export function stepUntil(room, test, most = 5000) {
  for (let tick = 0; tick < most; tick++) {
    const view = room.step();
    if (test(view)) return view;
  }
  throw new Error(`Not within ${most} ticks.`);
}

export const inPhase = (phase) => (view) => view.match?.phase === phase;

/** Runs these snakes in tight circles, which only a closing board ends. */
export function circleUntil(room, ids, test) {
  return stepUntil(room, (view) => {
    if (test(view)) return true;
    for (const { id, direction } of view.snakes)
      if (ids.includes(id)) room.input(id, DIRECTIONS[(DIRECTIONS.indexOf(direction) + 1) % 4]);
    return false;
  });
}

/** A room whose players have joined and said ready. */
export function roomWith(ids, options) {
  const room = testGame(snake, options);
  for (const id of ids) {
    room.join(id);
    room.ready(id);
  }
  return room;
}
