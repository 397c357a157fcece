// What docs/slow-links.md says of blending, sentence by sentence, on things that move.
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Netcode } from '../../client/sdk/netcode/netcode.js';
import { blend } from '../../shared/blend.js';
import { recall, remember } from '../../shared/history.js';
import { simulate } from './simulated-link.js';

const TURN = 2 * Math.PI;
const between = (min, max) => fc.integer({ min: min * 1000, max: max * 1000 }).map((n) => n / 1000);
const signed = (min, max) => fc.tuple(between(min, max), fc.boolean()).map(([n, flip]) => (flip ? -n : n));
const fraction = between(0.05, 0.95);
const mover = fc.record({ x: between(0, 500), y: between(0, 500), vx: signed(1, 5), vy: signed(1, 5) });
const movers = fc.uniqueArray(mover, { minLength: 2, maxLength: 6, selector: ({ x }) => Math.round(x) });
const anyJump = fc.constantFrom(undefined, 50, 5000);
const place = ({ x, y, vx, vy }, time) => ({ x: x + vx * time, y: y + vy * time });
const modulo = (value, size) => ((value % size) + size) % size;

function holds(sentence, arbitraries, check, numRuns = 100) {
  test(sentence, () => fc.assert(fc.property(fc.record(arbitraries), check), { seed: 1, numRuns }));
}

/** What a program that has drawn every tick of `stateAt` so far gets at `time`. */
function drawn(stateAt, time, options = {}) {
  const speeds = new Map();
  let state = stateAt(0);
  for (let tick = 0; tick <= time; tick++) {
    const states = [tick ? stateAt(tick - 1) : undefined, stateAt(tick), stateAt(tick + 1)];
    state = blend(states, time % 1, options, speeds);
  }
  return state;
}

/** As `value`, give or take the rounding of floats. */
function near(value) {
  if (typeof value === 'number') return expect.closeTo(value, 6);
  if (typeof value !== 'object' || !value) return value;
  if (Array.isArray(value)) return value.map(near);
  return Object.fromEntries(Object.entries(value).map(([key, field]) => [key, near(field)]));
}

holds(
  'numbers are blended, and everything else is as the earlier tick has it',
  { mover, fraction, jump: anyJump },
  ({ mover, fraction, jump }) => {
    const moving = (time) => ({
      ship: place(mover, time),
      deep: { pair: Object.values(place(mover, time)) },
    });
    const rest = (tick) => ({ text: `${tick}`, flag: tick > 3, maybe: tick > 3 ? 1 : null });
    expect(drawn((tick) => ({ ...moving(tick), ...rest(tick) }), 3 + fraction, { jump })).toEqual(
      near({ ...moving(3 + fraction), ...rest(3) }),
    );
  },
);

holds(
  "items are matched by id, and the set of them is the earlier tick's",
  { movers, fraction, jump: anyJump, lead: fc.constantFrom([], [null]) },
  ({ movers, fraction, jump, lead }) => {
    const items = (time) => movers.map((one, id) => ({ id, ...place(one, time) }));
    const next = [{ id: 99, x: 0, y: 0 }, ...items(4).slice(1).reverse()];
    expect(drawn((tick) => [...lead, ...(tick < 4 ? items(tick) : next)], 3 + fraction, { jump })).toEqual(
      near([...lead, items(3)[0], ...items(3 + fraction).slice(1)]),
    );
  },
);

holds(
  'without ids they are matched by place, except on a tick that shortens the list',
  {
    movers,
    fraction,
    jump: anyJump,
    gone: fc.nat(),
    shape: fc.constantFrom(
      (at) => at,
      Object.values,
      ({ x }) => x,
    ),
  },
  ({ movers, fraction, jump, gone, shape }) => {
    const all = (time) => movers.map((one) => shape(place(one, time)));
    const left = (time) => all(time).filter((_, index) => index !== gone % movers.length);
    const at = (time) => drawn((tick) => (tick < 4 ? all(tick) : left(tick)), time, { jump });
    expect([2, 3, 6].map((tick) => at(tick + fraction))).toEqual(
      near([all(2 + fraction), all(3), left(6 + fraction)]),
    );
  },
);

holds('nor on a tick on which an item moves up unchanged', { mover, fraction }, ({ mover, fraction }) => {
  const trail = (tick) => [0, 1, 2].map((age) => place(mover, tick + age));
  expect(drawn(trail, 3 + fraction, { jump: 50 })).toEqual(trail(3));
});

