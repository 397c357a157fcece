import { checkGame, testGame } from 'snakepit/server';
import { expect, test } from 'vitest';
import { game } from './game.js';

test('four in a row wins, and counts on the leaderboard', () => {
  const match = testGame(game);
  match.join('ada');
  match.join('bob');
  expect(() => match.input('bob', 0)).toThrow(/isn't your turn/);

  for (const [turn, column] of [0, 0, 1, 1, 3, 3, 2].entries()) match.input(turn % 2 ? 'bob' : 'ada', column);
  expect(match.result).toEqual({ winner: 'ada' });
  expect(match.scores).toMatchObject([{ playerId: 'ada', board: 'wins' }]);
});

test('a bot comes to someone who is alone, and blocks three in a row', () => {
  const match = testGame(game);
  match.join('ada');
  match.wait(15);
  match.state.columns[6] = [0, 0];
  match.input('ada', 6);
  match.wait(1);
  expect(match.state.columns[6]).toEqual([0, 0, 0, 1]);
});

test('random play finds no bug', { timeout: 60_000 }, async () => {
  const { problems } = await checkGame(game, { seconds: 2 });
  expect(problems.map(({ message }) => message)).toEqual([]);
});
