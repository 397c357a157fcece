import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Prediction } from '../../client/sdk/netcode/prediction.js';
import { snakePredictor } from '../../shared/snake/look-ahead.js';
import { DIRECTIONS, inPhase, roomFrom, roomWith, rowsFrom, rowsOf, stepUntil } from '../snake/picture.js';

const predictionFor = (room, id, wrap = false) =>
  new Prediction(
    room.view,
    snakePredictor(id, () => ({ wrap })),
  );

const BOARD = `
  . . . . . . . .
  . . . . . . . .
  . . . . . . . .
  . . . > > A * .
  . . . . . . . .
  B < < . . . . .
  . . . . . . . .
  . . . . . . . .`;

test('it foresees no meal and no death: heads stop at the edge, and a later turn does not free them', () => {
  const room = roomFrom(BOARD);
  const prediction = predictionFor(room, 'A');
  prediction.add('UP', 4);
  const guess = prediction.at(5);
  expect(rowsFrom(guess).slice(2, 6)).toEqual(
    rowsOf(`
      . . . . . . . .
      . . . . . > > A
      . . . . . . . .
      B < < . . . . .`),
  );
  expect(guess).toMatchObject({
    tick: 5,
    deaths: [],
    food: room.view.food,
    snakes: [{ score: 0 }, { score: 0 }],
  });
});

test('a turn that a tick lacks is still on its way, and stays in the guess', () => {
  const room = roomFrom(BOARD, { wrap: true });
  const prediction = predictionFor(room, 'A', true);
  const headAt3 = () => prediction.at(3).snakes[0].points[0];
  prediction.add('UP', 1);
  expect(headAt3()).toEqual({ x: 5, y: 0 });
  prediction.confirm(room.step(), 10);
  expect(headAt3()).toEqual({ x: 6, y: 1 });
  prediction.late(1, 2);
  expect(headAt3()).toEqual({ x: 6, y: 1 });
  room.input('A', 'UP');
  prediction.confirm(room.step(), 10);
  expect(headAt3()).toEqual({ x: 6, y: 1 });
});

test('a closed ring is an edge, on a board that wraps too', () => {
  const room = roomFrom(BOARD, { mode: 'rounds', wrap: true });
  const headAt3 = () => predictionFor(room, 'A', true).at(3).snakes[0].points[0];
  expect(headAt3()).toEqual({ x: 0, y: 3 });
  room.state.match.inset = 1;
  expect(headAt3()).toEqual({ x: 6, y: 3 });
});

test.each(['arena', 'rounds'])('in %s, any burst of keys is guessed as the server plays it', (mode) => {
  const bursts = fc.array(fc.array(fc.constantFrom(...DIRECTIONS, 'SIDEWAYS'), { maxLength: 5 }), {
    minLength: 12,
  });
  const property = fc.property(bursts, fc.integer({ min: 1, max: 4 }), (keys, lead) => {
    const room = roomWith(['a', 'b'], { mode, wrap: true, food: 0, width: 99, height: 99, tickRate: 2 });
    room.step();
    if (mode === 'rounds') stepUntil(room, inPhase('countdown'));
    const prediction = predictionFor(room, 'a', true);
    const first = room.view.tick + 1;
    for (const [index, burst] of keys.entries()) for (const key of burst) prediction.add(key, first + index);
    const guesses = [];
    for (const [index, burst] of keys.entries()) {
      guesses[index + lead - 1] = prediction.at(first + index + lead - 1).snakes;
      for (const key of burst) if (key !== 'SIDEWAYS') room.input('a', key);
      const view = room.step();
      if (index >= lead - 1) expect(guesses[index]).toEqual(view.snakes);
      prediction.confirm(view, 2);
    }
  });
  fc.assert(property, { seed: 14, numRuns: 30 });
});