holds(
  "x, y and z jump together, and hold back that object's numbers alone",
  {
    mover,
    fraction,
    axis: fc.constantFrom('x', 'y', 'z'),
    by: signed(60, 900),
    jump: fc.constantFrom(undefined, 50),
  },
  ({ mover, fraction, axis, by, jump }) => {
    const ship = (time) => ({ ...place(mover, time), z: time, fuel: 90 - time, heading: time / 10 });
    const moved = (time) => ({ ...ship(time), [axis]: ship(time)[axis] + by });
    const stateAt = (tick) => ({ one: tick < 4 ? ship(tick) : moved(tick), other: ship(tick) });
    const at = (time) => drawn(stateAt, time, { jump, angles: ['heading'] });
    expect(at(3 + fraction)).toEqual(near({ one: ship(3), other: ship(3 + fraction) }));
    expect(at(4 + fraction).one).toEqual(near(moved(4 + fraction)));
  },
);

holds(
  'any other number jumps alone',
  { mover, fraction, by: signed(60, 900), jump: fc.constantFrom(undefined, 50) },
  ({ mover, fraction, by, jump }) => {
    const stateAt = (time) => ({ ...place(mover, time), heat: time, fuel: time + (time < 4 ? 0 : by) });
    expect(drawn(stateAt, 3 + fraction, { jump })).toEqual(near({ ...stateAt(3 + fraction), fuel: 3 }));
  },
);

holds(
  'counts are never blended, at any depth, nor is what is inside them',
  { mover, fraction, jump: anyJump },
  ({ mover, fraction, jump }) => {
    const stateAt = (time, tick = time) => ({
      ships: [{ id: 'a', ...place(mover, time), ammo: tick }],
      scores: { a: [tick] },
    });
    expect(drawn(stateAt, 3 + fraction, { jump, counts: ['ammo', 'scores'] })).toEqual(
      near(stateAt(3 + fraction, 3)),
    );
  },
);

holds(
  'angles turn the short way round, in any range and at any pace, and so does what is inside them',
  {
    mover,
    fraction,
    turns: fc.array(between(-3.1, 3.1), { minLength: 8, maxLength: 8 }),
    lowest: fc.constantFrom(0, -Math.PI),
    jump: fc.constantFrom(undefined, 8, 50),
  },
  ({ mover, fraction, turns, lowest, jump }) => {
    const angleAt = (tick) =>
      turns.slice(0, tick).reduce((sum, turn) => modulo(sum + turn - lowest, TURN) + lowest, 0);
    const ship = (time, angle) => [
      { id: 1, ...place(mover, time), angle, joints: [angle], spin: { x: angle } },
    ];
    for (const [tick, turn] of turns.entries()) {
      const options = { jump, angles: ['angle', 'joints', 'spin'] };
      expect(drawn((tick) => ship(tick, angleAt(tick)), tick + fraction, options)).toEqual(
        near(ship(tick + fraction, angleAt(tick) + turn * fraction)),
      );
    }
  },
);

holds(
  '`jump` is a distance, and alone decides for a position: a dash, a first move, a move on some ticks',
  {
    steps: fc.array(fc.tuple(fc.integer({ min: -9, max: 9 }), fc.integer({ min: -9, max: 9 })), {
      minLength: 6,
    }),
    fraction,
  },
  ({ steps, fraction }) => {
    const stateAt = (tick) =>
      steps.slice(0, tick).reduce(({ x, y }, [dx, dy]) => ({ x: x + dx, y: y + dy }), { x: 0, y: 0 });
    for (const [tick, [vx, vy]] of steps.entries()) {
      expect(drawn(stateAt, tick + fraction, { jump: 7.5 })).toEqual(
        near(place({ ...stateAt(tick), vx, vy }, Math.hypot(vx, vy) > 7.5 ? 0 : fraction)),
      );
    }
  },
);

holds(
  "without `jump`, a jump is over three times the field's fastest steady change",
  {
    speed: signed(0.01, 900),
    times: fc.oneof(signed(0.1, 2.9), signed(3.1, 20)),
    field: fc.constantFrom('x', 'fuel'),
    fraction,
  },
  ({ speed, times, field, fraction }) => {
    // It runs, rests, and then moves once.
    const stateAt = (tick) => ({ [field]: speed * (Math.min(tick, 3) + (tick > 5 ? times : 0)) });
    const share = Math.abs(times) > 3 ? 0 : fraction;
    expect(drawn(stateAt, 5 + fraction)).toEqual(near({ [field]: speed * (3 + times * share) }));
  },
);

holds(
  'so the first tick of a first move is a step, and the second is not',
  { mover, fraction },
  ({ mover, fraction }) => {
    const stateAt = (time) => place(mover, Math.max(0, time - 3));
    expect([drawn(stateAt, 3 + fraction), drawn(stateAt, 4 + fraction)]).toEqual(
      near([stateAt(3), stateAt(4 + fraction)]),
    );
  },
);

holds(
  "an item has its own speed, and until it has moved, that of its list's fastest",
  { mover, fraction, by: between(60, 250) },
  ({ mover, fraction, by }) => {
    const stateAt = (time) => [
      { id: 'bullet', x: 100 * time },
      { id: 'respawns', ...place({ ...mover, x: mover.x + (time < 4 ? 0 : by) }, time) },
      { id: 'starts', x: by * Math.max(0, time - 3) },
    ];
    const [bullet, , starts] = stateAt(3 + fraction);
    expect(drawn(stateAt, 3 + fraction)).toEqual(near([bullet, stateAt(3)[1], starts]));
  },
);

