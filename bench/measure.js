import { setTimeout as delay } from 'node:timers/promises';
import { Tally } from '../dist/server/loadtest/tally.js';

export const WORK = { players: 800, roomSize: 8, tickRate: 15 };
/** V8 is still compiling five seconds after the players have joined, so the warm-up is longer. */
export const settings = { runs: 3, seconds: 8, warmUpSeconds: 12 };
/** For a process with fewer players, since V8 compiles what has been called often. */
export const longWarmUp = () => 3 * settings.warmUpSeconds;

/**
 * One run of several servers at once, each in a fresh process: join, warm up, measure. Whatever slows the machine slows
 * them all. A side is `{ contender, work, options, during, sample }`. `during` gets the players and may return a
 * function that stops it; `sample` gets the server and the players, and is read before and after.
 */
export async function measureTogether(
  sides,
  { seconds = settings.seconds, warmUpSeconds = settings.warmUpSeconds } = {},
) {
  const runs = sides.map((side) => ({ ...side, tally: new Tally(1000 / side.work.tickRate) }));
  const each = (job) => Promise.all(runs.map(job));
  try {
    await each(async (run) => {
      run.server = await run.contender.start(run.work);
      run.idle = await run.server.probe('memory');
    });
    await each(async (run) => {
      run.players = await run.contender.gather(run.server, run.work, run.tally, run.options);
      run.stop = run.during?.(run.players, run.server);
    });
    await delay(warmUpSeconds * 1000);
    await each(async (run) => {
      run.before = await run.sample?.(run.server, run.players);
    });
    await each(async (run) => {
      run.start = await run.server.probe();
      run.tally.restart();
    });
    await delay(seconds * 1000);
    await each(async (run) => {
      run.figures = run.tally.figures();
      run.end = await run.server.probe();
    });
    return await each(async (run) => {
      run.after = await run.sample?.(run.server, run.players);
      run.stop?.();
      return resultOf(run, await run.server.probe('memory'));
    });
  } finally {
    await each(({ server }) => server?.finish());
    // The crowd's sockets close before the next run begins.
    await delay(300);
  }
}

function resultOf({ work, figures, before, after, idle, start, end }, loaded) {
  const cpuMicros = end.cpuMicros - start.cpuMicros;
  return {
    ...figures,
    before,
    after,
    cpuMicros,
    serverLoad: cpuMicros / 1e6 / figures.seconds,
    cpu: cpuMicros / figures.ticks,
    kernelCpu: (end.systemMicros - start.systemMicros) / figures.ticks,
    heapKb: (loaded.heap - idle.heap) / work.players / 1000,
    codeKb: (loaded.code - idle.code) / work.players / 1000,
    rssKb: (loaded.rss - idle.rss) / work.players / 1000,
    refused: Object.values(figures.refusals).reduce((sum, count) => sum + count, 0),
  };
}

/** One run of one server. */
export async function measure(contender, work, { seconds, warmUpSeconds, ...side } = {}) {
  const [result] = await measureTogether([{ contender, work, ...side }], { seconds, warmUpSeconds });
  return result;
}

export const median = (values) => values.toSorted((a, b) => a - b)[Math.floor(values.length / 2)];

/** The median of each figure. */
export const medians = (rows) =>
  Object.fromEntries(
    Object.keys(rows[0]).map((figure) => [figure, round(median(rows.map((row) => row[figure])))]),
  );

/** Runs the cases in turn, several times over, and gives the median of each figure for each case. */
export async function interleave(cases, runs = settings.runs) {
  const results = Object.fromEntries(Object.keys(cases).map((name) => [name, []]));
  for (let run = 1; run <= runs; run++) {
    for (const [name, runCase] of Object.entries(cases)) {
      console.error(`  run ${run} of ${runs}: ${name}`);
      results[name].push(await runCase());
    }
  }
  return Object.fromEntries(Object.entries(results).map(([name, rows]) => [name, medians(rows)]));
}

export const round = (value) => Number(value.toPrecision(value >= 100 && value < 1000 ? 3 : 4));

export function target(name, value, { atMost = Infinity, atLeast = -Infinity }) {
  const bound = atMost < Infinity ? `at most ${atMost}` : `at least ${atLeast}`;
  return { name, value: round(value), target: bound, met: value <= atMost && value >= atLeast };
}

/** This process's CPU time for a synchronous job, which other programs on the machine disturb less than the clock. */
export function cpuMicrosOf(job) {
  const start = process.cpuUsage();
  job();
  const { user, system } = process.cpuUsage(start);
  return user + system;
}
