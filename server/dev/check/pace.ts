import type { Finding } from './finding.js';
import type { Spy } from './spy.js';

/** A collection, or a function that is being compiled, slows down fewer ticks in a row than this. */
const SLOW_TICKS = 8;

export interface Cost {
  /** Of one tick, in milliseconds. */
  ms: number;
  dearest: string;
}

/** What one tick of an action would cost a server. `busy` is the share of the time in which the process had a core. */
export function costOf({ costs }: Spy, ticks: number, members: number, busy: number): Cost {
  const each = [...costs].map(([name, { ms, calls }]) => {
    const perTick =
      name === 'view'
        ? ms / calls
        : name === 'viewFor' || name === 'sight.of'
          ? (ms / calls) * members
          : ms / ticks;
    return { name, ms: perTick * Math.min(1, busy) };
  });
  costs.clear();
  const [dearest] = each.sort((a, b) => b.ms - a.ms);
  return { ms: each.reduce((sum, { ms }) => sum + ms, 0), dearest: dearest?.name ?? 'step' };
}

/** Tells when ticks in a row take most of their time. It counts CPU, so a busy machine makes no game slow. */
export class Pace {
  private slowTicks = 0;
  private slowActions = 0;

  constructor(private readonly tickRate: number) {}

  add({ ms, dearest }: Cost, ticks: number): Finding | undefined {
    const tickMs = 1000 / this.tickRate;
    const isSlow = ms > tickMs / 2;
    this.slowTicks = isSlow ? this.slowTicks + ticks : 0;
    this.slowActions = isSlow ? this.slowActions + 1 : 0;
    if (this.slowTicks < SLOW_TICKS || this.slowActions < 2) return undefined;
    return {
      kind: 'slow',
      message: `A tick takes ${Math.round(ms)} ms of its ${Math.round(tickMs)}, most of all in ${dearest}, and a server's rooms share one core. Do less there, spread the work over several ticks, or lower the tickRate.`,
    };
  }
}
