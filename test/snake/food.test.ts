import { expect, test, vi } from 'vitest';
import { scatterFood } from '../../server/snake/rules/food.js';
import { roomFrom } from './picture.js';

test('food goes beside a head when no other cell is free, after a bounded number of draws', () => {
  const picture = `
    > > > > v
    v < < < <
    > > > > v
    v < < < <
    > > > A .`;
  const world = roomFrom(picture, { mode: 'battlesnake', food: 1 }).state;
  const draw = world.board.randomFreeCell.bind(world.board);
  const draws = vi.spyOn(world.board, 'randomFreeCell').mockImplementation((random) => {
    // An endless loop would hang the test run, where this fails it.
    if (draws.mock.calls.length > 100) throw new Error('It draws without end.');
    return draw(random);
  });
  scatterFood(world);
  expect(world.state.food).toEqual([24]);
});
