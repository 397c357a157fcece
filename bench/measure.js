import { setTimeout as delay } from 'node:timers/promises';
import { Tally } from '../dist/server/loadtest/tally.js';

export const WORK = { players: 800, roomSize: 8, tickRate: 15 };
/** V8 is still compiling five seconds after the players have joined, so the warm-up is longer. */
export const settings = { runs: 3, seconds: 8, warmUpSeconds: 12 };

/**
 * One run in a fresh process: join, warm up, measure. `during` gets the players and may return a function that
 * stops it; `sample` is read before and after.
 */
export async function measure(contender, work, { options, during, sample, seconds = settings.seconds } = {}) {
  const server = await contender.start(work);
  try {
    const idle = await server.probe('memory');
    const tally = new Tally(1000 / work.tickRate);
    const players = await contender.gather(server, work, tally, options);
    const stop = during?.(players, server);
    await delay(settings.warmUpSeconds * 1000);
    const before = await sample?.(server);
    const start = await server.probe();
    tally.restart();
    await delay(seconds * 1000);
    const figures = tally.figures();
    const end = await server.probe();
    const after = await sample?.(server);
    stop?.();
    const loaded = await server.probe('memory');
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
      rssKb: (loaded.rss - idle.rss) / work.players / 1000,
      refused: Object.values(figures.refusals).reduce((sum, count) => sum + count, 0),
    };
  } finally {
    await server.finish();
    // The crowd's sockets close before the next run begins.
    await delay(300);
  }
}

export const median = (values) => values.toSorted((a, b) => a - b)[Math.floor(values.length / 2)];

/** Runs the cases in turn, several times over, and gives the median of each figure for each case. */
export async function interleave(cases, runs = settings.runs) {
  const results = Object.fromEntries(Object.keys(cases).map((name) => [name, []]));
  for (let run = 1; run <= runs; run++) {
    for (const [name, runCase] of Object.entries(cases)) {
      console.error(`  run ${run} of ${runs}: ${name}`);
      results[name].push(await runCase());
    }
  }
  const mediansOf = (rows) =>
    Object.fromEntries(
      Object.keys(rows[0]).map((figure) => [figure, round(median(rows.map((row) => row[figure])))]),
    );
  return Object.fromEntries(Object.entries(results).map(([name, rows]) => [name, mediansOf(rows)]));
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
