import { expect, test } from 'vitest';
import { inPhase, roomWith, stepUntil } from './picture.js';

const namesOf = (entrants) => entrants.map(({ name }) => name).sort();

test('the host starts a round at once, with those who are ready, and only that round', () => {
  const room = roomWith(['a', 'b'], { mode: 'rounds' });
  room.join('slow');
  expect(room.step(2).match.phase).toBe('lobby');
  room.start();
  room.handOver();
  const { match, snakes } = room.step();
  expect([match.phase, namesOf(snakes)]).toEqual(['countdown', ['a', 'b']]);
  expect(() => room.start()).toThrow('under way');

  stepUntil(room, inPhase('over'));
  room.ready('a');
  expect(room.step(5).match.phase).toBe('over');
});

test('a start is refused when no one is ready, and in an arena', () => {
  const room = roomWith([], { mode: 'rounds' });
  room.join('a');
  room.step();
  expect(() => room.start()).toThrow('No one is ready');
  expect(() => roomWith(['a'], {}).start()).toThrow('An arena has no rounds');
});

test("a new name reaches the state with the player's next snake", () => {
  const room = roomWith(['a'], {});
  room.step();
  room.rename('a', 'Ada');
  room.handOver();
  expect(namesOf(room.step().snakes)).toEqual(['a']);
  stepUntil(room, ({ deaths }) => deaths.length > 0);
  room.ready('a');
  expect(namesOf(room.step().snakes)).toEqual(['Ada']);
});

test('a winner who takes a new name keeps its wins and its place in the next round', () => {
  const room = roomWith(['a', 'b'], { mode: 'rounds' });
  stepUntil(room, inPhase('playing'));
  room.leave('b');
  room.step();
  room.rename('a', 'Ada');
  room.ready('a');
  const { match, snakes } = stepUntil(room, inPhase('countdown'));
  expect([match.players, namesOf(snakes)]).toEqual([
    [{ id: 'a', name: 'Ada', ready: false, wins: 1 }],
    ['Ada'],
  ]);
});
