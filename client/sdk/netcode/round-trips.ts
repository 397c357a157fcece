import { quantile } from './quantile.js';

const KEPT = 9;
/** How many are taken in a row on a new link, and on one that seems to have changed. */
const BURST = 5;
const SURPRISE_MS = 15;

interface Sample {
  rtt: number;
  lead: number;
}

/** The last few round trips. Its figures are medians, so that one stall changes none of them. */
export class RoundTrips {
  rtt = 0;
  /** How far a round trip usually is from `rtt`. */
  jitter = 0;
  /** How long before a tick can arrive here a message must leave, to be in time for that tick. */
  lead = 0;
  /** How many samples should follow soon. */
  owed = BURST;
  #samples: Sample[] = [];

  add(sample: Sample): void {
    const isSurprise = Math.abs(sample.rtt - this.rtt) > 3 * this.jitter + SURPRISE_MS;
    const samples = [...this.#samples, sample].slice(-KEPT);
    const median = (figureOf: (sample: Sample) => number): number => quantile(samples.map(figureOf), 0.499);
    this.#samples = samples;
    this.rtt = median(({ rtt }) => rtt);
    // Too short a lead loses inputs, so two slow trips in a row are believed at once.
    this.lead = Math.max(
      median(({ lead }) => lead),
      Math.min(...samples.slice(-2).map(({ lead }) => lead)) - this.jitter,
    );
    // The factor makes a standard deviation of the median one.
    this.jitter = 1.5 * median(({ rtt }) => Math.abs(rtt - this.rtt));
    this.owed = Math.max(this.owed - 1, isSurprise ? 1 : 0);
  }

  /** The link seems to have changed, so new samples are to outvote the old. */
  doubt(): void {
    this.#samples = this.#samples.slice(-2);
    this.owed = BURST;
  }

  /** For a new link. The figures stand until its first sample. */
  forget(): void {
    this.#samples = [];
    this.doubt();
  }
}