holds(
  '`jump` holds for other numbers: it lets a first move and a dash through, and no more',
  { speed: between(0, 40), step: between(0, 100), fraction },
  ({ speed, step, fraction }) => {
    const stateAt = (tick) => ({ paddle: tick < 4 ? speed * tick : speed * 3 + step });
    fc.pre(Math.abs(step - 50) > 0.01 && (step < 50 || step > 2.01 * speed));
    expect(drawn(stateAt, 3 + fraction, { jump: 50 }).paddle).toBeCloseTo(
      speed * 3 + (step > 50 ? 0 : step * fraction),
    );
  },
);

holds(
  'a number that is faster than `jump` is judged as without it',
  { speed: signed(51, 9000), fraction },
  ({ speed, fraction }) => {
    const stateAt = (time) => ({ fuel: time < 5 ? speed * time : 0 });
    expect([3, 4].map((tick) => drawn(stateAt, tick + fraction, { jump: 50 }))).toEqual(
      near([stateAt(3 + fraction), stateAt(4)]),
    );
  },
);

holds(
  'an angle that is not named takes a step at its wrap, and never spins the long way',
  { mover, fraction, pace: signed(0.3, 1.2), jump: anyJump },
  ({ mover, fraction, pace, jump }) => {
    const stateAt = (time) => ({ ...place(mover, time), angle: modulo(Math.PI + pace * time, TURN) });
    for (let tick = 0; tick < 12; tick++) {
      const wraps = Math.abs(stateAt(tick + 1).angle - stateAt(tick).angle) > Math.PI;
      expect(drawn(stateAt, tick + fraction, { jump })).toEqual(
        near({ ...stateAt(tick + fraction), ...(wraps && { angle: stateAt(tick).angle }) }),
      );
    }
  },
);

holds(
  '`recall` gives what `smooth()` drew, with the same options',
  { movers, pace: signed(0.3, 3), jump: anyJump },
  ({ movers, pace, jump }) => {
    const options = { jump, counts: ['ammo'], angles: ['heading'] };
    const shipsAt = (tick) =>
      movers.map((one, id) => {
        const { x, y } = place(one, tick);
        const away = tick > 10 + id ? 300 : 0;
        return { id, x: x + away, y, ammo: tick, fuel: -70 * tick, heading: modulo(pace * tick, TURN) };
      });
    const netcode = new Netcode({ tick: 0, ships: shipsAt(0) }, 20);
    const history = [];
    remember(history, 0, shipsAt(0), 20);
    for (let tick = 1; tick < 20; tick++) {
      remember(history, tick, shipsAt(tick), 20);
      netcode.arrived({ tick, ships: shipsAt(tick) }, tick * 50);
      for (const ms of [10, 30]) {
        const seen = netcode.smooth(tick * 50 + ms, options);
        expect(recall(history, seen.tick, options)).toEqual(near(seen.ships));
      }
    }
  },
  20,
);

holds(
  'the moment trails by a tick and up to 250 ms, never goes back, waits for the next tick, and is what `moment()` gives',
  { rtt: between(0, 300), jitter: between(0, 60), tickRate: fc.constantFrom(10, 20, 60), seed: fc.nat() },
  (link) => {
    const sim = simulate(link);
    let last = sim.netcode.smooth(0, {});
    const draw = (mostBehind) => () => {
      const state = sim.netcode.smooth(sim.now, {});
      const { tick, from, to } = sim.netcode.moment(sim.now);
      const isRight =
        state !== last &&
        state.tick >= last.tick &&
        state.tick <= sim.state.tick &&
        sim.state.tick - state.tick <= mostBehind &&
        // The dot goes one a tick.
        Math.abs(state.x - state.tick) < 1e-9;
      expect([isRight, tick, from.tick, to.tick]).toEqual([
        true,
        state.tick,
        Math.floor(tick),
        Math.ceil(tick),
      ]);
      last = state;
    };
    sim.run(3000, draw(1 + 250 / sim.period));
    sim.stalledUntil = sim.now + 1500;
    sim.run(1400, draw(Infinity));
    expect(last.tick).toBe(sim.state.tick);
    sim.run(1000, draw(Infinity));
  },
  15,
);

holds('in a room with no clock, `smooth()` and `ahead` are copies of the state', { mover }, ({ mover }) => {
  const netcode = new Netcode({ tick: 0, ...place(mover, 0) }, 0);
  netcode.predict({ step: (view) => void view.x++ });
  const state = { tick: 1, ...place(mover, 1) };
  netcode.arrived(state, 100);
  for (const copy of [netcode.smooth(110, {}), netcode.ahead(110)]) {
    expect(copy).toEqual(state);
    expect(copy).not.toBe(state);
  }
});
