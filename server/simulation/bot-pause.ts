import type { BotRound } from './bot-driver.js';

const PAUSE_MS = 500;
/** How often bots are asked about one state, while they throw or are refused. */
const MOST_TRIES = 5;

/** When the bots of a turn-based game are asked next. Its owner keeps the time, in milliseconds. */
export class BotPause {
  /** Null while they have nothing new to look at. */
  dueAt: number | null = null;
  private latest = 0;
  private tries = 0;

  /** The state has changed. The pause starts over, but people who keep moving can't put it off for good. */
  ticked(now: number): void {
    if (this.dueAt === null) this.latest = now + 2 * PAUSE_MS;
    this.dueAt = Math.min(now + PAUSE_MS, this.latest);
    this.tries = 0;
  }

  /** A move that `move` makes must come back as `ticked`. */
  ask(now: number, move: () => BotRound): BotRound {
    const tries = this.tries + 1;
    this.dueAt = null;
    const round = move();
    if (round === 'failed' && tries < MOST_TRIES) {
      this.ticked(now);
      this.tries = tries;
    }
    return round;
  }
}
