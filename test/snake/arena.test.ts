import { expect, test } from 'vitest';
import { z } from 'zod';
import { testGame } from '../../server/simulation/test-kit.js';
import { createSnakeGame } from '../../server/snake/index.js';
import { roomWith, snake, stepUntil } from './picture.js';

const idsUpTo = (count) => Array.from({ length: count }, (_, index) => `p${index}`);
const cellsOf = (points) => new Set(points.map(({ x, y }) => `${x},${y}`));

test('snakes spawn on one cell, apart, and can go straight for a while', () => {
  for (let seed = 0; seed < 20; seed++) {
    const { snakes } = roomWith(idsUpTo(4), { seed }).step();
    const heads = snakes.map(({ points }) => points[0]);
    expect(snakes.map(({ points }) => [points.length, cellsOf(points).size])).toEqual(Array(4).fill([4, 1]));
    const gaps = heads.flatMap((a, index) =>
      heads.slice(0, index).map((b) => Math.abs(a.x - b.x) + Math.abs(a.y - b.y)),
    );
    expect(Math.min(...gaps)).toBeGreaterThanOrEqual(10);
    expect(roomWith(['a'], { seed }).step(20).snakes).toHaveLength(1);
  }
});

test('ready does nothing while alive, and respawns after a death', () => {
  const room = roomWith(['a']);
  room.step();
  room.ready('a');
  stepUntil(room, ({ deaths }) => deaths.length > 0);
  expect(room.step(5)).toMatchObject({ snakes: [], benched: [{ id: 'a', name: 'a' }] });
  room.ready('a');
  room.ready('a');
  expect(room.step()).toMatchObject({ snakes: [{ id: 'a', score: 0 }], benched: [] });
});

test('a snake leaves with its player, without a death', () => {
  const room = roomWith(['a']);
  room.step();
  room.leave('a');
  expect(room.step()).toMatchObject({ snakes: [], deaths: [], benched: [] });
});

test('on a tiny board a crowd waits, and all get their turn', () => {
  const room = roomWith(idsUpTo(40), { width: 5, height: 5 });
  expect(room.step().snakes.length).toBeLessThan(25);
  stepUntil(room, () => room.deaths.length === 40);
  expect(new Set(room.deaths.map(({ playerId }) => playerId)).size).toBe(40);
});

test('food fills every free cell and no more, and still lets a snake in', () => {
  const room = testGame(snake, { width: 70, height: 70, food: 5000 });
  expect(cellsOf(room.step().food).size).toBe(4900);
  room.join('a');
  room.ready('a');
  const { snakes, food } = room.step(3);
  expect(snakes[0].score).toBe(2);
  expect(cellsOf([...food, ...snakes[0].points]).size).toBe(4900);
  expect(food).toHaveLength(4897);
});

test('food grows with the players, unless a number is given', () => {
  const foodFor = (players, options) => roomWith(idsUpTo(players), options).step().food.length;
  expect([foodFor(1), foodFor(10), foodFor(10, { food: 2 }), foodFor(10, { food: 0 })]).toEqual([
    3, 12, 2, 0,
  ]);
});

test('more snakes than a byte can mark are still told apart', () => {
  const room = roomWith(idsUpTo(600), { width: 200, height: 200, startLength: 30 });
  let before = room.step(10);
  const kills = [];
  for (let tick = 0; tick < 15; tick++) {
    const view = room.step();
    for (const { by, at, cause } of view.deaths) {
      if (cause === 'snake') kills.push(by);
      if (cause === 'snake') expect(before.snakes.find(({ id }) => id === by).points).toContainEqual(at);
    }
    before = view;
  }
  expect(kills.filter((id) => Number(id.slice(1)) > 256).length).toBeGreaterThan(10);
});

test('a new size respawns the living; other changes leave them be', () => {
  const room = roomWith(['a'], { food: 9 });
  room.join('b');
  const configure = (options) =>
    snake.configure(room.state, { options: snake.options.parse(options), tickRate: 10 });
  room.step(3);
  configure({ food: 2 });
  expect(room.step().food).toHaveLength(2);
  configure({ width: 20 });
  expect(room.step()).toMatchObject({ width: 20, snakes: [{ id: 'a' }], benched: [{ id: 'b' }] });
  expect(room.events.filter(({ event }) => event === 'spawn').map(({ tick }) => tick)).toEqual([1, 5]);
});

test('defaults follow the mode', () => {
  expect(snake.options.parse({})).toMatchObject({ width: 48, height: 32, startLength: 4, record: false });
  expect(snake.options.parse({ mode: 'rounds' })).toMatchObject({ width: 48, record: true });
  expect(snake.options.parse({ mode: 'battlesnake', height: 19 })).toMatchObject({
    width: 11,
    height: 19,
    startLength: 3,
    food: 1,
  });
  expect(z.toJSONSchema(snake.options, { io: 'input' }).properties.width).toMatchObject({
    minimum: 5,
    maximum: 512,
  });
});

test.each([
  [{ width: 4 }, 'width: must be a whole number from 5 to 512'],
  [{ startLength: 2.5 }, 'startLength: must be a whole number from 2 to 100'],
  [{ food: '3' }, 'food: must be a whole number'],
  [{ mode: 'royale' }, 'mode: must be one of arena, rounds, battlesnake'],
  [{ bots: 5 }, 'bots: must be a whole number from 0 to 4'],
  [{ bots: 4, webhookBots: ['mine'] }, 'webhookBots: with bots, must come to at most 4'],
  [{ webhookBots: ['http://127.0.0.1'] }, 'no bot "http://127.0.0.1"; it has mine'],
  [{ webhookBots: 'mine' }, 'webhookBots: must be a list of names'],
  [{ speed: 1 }, '"speed" is not an option'],
])('%j is refused by name', (options, message) => {
  const game = createSnakeGame({ maxBots: 4, webhooks: { names: ['mine'] } });
  expect(() => testGame(game, options)).toThrow(message);
});
