import { afterEach, beforeEach, expect, test, vi } from 'vitest';
import { FairShare } from '../../server/node/fair-share.js';
import { Ticker } from '../../server/node/ticker.js';

let stall = 0;
beforeEach(() => {
  vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout', 'Date'], now: 0 });
  stall = 0;
  vi.spyOn(performance, 'now').mockImplementation(() => Date.now() + stall);
});
afterEach(() => {
  vi.useRealTimers();
  vi.restoreAllMocks();
});

const ticker = () => new Ticker({ ticked() {} });

test.each([7, 15, 60])('%i ticks a second hold for ten minutes, though each tick takes time', (rate) => {
  let ticks = 0;
  const tick = () => {
    ticks += 1;
    stall += 3;
  };
  ticker().add({ audience: 8, tick }, rate);
  while (performance.now() < 600_000) vi.advanceTimersToNextTimer();
  expect(Math.abs(ticks - rate * 600)).toBeLessThanOrEqual(1);
});

test('after a long stall there is no burst of ticks', () => {
  const room = { audience: 1, tick: vi.fn() };
  ticker().add(room, 10);
  stall = 5000;
  vi.advanceTimersByTime(190);
  expect(room.tick).toHaveBeenCalledTimes(1);
});

test('rooms share a few timers, which end with the last room', () => {
  const clock = ticker();
  const stops = Array.from({ length: 100 }, () => clock.add({ audience: 1, tick() {} }, 10));
  expect(vi.getTimerCount()).toBe(4);
  for (const stop of stops) stop();
  expect(vi.getTimerCount()).toBe(0);
});

test('on a busy node a dear room is slowed and a cheap one is not; on a quiet node neither is', () => {
  const play = (dearRooms) => {
    const fair = new FairShare();
    const rooms = [0.1, ...Array(dearRooms).fill(4)].map((cost) => ({
      cost,
      share: fair.newShare(),
      ticks: 0,
    }));
    for (let now = 0; now < 20_000; now += 100) {
      for (const room of rooms.filter(({ share }) => fair.allows(share, 1, 100))) {
        fair.charge(room.share, room.cost, now);
        if (now >= 10_000) room.ticks += 1;
      }
    }
    return rooms.slice(0, 2).map(({ ticks }) => ticks);
  };
  expect(play(12)).toEqual([100, 100]);
  // Sixty of them would need 240% of the time, and get 60%.
  const [cheap, dear] = play(60);
  expect(cheap).toBe(100);
  expect(dear).toBeGreaterThan(15);
  expect(dear).toBeLessThan(30);
});

test('the ticker holds expensive rooms back, so that a cheap room keeps its rate on an overloaded node', () => {
  const clock = ticker();
  const ticksAt = [];
  clock.add({ audience: 1, tick: () => ticksAt.push(performance.now()) }, 10);
  const expensiveTick = () => {
    stall += 4;
  };
  // Together they would need 240% of the time.
  for (let room = 0; room < 60; room++) clock.add({ audience: 1, tick: expensiveTick }, 10);
  while (performance.now() < 30_000) vi.advanceTimersToNextTimer();
  expect(ticksAt.filter((time) => time >= 20_000).length).toBeGreaterThanOrEqual(95);
});
