import { describe, expect, test } from 'vitest';
import { advanceDot, simulate, steer, watch } from './simulated-link.js';

/** A link on which both looking ahead and drawing have settled. */
function settled(link = { rtt: 100, jitter: 10 }) {
  const sim = simulate(link);
  sim.stop = sim.netcode.predict({ step: advanceDot });
  steer(sim, 2000);
  watch(sim, 1000);
  return sim;
}

describe('looking ahead', () => {
  test.each([
    { rtt: 50, jitter: 10 },
    { rtt: 100, jitter: 20 },
    { rtt: 200, jitter: 40 },
    { rtt: 200, jitter: 40, answersClock: false },
  ])('inputs land on the tick that was seen, with a short lead: %o', (link) => {
    const { landed, lead } = steer(settled(link), 30_000);
    expect(landed).toBeGreaterThan(0.99);
    expect(lead).toBeLessThan(link.rtt + 2 * link.jitter + 50);
  });

  test('the lead grows with the round trip within a second, and shrinks with it', () => {
    const sim = settled();
    sim.rtt = 300;
    steer(sim, 1000);
    expect(steer(sim, 5000).landed).toBe(1);
    sim.rtt = 20;
    steer(sim, 5000);
    expect(steer(sim, 5000).lead).toBeLessThan(20 + 20 + 50);
    expect(sim.netcode.roundTrips.rtt).toBeLessThan(35);
  });

  test('the guess for a tick is what the server then plays', () => {
    const sim = settled({ rtt: 200, jitter: 10 });
    const guesses = new Map();
    const truths = new Map();
    sim.run(5000, () => {
      const { tick, x } = sim.netcode.ahead(sim.now);
      guesses.set(tick, x);
      truths.set(sim.state.tick, sim.state.x);
      if (sim.random() < 0.2) sim.input(Math.floor(sim.random() * 9));
    });
    const both = [...guesses].filter(([tick]) => truths.has(tick));
    expect(both.length).toBeGreaterThan(40);
    expect(both).toEqual(both.map(([tick]) => [tick, truths.get(tick)]));
  });

  test('an input that came late is played on top again, at its real tick', () => {
    const { netcode, now, state } = settled({ rtt: 200 });
    const stamp = netcode.stamp(5, now);
    for (let tick = state.tick + 1; tick <= stamp; tick++) netcode.arrived({ tick, x: 0, speed: 1 }, now);
    expect(netcode.ahead(now).speed).toBe(1);
    netcode.late(stamp, stamp + 1);
    const ahead = netcode.ahead(now + 100);
    expect(ahead).toMatchObject({ speed: 5, x: 5 * (ahead.tick - stamp) });
  });

  test('with no link it stops within a second', () => {
    const sim = settled();
    sim.stalledUntil = Infinity;
    steer(sim, 1000);
    const { tick } = sim.netcode.ahead(sim.now);
    steer(sim, 3000);
    expect(sim.netcode.ahead(sim.now).tick).toBe(tick);
    expect(tick - sim.state.tick).toBeLessThan(9);
  });

  test.each([1, 2, 10])(
    'at %i ticks a second, no stamp is over a second ahead of a paused room',
    (tickRate) => {
      const sim = settled({ rtt: 800, tickRate });
      sim.pausedUntil = sim.now + 3000;
      steer(sim, 6000);
      expect(Math.max(...sim.sent.map(({ ticksEarly = 0 }) => ticksEarly))).toBeLessThanOrEqual(tickRate);
    },
  );

  test('once it is off, an input does not overtake one that is held', () => {
    const sim = settled();
    const held = sim.input(2);
    sim.stop();
    expect(sim.netcode.ahead(sim.now)).toBeUndefined();
    expect(sim.input(3).stamp).toBe(held.stamp);
    sim.run(1000);
    expect(sim.state.speed).toBe(3);
    expect(sim.input(4).stamp).toBeUndefined();
  });
});

describe('drawing smoothly', () => {
  test.each([1, 2, 3])('at 100 ms with 40 ms of jitter, motion is steady and recent (seed %i)', (seed) => {
    const { slowest, steady, behind } = watch(settled({ rtt: 100, jitter: 40, seed }), 30_000);
    expect(slowest).toBeGreaterThanOrEqual(0);
    expect(steady).toBeGreaterThan(0.98);
    expect(behind).toBeLessThan(2.5);
  });

  test('on a steady link it is hardly more than a tick behind', () => {
    expect(watch(settled({ rtt: 100 }), 3000).behind).toBeLessThan(1.1);
  });

  test('after a hidden tab, the first frame is the present', () => {
    const sim = settled();
    sim.run(20_000);
    expect(sim.state.tick - sim.netcode.smooth(sim.now, {}).tick).toBeLessThan(1.5);
  });

  test('an input says which moment was drawn, or else the newest', () => {
    const sim = settled();
    const { tick } = sim.netcode.smooth(sim.now, {});
    sim.netcode.smooth(sim.now, { ahead: true });
    sim.run(100);
    expect(sim.netcode.seenTick(sim.now)).toBeCloseTo(tick, 2);
    sim.run(1000);
    expect(sim.netcode.seenTick(sim.now)).toBe(sim.state.tick);
  });
});

test.each([
  ['a slightly slowed room', 2000, (sim) => Object.assign(sim, { period: 108 })],
  ['a room at half its speed', 4000, (sim) => Object.assign(sim, { period: 200 })],
  ['a pause of the server', 2000, (sim) => Object.assign(sim, { pausedUntil: sim.now + 700 })],
  ['a stall of the link', 1000, (sim) => Object.assign(sim, { stalledUntil: sim.now + 400 })],
  ['a new tick rate', 1000, (sim) => Object.assign(sim, { period: 40 }).netcode.setTickRate(25)],
])('the clock follows %s within %i ms', (_name, ms, change) => {
  const [steered, watched] = [settled(), settled()];
  for (const sim of [steered, watched]) change(sim);
  steer(steered, ms);
  expect(watch(watched, ms).slowest).toBeGreaterThanOrEqual(0);
  const { landed, lead } = steer(steered, 3000);
  expect(landed).toBe(1);
  expect(lead).toBeLessThan(170);
  expect(watch(watched, 3000).steady).toBeGreaterThan(0.95);
});

test('nothing that a program does to a state changes what it gets later', () => {
  const spoil = (state) => Object.assign(state, { x: Number.NaN, speed: Number.NaN, tick: -1 });
  const read = (spoils) => {
    const sim = settled();
    const results = [];
    sim.netcode.predict({
      step(view, inputs) {
        advanceDot(view, inputs);
        if (spoils) inputs.fill(Number.NaN);
      },
    });
    sim.input(3);
    sim.run(1000, () => {
      const { netcode, now } = sim;
      const { from, to } = netcode.moment(now, true);
      const states = [netcode.ahead(now), netcode.smooth(now, {}), from, to];
      results.push(structuredClone(states));
      if (spoils) states.forEach(spoil);
    });
    return results;
  };
  expect(read(true)).toEqual(read(false));
});
