import { quantile } from './quantile.js';

/** Eight spans of arrivals are kept. A span is half a second, and at least this many ticks. */
const LEAST_SPAN = 4;
const SLIGHTLY_SLOWED = 1.03;
const MUCH_SLOWED = 1.5;
const MOST_SPREAD_MS = 250;
/** The clock stops when a tick is this long overdue. */
const PATIENCE_MS = 400;

interface Fit {
  /** Milliseconds a tick, as they really come. */
  period: number;
  /** How much later than its earliest a tick may well come. */
  spread: number;
  /** The earliest time at which the newest tick could have come. */
  due: number;
}

/** When the server's ticks reach this client, judged by when they have. Times are milliseconds, and handed in. */
export class TickClock {
  #arrivals: number[] = [];
  #fitted: Fit | undefined;
  readonly #span: number;

  constructor(
    readonly tickRate: number,
    public newest: number,
  ) {
    this.#span = Math.max(LEAST_SPAN, Math.round(tickRate / 2));
  }

  get fit(): Fit {
    this.#fitted ??= this.#refit();
    return this.#fitted;
  }

  /** Whether enough ticks have come to tell the earliest from the rest. */
  get isSettled(): boolean {
    return this.#arrivals.length >= this.#span;
  }

  arrived(tick: number, now: number): void {
    if (tick !== this.newest + 1) this.#arrivals = [];
    if (this.#arrivals.push(now) > 8 * this.#span) this.#arrivals.shift();
    this.newest = tick;
    this.#fitted = undefined;
  }

  /** The tick, with its fraction, that could be arriving `offset` after `now`. */
  tickAt(now: number, offset: number): number {
    const last = this.#arrivals.at(-1);
    const { period, due } = this.fit;
    // Until a tick comes, the next may be just about to.
    if (last === undefined) return this.newest + 1 + offset / period;
    return this.newest + (Math.min(now, last + period + PATIENCE_MS) + offset - due) / period;
  }

  /** The room's own period, unless its node has slowed it or its game waits for someone. */
  #measurePeriod(): number {
    const arrivals = this.#arrivals;
    const span = this.#span;
    const gapsOver = (ticks: number, count: number): number[] => {
      const times = arrivals.slice(-count - ticks);
      return times.slice(ticks).map((time, index) => (time - (times[index] as number)) / ticks);
    };
    const own = 1000 / this.tickRate;
    // Jitter evens out over a span, and a single pause lengthens too few spans to count.
    const long = gapsOver(span, 2 * span + 1);
    const usual =
      long.length >= span && quantile(long, 0.2) > own * SLIGHTLY_SLOWED ? quantile(long, 0.5) : own;
    // A great change, either way, shows within a few ticks.
    const short = gapsOver(1, 3);
    if (short.length < 3) return own;
    if (Math.min(...short) > usual * MUCH_SLOWED) return Math.min(...short);
    return Math.max(own, Math.min(usual, Math.max(...gapsOver(1, span))));
  }

  #refit(): Fit {
    const arrivals = this.#arrivals;
    const span = this.#span;
    const period = this.#measurePeriod();
    // What each arrival says of the newest tick's time. A network only ever delays, so the earliest is the truest.
    const dues = arrivals.map((time, index) => time + (arrivals.length - 1 - index) * period);
    const earliest = (from: number, to?: number): number => Math.min(...dues.slice(from, to));
    // Late against the ticks on both sides: a lasting shift is not jitter.
    const delays = dues.map(
      (due, index) =>
        due - Math.max(earliest(Math.max(0, index - span), index + 1), earliest(index, index + span + 1)),
    );
    const spread = Math.min(MOST_SPREAD_MS, 1.4 * quantile(delays, 0.89));
    // Two late ticks in a row are a shift, and are followed at once.
    return { period, spread, due: Math.max(earliest(-2 * span), earliest(-2) - spread) };
  }
}
