import type { Sample, Timing } from '../shared/admin-types.js';

export const SAMPLE_SECONDS = 2;
const MOST_SAMPLES = 150;

const round = (ms: number): number => Math.round(ms * 1000) / 1000;

/** The last five minutes of one node, for the operator's charts. */
export class History {
  readonly samples: Sample[] = [];
  private ticks = 0;
  private readonly tickTime = { sum: 0, worst: 0 };
  private readonly lateness = { sum: 0, worst: 0 };
  private timer: NodeJS.Timeout | undefined;

  start(countPlayers: () => number): void {
    this.sample(countPlayers());
    this.timer = setInterval(() => this.sample(countPlayers()), SAMPLE_SECONDS * 1000).unref();
  }

  stop(): void {
    clearInterval(this.timer);
  }

  ticked(tookMs: number, lateMs: number): void {
    const { tickTime, lateness } = this;
    this.ticks += 1;
    tickTime.sum += tookMs;
    lateness.sum += lateMs;
    if (tookMs > tickTime.worst) tickTime.worst = tookMs;
    if (lateMs > lateness.worst) lateness.worst = lateMs;
  }

  private sample(players: number): void {
    const { ticks } = this;
    const take = (totals: { sum: number; worst: number }): Timing => {
      const timing = { mean: round(totals.sum / (ticks || 1)), worst: round(totals.worst) };
      totals.sum = totals.worst = 0;
      return timing;
    };
    this.samples.push({ players, ticks, tickTime: take(this.tickTime), lateness: take(this.lateness) });
    this.ticks = 0;
    if (this.samples.length > MOST_SAMPLES) this.samples.shift();
  }
}

/** Several nodes' samples as one. They are lined up by age, so the nodes' clocks need not agree. */
export function mergeHistories(histories: Sample[][]): Sample[] {
  const length = Math.max(0, ...histories.map((samples) => samples.length));
  return Array.from({ length }, (_, index) => {
    const parts = histories.flatMap((samples) => samples.at(index - length) ?? []);
    const sum = (of: (part: Sample) => number): number => parts.reduce((total, part) => total + of(part), 0);
    const ticks = sum((part) => part.ticks);
    const merge = (name: 'tickTime' | 'lateness'): Timing => ({
      mean: round(sum((part) => part[name].mean * part.ticks) / (ticks || 1)),
      worst: Math.max(...parts.map((part) => part[name].worst)),
    });
    return {
      players: sum((part) => part.players),
      ticks,
      tickTime: merge('tickTime'),
      lateness: merge('lateness'),
    };
  });
}
