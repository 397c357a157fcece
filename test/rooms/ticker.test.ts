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

/** Rooms whose ticks take these times. Each keeps the times at which its ticks were due. */
function roomsCosting(costs, rate = 10) {
  let ticking = null;
  const clock = new Ticker({
    ticked: (_took, late) => ticking.dueAt.push(Math.round(performance.now() - late)),
  });
  const add = (cost) => {
    const room = { audience: 8, cost, dueAt: [] };
    room.tick = () => {
      ticking = room;
      stall += room.cost;
    };
    room.stop = clock.add(room, rate);
    return room;
  };
  return { add, rooms: costs.map(add) };
}

function playFor(ms) {
  const until = performance.now() + ms;
  while (performance.now() < until) vi.advanceTimersToNextTimer();
}

const gapsOf = ({ dueAt }) => dueAt.slice(1).map((time, index) => time - dueAt[index]);

/** The time that each timer's rooms take together. */
function runsOf(rooms) {
  const runs = {};
  for (const { cost, dueAt } of rooms) runs[dueAt.at(-1) % 100] = (runs[dueAt.at(-1) % 100] ?? 0) + cost;
  return Object.values(runs);
}

test('cheap rooms share one timer, which ends with the last of them', () => {
  const { rooms } = roomsCosting(Array(100).fill(0.02));
  playFor(5000);
  expect(vi.getTimerCount()).toBe(1);
  for (const { stop } of rooms) stop();
  expect(vi.getTimerCount()).toBe(0);
});

test('rooms that come one by one fill a timer before the next, and keep their time', () => {
  const { add } = roomsCosting([]);
  const rooms = [];
  const timers = [];
  for (let count = 0; count < 12; count++) {
    rooms.push(add(3));
    playFor(5000);
    timers.push(vi.getTimerCount());
  }
  expect(timers.slice(0, 8)).toEqual([1, 1, 2, 2, 3, 3, 4, 4]);
  expect(runsOf(rooms)).toEqual([9, 9, 9, 9]);
  expect(new Set(rooms.flatMap(gapsOf))).toEqual(new Set([100]));
});

test.each([
  [10, 1],
  [60, 2],
])('at %i ticks a second, two rooms that take 2.5 ms each get %i of the timers', (rate, timers) => {
  roomsCosting([2.5, 2.5], rate);
  playFor(10_000);
  expect(vi.getTimerCount()).toBe(timers);
});

test('dear rooms that come at once are spread out, with no tick early or twice, and then stay put', () => {
  const { rooms } = roomsCosting([9, ...Array(30).fill(1), 9]);
  playFor(10_000);
  const runs = runsOf(rooms);
  expect(runs).toHaveLength(4);
  expect(Math.max(...runs)).toBeLessThanOrEqual(2 * Math.min(...runs));
  const gaps = rooms.flatMap(gapsOf);
  expect(Math.min(...gaps)).toBe(100);
  expect(Math.max(...gaps)).toBeLessThan(200);

  for (const room of rooms) room.dueAt = [];
  playFor(30_000);
  expect(new Set(rooms.flatMap(gapsOf))).toEqual(new Set([100]));
  for (const { stop } of rooms) stop();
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
