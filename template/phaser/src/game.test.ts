import { checkGame, testGame } from 'snakepit/server';
import { expect, test } from 'vitest';
import { game } from './game.js';

test('a player who runs into a coin scores, on the leaderboard too', () => {
  const match = testGame(game);
  match.join('ada');
  match.join('bob');
  Object.assign(match.state.players[0] ?? {}, { x: 100, y: 100 });
  match.state.coins = [{ id: 0, x: 200, y: 100 }];

  expect(match.step(10).players[0]?.score).toBe(0);
  match.input('ada', { dx: 1, dy: 0 });
  expect(match.step(7).players[0]?.score).toBe(1);
  expect(match.scores).toMatchObject([{ playerId: 'ada', board: 'best', value: 1 }]);
});

test('a bot plays against someone who is alone, and makes way for the next', () => {
  const match = testGame(game);
  match.join('ada');
  match.wait(45);
  expect(match.view.lastWinner).toBe('Robo');
  match.join('bob');
  expect(match.bots).toEqual([]);
});

test('random play finds no bug', { timeout: 60_000 }, async () => {
  const { problems } = await checkGame(game, { seconds: 2 });
  expect(problems.map(({ message }) => message)).toEqual([]);
});
