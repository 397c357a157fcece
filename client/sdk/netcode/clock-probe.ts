import type { ClockAnswer, Netcode } from './netcode.js';

const CHECK_MS = 100;
/** While no one uses the clock: often enough for a first reading to be of use, and next to nothing for the server. */
const IDLE_MS = 15_000;

export type ProbeEvent = 'clock' | 'echo';

/** Sends the round trips that a `Netcode` needs, one at a time. */
export class ClockProbe {
  #timer: ReturnType<typeof setTimeout> | undefined;
  /** The present link, by the event that it answers; none while it is down. */
  #link: { event: ProbeEvent } | undefined;
  #wantedAt = -Infinity;
  #isIdle = false;

  constructor(
    private readonly netcode: Netcode,
    private readonly ask: (event: ProbeEvent) => Promise<ClockAnswer>,
  ) {}

  /** For each new link. */
  start(): void {
    this.#link = { event: 'clock' };
    this.#schedule(0);
  }

  stop(): void {
    clearTimeout(this.#timer);
    this.#link = undefined;
  }

  /** The program has use for the figures. */
  want(): void {
    this.#wantedAt = performance.now();
    if (this.#isIdle && this.#link) this.#schedule(0);
  }

  #schedule(ms: number): void {
    clearTimeout(this.#timer);
    this.#isIdle = ms === IDLE_MS;
    this.#timer = setTimeout(() => this.#check(), ms);
  }

  async #check(): Promise<void> {
    const { netcode } = this;
    const link = this.#link;
    const now = performance.now();
    let hasFailed = false;
    this.#isIdle = false;
    if (link && netcode.needsRoundTrip(now)) {
      try {
        const answer = await this.ask(link.event);
        if (link === this.#link) netcode.measured(now, answer, performance.now());
      } catch (error) {
        // A server from before `clock` still echoes.
        if (link.event === 'clock' && (error as { code?: string }).code === 'bad-request')
          link.event = 'echo';
        else hasFailed = true;
      }
    }
    if (!link || link !== this.#link) return;
    const isWanted = netcode.isPredicting || netcode.roundTrips.owed > 0 || now - this.#wantedAt < IDLE_MS;
    this.#schedule(hasFailed ? 10 * CHECK_MS : isWanted ? CHECK_MS : IDLE_MS);
  }
}
