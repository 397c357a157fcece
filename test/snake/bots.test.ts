import { expect, test } from 'vitest';
import { testGame } from '../../server/simulation/test-kit.js';
import { playContest } from '../../server/snake/contests/contest.js';
import { roomFrom, snake, stepUntil } from './picture.js';

function directionOf(level, picture) {
  const room = roomFrom(picture);
  const { state } = room.state;
  state.players.find(({ id }) => id === 'A').bot = level;
  state.botsAreStale = false;
  room.handOver();
  return room.step().snakes.find(({ id }) => id === 'A').direction;
}

test.each(['medium', 'hard'])('a %s bot leaves food in a dead end alone', (level) => {
  const picture = `
    > > > > A * > B .
    . . . . . > ^ . .
    . . . . . ^ . . .
    . . . . . ^ . . .
    . . . . . ^ . . .`;
  expect(directionOf(level, picture)).toBe('DOWN');
});

test('only a hard bot sees that a tail will open the way', () => {
  const picture = `
    > > > > A * v
    . . . . . v <
    . . . . . > v
    . . . . . . v
    . . . . . . v
    . . . . . . B
    . . . . . . .`;
  expect([directionOf('medium', picture), directionOf('hard', picture)]).toEqual(['DOWN', 'RIGHT']);
});

test.each(['medium', 'hard'])('a %s bot leaves food that a longer snake can reach', (level) => {
  const picture = `
    . . . . . . .
    . . . . . . .
    . > A * B < <
    . . . . . . .
    . . . . . . .`;
  expect(directionOf(level, picture)).not.toBe('RIGHT');
});

test.each([
  ['medium', 'easy'],
  ['hard', 'medium'],
])('%s beats %s in most duels', async (stronger, weaker) => {
  const options = snake.options.parse({ mode: 'battlesnake' });
  const contestants = [stronger, weaker].map((bot) => ({ id: bot, name: bot, bot }));
  let wins = 0;
  for (let seed = 1; seed <= 50; seed++) {
    if ((await playContest({ contestants, options, seed, tickRate: 1 })).winner === stronger) wins++;
  }
  expect(wins).toBeGreaterThanOrEqual(35);
});

test('bots are marked, get no die event, and come back after a death', () => {
  const room = testGame(snake, { bots: 3, botLevel: 'easy', width: 10, height: 10 });
  expect(room.step().snakes.map(({ name, bot }) => [name, bot])).toEqual([
    ['Adder', true],
    ['Boa', true],
    ['Cobra', true],
  ]);
  const [{ id }] = stepUntil(room, ({ deaths }) => deaths.length > 0).deaths;
  stepUntil(room, ({ snakes }) => snakes.some((each) => each.id === id), 25);
  expect(room.deaths).toEqual([]);
});

test('bots make way for each person after the first, and return', () => {
  const room = testGame(snake, { bots: 2, botsMakeWay: true });
  const botsAfter = (change, id) => {
    room[change](id);
    return room.step().snakes.length;
  };
  expect([...'abcd'].map((id) => botsAfter('join', id))).toEqual([2, 1, 0, 0]);
  expect([...'abcd'].map((id) => botsAfter('leave', id))).toEqual([0, 1, 2, 2]);
});

test('a seed decides a game of bots, whatever other rooms do meanwhile', () => {
  const start = (seed, width = 20) => testGame(snake, { bots: 4, botLevel: 'hard', width, seed });
  const alone = start(7).step(100);
  const [again, other] = [start(7), start(8, 90)];
  for (let tick = 0; tick < 100; tick++) for (const room of [again, other]) room.step();
  expect(again.view).toEqual(alone);
  expect(start(8).step(100)).not.toEqual(alone);
});
