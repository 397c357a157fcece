import { expect, test } from 'vitest';
import { Correction } from '../../client/page/board/correction.js';
import { Timeline } from '../../client/page/stage/timeline.js';

const BOARD = { width: 20, height: 20 };
const snakeAt = (x) => ({ id: 'a', direction: 'RIGHT', points: [{ x, y: 0 }] });
const state = (tick) => ({ tick, ...BOARD, snakes: [snakeAt(tick)], food: [], deaths: [] });

test('snakes are where the clock says, whenever their ticks came', () => {
  let clock = 0;
  const timeline = new Timeline(state(0), 100, () => clock);
  for (let tick = 1; tick <= 9; tick++) timeline.show(state(tick), 1000);
  const xAt = (tick) => {
    clock = tick;
    const { snake, before = snake, progress } = timeline.motions(1000)(timeline.state.snakes[0]);
    return before.points[0].x + progress * (snake.points[0].x - before.points[0].x);
  };
  expect([6.25, 7, 8.5, 9].map(xAt)).toEqual([6.25, 7, 8.5, 9]);
  timeline.show(state(15), 1000);
  expect(xAt(13.5)).toBe(15);
});

/** Draws a straight snake of ten cells with its head at each of `heads`, 10 ms apart, at 10 ticks a second. */
function draw(heads) {
  const correction = new Correction();
  return heads.map(([x, y], frame) => {
    const pose = {
      head: { x, y },
      lines: [
        [
          { x, y },
          { x: x - 10, y },
        ],
      ],
      spots: [],
    };
    return correction.apply(pose, BOARD, 100, frame * 10);
  });
}
const frames = (count, headAt) => Array.from({ length: count }, (_, frame) => headAt(frame));

test('a wrong guess slides to its place, and takes only the neck along', () => {
  const poses = draw(frames(50, (frame) => [10 + frame / 10, frame < 5 ? 3 : 4]));
  const ys = poses.map(({ head }) => head.y);
  expect(Math.max(...ys.slice(1).map((y, frame) => Math.abs(y - ys[frame])))).toBeLessThan(0.25);
  expect(ys.at(-1)).toBe(4);
  expect(poses[5].lines[0].map(({ y }) => y)).toEqual([ys[5], 4, 4]);
});

test.each([
  ['a wrap', (frame) => [((19.2 + frame / 10 + 0.5) % 20) - 0.5, 3]],
  ['a respawn far away', (frame) => (frame < 5 ? [1, 1] : [9, 9])],
])('%s is no slide', (_name, headAt) => {
  const heads = frames(10, headAt);
  expect(draw(heads).map(({ head }) => [head.x, head.y])).toEqual(heads);
});
