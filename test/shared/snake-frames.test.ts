import fc from 'fast-check';
import { expect, test } from 'vitest';
import { applyFrame } from '../../shared/snake/frames.js';
import { faultInState } from '../../shared/snake/replay-codec.js';
import { roomWith, snake } from '../snake/picture.js';

function deepFreeze(value) {
  if (typeof value === 'object' && value) Object.values(Object.freeze(value)).forEach(deepFreeze);
  return value;
}

function record(options) {
  const room = roomWith(['a', 'b'], { bots: 3, width: 9, height: 9, tickRate: 1, ...options });
  return Array.from({ length: 60 }, () => {
    const base = deepFreeze(room.view);
    room.step();
    return { base, frame: snake.customFrames(room.state) };
  });
}

const TICKS = [...record({}), ...record({ mode: 'battlesnake' })];

test('the example in the docs decodes as they say, and extra fields pass through', () => {
  const dot = (id, y) => ({
    id,
    name: id,
    points: [
      { x: 1, y },
      { x: 0, y },
    ],
    direction: 'RIGHT',
    score: 0,
  });
  const base = {
    tick: 7,
    width: 5,
    height: 5,
    snakes: [dot('a', 0), dot('b', 2)],
    food: [{ x: 1, y: 3 }],
    deaths: [],
    extra: 1,
  };
  const next = applyFrame(deepFreeze(base), ".'B#:;");
  expect(next).toMatchObject({ tick: 8, extra: 1, food: [{ x: 4, y: 4 }] });
  expect(next.snakes).toMatchObject([
    {
      points: [
        { x: 2, y: 0 },
        { x: 1, y: 0 },
      ],
    },
    {
      direction: 'DOWN',
      score: 1,
      points: [
        { x: 1, y: 3 },
        { x: 1, y: 2 },
        { x: 1, y: 2 },
      ],
    },
  ]);
});

test.each(['', ' ', '"', '\\', 'é', '~', '~'.repeat(100_000), ':', '#'])(
  '%.10s is malformed on an empty board',
  (frame) => {
    expect(() => applyFrame(TICKS[0].base, frame)).toThrow('Malformed frame.');
  },
);

test('a frame cannot make a state grow without end', () => {
  expect(() => applyFrame(TICKS[0].base, ':#'.repeat(400_000))).toThrow('Malformed frame.');
});

test('a mutated frame gives a well-formed state or a clean error, and leaves its base alone', () => {
  const outcomes = new Set();
  const edit = [fc.constantFrom(...TICKS), fc.nat(), fc.nat(2), fc.string({ maxLength: 5 })];
  const property = fc.property(...edit, ({ base, frame }, place, removed, inserted) => {
    const at = place % (frame.length + 1);
    try {
      outcomes.add(
        !faultInState(applyFrame(base, frame.slice(0, at) + inserted + frame.slice(at + removed))),
      );
    } catch (error) {
      outcomes.add(error.message);
    }
  });
  fc.assert(property, { seed: 1, numRuns: 2000 });
  expect(outcomes).toEqual(new Set([true, 'Malformed frame.']));
});

test('a quiet tick is one character, and a respawn repeats no name', () => {
  const room = roomWith(['a-long-id-to-leave-out'], { food: 0 });
  room.step(2);
  expect(snake.customFrames(room.state)).toHaveLength(1);
  room.step(60);
  room.ready('a-long-id-to-leave-out');
  expect(room.step().snakes).toHaveLength(1);
  expect(snake.customFrames(room.state).length).toBeLessThan(9);
});

test('the operations that the replay fixture lacks keep their meaning', () => {
  const room = roomWith(['a'], { food: 1 });
  const base = room.step();
  expect(applyFrame(base, ')')).toMatchObject({ snakes: [], deaths: [], benched: [], food: base.food });
  expect(applyFrame(base, 'd2')).toMatchObject({ snakes: [], food: [] });
  expect(applyFrame(base, 'd:(,')).toMatchObject({ width: 5, height: 9, snakes: [], food: [] });
});
