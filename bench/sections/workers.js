import { setTimeout as delay } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import { Habits } from '../../dist/server/loadtest/habits.js';
import { Tally } from '../../dist/server/loadtest/tally.js';
import { churn } from '../heavy-game.js';
import { cpuMicrosOf, interleave, longWarmUp, measure, round, target, WORK } from '../measure.js';
import { startRedis, startSnakepit } from '../processes.js';
import { sdkSnakes, withSdk } from '../sdk-crowds.js';

const HEAVY_GAME = fileURLToPath(new URL('../heavy-game.js', import.meta.url));
const HEAVY = { roomSize: 2, tickRate: 10 };
const STEP_MICROS = 3000;
const WINDOW_MS = 2000;
/** For each worker. A core is full at 33. */
const FIRST_ROOMS = 14;
const MOST_ROOMS = 40;

async function startWithRedis(...args) {
  const redis = await startRedis();
  const server = await startSnakepit(['--redis', redis.url, ...args]);
  return { ...server, finish: () => server.finish().then(() => redis.stop()) };
}

const snakeOn =
  (...args) =>
  async () => {
    const contender = {
      ...withSdk('Snakepit', () => startWithRedis(...args)),
      gather: sdkSnakes.Snakepit.gather,
    };
    const { cpu, ticks, seconds, before, after, generatorLoad } = await measure(contender, WORK, {
      warmUpSeconds: longWarmUp(),
      sample: async (server) => (await server.metrics()).forwarded_packets_total,
    });
    const tickShare = ticks / (WORK.players * WORK.tickRate * seconds);
    return { cpuMicros: cpu, forwarded: (after - before) / ticks, tickShare, generatorLoad };
  };

function countTicks(room, tally, seed) {
  const habits = new Habits(tally, seed);
  room.on('tick', () => habits.onTick());
}

/** Adds a room for each worker, again and again, until the ticks fall behind twice in a row. */
async function mostRooms(workers) {
  const start = () => startWithRedis('--workers', workers, '--plugin', HEAVY_GAME);
  const contender = withSdk('Snakepit', start, countTicks, () => ({
    game: 'heavy',
    tickRate: HEAVY.tickRate,
  }));
  const server = await contender.start();
  const tally = new Tally(1000 / HEAVY.tickRate);
  let rooms = 0;
  let held = { rooms: 0 };
  const holds = async () => {
    const before = await server.probe();
    tally.restart();
    await delay(WINDOW_MS);
    const { ticks, seconds, onTime, generatorLoad } = tally.figures();
    const tickShare = ticks / (rooms * HEAVY.roomSize * HEAVY.tickRate * seconds);
    if (onTime < 0.99 || tickShare < 0.95) return false;
    const serverLoad = ((await server.probe()).cpuMicros - before.cpuMicros) / 1e6 / seconds;
    held = {
      rooms,
      serverLoad: round(serverLoad),
      tickShare: round(tickShare),
      generatorLoad: round(generatorLoad),
    };
    return true;
  };
  try {
    for (let each = FIRST_ROOMS; each <= MOST_ROOMS; each++) {
      for (; rooms < each * workers; rooms++)
        await contender.gather(server, { ...HEAVY, players: HEAVY.roomSize }, tally);
      if (!(await holds()) && !(await holds())) break;
    }
  } finally {
    await server.finish();
  }
  console.error(`  ${workers} workers: ${held.rooms} heavy rooms`);
  return held;
}

/** How many rounds make a step take its time on this machine. */
function calibrate() {
  const rounds = 200_000;
  const micros = Math.min(...[1, 2, 3].map((seed) => cpuMicrosOf(() => churn(seed, rounds))));
  return Math.round((rounds * STEP_MICROS) / micros);
}

export async function workers() {
  const table = await interleave({
    'snake, one node': snakeOn(),
    'snake, two workers': snakeOn('--workers', 2),
  });
  process.env.BENCH_ROUNDS = calibrate();
  const [one, two] = [await mostRooms(1), await mostRooms(2)];
  const { 'snake, one node': node, 'snake, two workers': both } = table;
  return {
    title: `${WORK.players} SDK clients, with the CPU of all processes per player and tick; then the most heavy rooms`,
    table: { ...table, 'heavy, one worker': one, 'heavy, two workers': two },
    targets: [
      target('CPU with two workers against one node', both.cpuMicros / node.cpuMicros, { atMost: 1.15 }),
      target('share of ticks forwarded', both.forwarded, { atMost: 0.05 }),
      // A worker that fails with its first rooms has no figure, and must not meet the target by that.
      target('rooms of two workers against one', two.rooms / (one.rooms || Number.NaN), { atLeast: 1.6 }),
    ],
  };
}
