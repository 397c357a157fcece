import { describe, expect, test } from 'vitest';
import { DIRECTIONS, inPhase, roomWith, stepUntil } from './picture.js';

const ENDLESS = { wrap: true, food: 0 };
const boardOf = ({ snakes, food, match }) => ({ snakes, food, inset: match?.inset });

function playing(mode, options = {}) {
  const room = roomWith(['a'], { ...ENDLESS, mode, bots: 1, ...options });
  stepUntil(room, ({ snakes, match }) => snakes.length === 2 && (!match || match.phase === 'playing'));
  return room;
}

describe.each(['arena', 'rounds', 'battlesnake'])('in %s', (mode) => {
  test('a pause of over 2 s is followed by a count of three, and then by the same game', () => {
    const [steady, paused] = [playing(mode), playing(mode)];
    const before = paused.view;
    paused.handOver(2.1);
    expect(boardOf(paused.step(30))).toEqual(boardOf(before));
    expect(paused.published).toEqual(
      [1, 11, 21].map((at) => ({
        tick: before.tick + at,
        id: 'snake:count',
        payload: { until: before.tick + 30 },
      })),
    );
    for (let tick = 0; tick < 5; tick++) expect(boardOf(paused.step())).toEqual(boardOf(steady.step()));
  });

  test('a pause of 2 s is not', () => {
    const [steady, paused] = [playing(mode), playing(mode)];
    paused.handOver(2);
    expect(paused.step()).toEqual(steady.step());
    expect(paused.published).toEqual([]);
  });
});

test('a count outlives a short move, starts over after a long one, and keeps the last turn pressed', () => {
  const room = playing('arena');
  const own = () => room.view.snakes.find(({ id }) => id === 'a');
  const before = own();
  const across = (by) => DIRECTIONS[(DIRECTIONS.indexOf(before.direction) + by) % 4];
  room.handOver(70);
  room.step(10);
  room.handOver(0.1);
  room.step(10);
  room.input('a', across(1));
  room.handOver(5);
  room.step(10);
  room.input('a', across(3));
  room.step(20);
  expect(own()).toEqual(before);
  room.step();
  expect(own().direction).toBe(across(3));
});

test('the walls close in as many moves after a count as without one', () => {
  const ticksToClose = (pausedSeconds) => {
    const room = roomWith(['a'], { ...ENDLESS, mode: 'rounds' });
    stepUntil(room, inPhase('playing'));
    room.handOver(pausedSeconds);
    return stepUntil(room, ({ match }) => match.inset > 0).tick;
  };
  expect(ticksToClose(9) - ticksToClose(0)).toBe(30);
});

test('a round’s own countdown starts over, and a result gets no count', () => {
  const room = roomWith(['a', 'b'], { mode: 'rounds' });
  const { tick } = room.step(25);
  room.handOver(9);
  expect(stepUntil(room, inPhase('playing')).tick).toBe(tick + 31);
  room.leave('b');
  stepUntil(room, inPhase('over'));
  room.handOver(9);
  room.step(5);
  expect(room.published).toEqual([]);
});
