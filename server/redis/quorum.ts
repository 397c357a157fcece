import type { Dialer } from './dialer.js';
import { SURE_MS } from './timing.js';

/** Ask the voters when Redis has been quiet for this long. */
const QUIET_MS = 300;
/** An answer counts for this long, which ends before any other node may take a room. */
const VALID_MS = 1000;

/**
 * When Redis doesn't answer, either it has failed, and this node's rooms should play on; or this node is cut off, and
 * other nodes will take them. With Sentinel or Redis Cluster a node can tell which, by whether most of the voters
 * still answer. With a single address it can't, and assumes the first.
 */
export class Quorum {
  /** When the last question was sent that Redis or a majority of the voters has answered. */
  private provenAt = -Infinity;
  /** When it last ceased to be lost. */
  regainedAt = -Infinity;
  private isAsking = false;
  private wasUnanswered = false;

  constructor(private readonly dialer: Dialer) {}

  /** Whether this node is known not to be cut off, by an answer to a question from after `troubleAt`. */
  holdsSince(troubleAt: number): boolean {
    const { provenAt } = this;
    return !this.dialer.hasVoters || (provenAt > troubleAt && performance.now() < provenAt + VALID_MS);
  }

  get isLost(): boolean {
    return this.wasUnanswered && performance.now() > this.provenAt + SURE_MS;
  }

  prove(askedAt: number): void {
    if (this.isLost) this.regainedAt = performance.now();
    this.provenAt = Math.max(this.provenAt, askedAt);
    this.wasUnanswered = false;
  }

  async pulse(now: number): Promise<void> {
    if (!this.dialer.hasVoters || this.isAsking || now < this.provenAt + QUIET_MS) return;
    this.isAsking = true;
    if (await this.dialer.reachesMajority()) this.prove(now);
    else this.wasUnanswered = this.provenAt < now;
    this.isAsking = false;
  }
}
