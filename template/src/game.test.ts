import assert from 'node:assert/strict';
import { test } from 'node:test';
import { testGame } from 'snakepit/server';
import { game } from './game.js';

test('a player who runs into a coin scores', () => {
  const match = testGame(game);
  match.join('ada');
  Object.assign(match.state.players[0] ?? {}, { x: 100, y: 100 });
  match.state.coins = [{ id: 0, x: 200, y: 100 }];

  assert.equal(match.step(10).players[0]?.score, 0);
  match.input('ada', { dx: 1, dy: 0 });
  assert.equal(match.step(10).players[0]?.score, 1);
});

test('no one can ask for more speed', () => {
  const match = testGame(game);
  match.join('ada');
  assert.throws(() => match.input('ada', { dx: 9, dy: 0 }));
});
