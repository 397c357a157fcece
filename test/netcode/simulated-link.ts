import { Netcode } from '../../client/sdk/netcode/netcode.js';
import { nextRandom, seedRandom } from '../../server/game/random.js';

/** One game for both sides: a dot that goes at the speed of its last input. */
export function advanceDot(state, inputs) {
  state.speed = inputs.at(-1) ?? state.speed;
  state.x += state.speed;
}

/**
 * A server, a link and a `Netcode` in made-up time, so that a minute takes milliseconds and a seed repeats a run. Each
 * direction keeps its order, as TCP does, and takes half of `rtt`, give or take `jitter`.
 */
export function simulate({ rtt, jitter = 0, tickRate = 10, seed = 1, answersClock = true }) {
  const random = seedRandom(seed);
  const server = { tick: 0, x: 0, speed: 1 };
  const tasks = [];
  const lastArrival = { up: 0, down: 0 };
  let held = [];
  let playedAt = 0;
  const sim = {
    now: 0,
    rtt,
    period: 1000 / tickRate,
    /** The server plays no tick before this time; the link delivers nothing before that one. */
    pausedUntil: 0,
    stalledUntil: 0,
    netcode: new Netcode({ ...server }, tickRate),
    state: { ...server },
    server,
    sent: [],
    probes: 0,
    random: () => nextRandom(random),
    /** Calls `frame` 60 times a second. */
    run(ms, frame = () => {}) {
      for (const end = sim.now + ms; sim.now < end; ) {
        const next = sim.now + 1000 / 60;
        while (tasks[0].at <= next) {
          const { at, task } = tasks.shift();
          sim.now = at;
          task();
        }
        sim.now = next;
        frame();
      }
    },
    input(input) {
      const stamp = sim.netcode.stamp(input, sim.now);
      const record = { stamp, at: sim.now };
      sim.sent.push(record);
      travel('up', () => {
        const tick = Math.max(stamp ?? 0, server.tick + 1);
        Object.assign(record, { playedAt: tick, ticksEarly: stamp - server.tick });
        held.push({ tick, input });
        if (stamp < tick) travel('down', () => sim.netcode.late(stamp, tick));
      });
      return record;
    },
  };
  function after(ms, task) {
    tasks.push({ at: sim.now + ms, task });
    tasks.sort((a, b) => a.at - b.at);
  }
  function travel(way, task) {
    const delay = Math.max(0, sim.rtt / 2 + (2 * sim.random() - 1) * jitter);
    lastArrival[way] = Math.max(lastArrival[way] + 1e-6, sim.now + delay, sim.stalledUntil);
    after(lastArrival[way] - sim.now, task);
  }
  function tick() {
    after(sim.period, tick);
    if (sim.now < sim.pausedUntil) return;
    server.tick++;
    playedAt = sim.now;
    advanceDot(
      server,
      held.filter(({ tick }) => tick === server.tick).map(({ input }) => input),
    );
    held = held.filter(({ tick }) => tick > server.tick);
    const state = { ...server };
    travel('down', () => {
      sim.state = state;
      sim.netcode.arrived(state, sim.now);
    });
  }
  function probe() {
    if (!sim.netcode.needsRoundTrip(sim.now)) return after(100, probe);
    const sentAt = sim.now;
    sim.probes++;
    travel('up', () => {
      const answer = answersClock ? { tick: server.tick, elapsed: sim.now - playedAt } : {};
      travel('down', () => {
        sim.netcode.measured(sentAt, answer, sim.now);
        after(100, probe);
      });
    });
  }
  after(sim.period, tick);
  probe();
  return sim;
}

export const mean = (values) => values.reduce((sum, value) => sum + value, 0) / values.length;
export const shareOf = (values, test) => values.filter(test).length / values.length;

/** Looks ahead for `ms`, and makes an input within a frame of one frame in five. */
export function steer(sim, ms) {
  const leads = [];
  const inputs = [];
  let seen = 0;
  sim.run(ms, () => {
    if (seen && sim.random() < 0.2) inputs.push({ seen, record: sim.input(1) });
    seen = sim.netcode.ahead(sim.now).tick;
    leads.push((seen - sim.state.tick) * sim.period);
  });
  const played = inputs.filter(({ record }) => record.playedAt);
  return { landed: shareOf(played, ({ seen, record }) => record.playedAt === seen + 1), lead: mean(leads) };
}

/** Draws for `ms`. Speeds are shares of the true one. */
export function watch(sim, ms) {
  const speeds = [];
  const behind = [];
  let last = sim.netcode.smooth(sim.now, {});
  sim.run(ms, () => {
    const drawn = sim.netcode.smooth(sim.now, {});
    speeds.push(((drawn.x - last.x) * 60 * sim.period) / 1000);
    behind.push(sim.state.tick - drawn.tick);
    last = drawn;
  });
  return {
    slowest: Math.min(...speeds),
    steady: shareOf(speeds, (speed) => Math.abs(speed - 1) <= 0.25),
    behind: Math.max(...behind),
  };
}
