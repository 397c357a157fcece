/** Once ticks take more than this fraction of the node's time, the most expensive rooms skip some. */
export const BUSY_SHARE = 0.6;
const WINDOW_MS = 500;
/** The fraction of the node's time that a room may always use for each member: several times what an ordinary room needs. */
export const LEAST_ALLOWANCE = 0.002;
const STEP = 1.2;

export interface Share {
  /** Close to the median time of its ticks, so that one pause for garbage collection doesn't count. */
  cost: number;
  credit: number;
}

/** On a busy node, slows the rooms that cost most per member, just enough for the rest to keep time. */
export class FairShare {
  private allowance = Infinity;
  private windowStart = performance.now();
  private used = 0;
  /** The most that any room asked for in this window, per member. */
  private highestDemand = 0;

  newShare(): Share {
    return { cost: 0.01, credit: 0 };
  }

  allows(share: Share, audience: number, period: number): boolean {
    const memberTime = Math.max(1, audience) * period;
    this.highestDemand = Math.max(this.highestDemand, share.cost / memberTime);
    share.credit = Math.min(share.cost * 2, share.credit + this.allowance * memberTime);
    if (share.credit < share.cost) return false;
    share.credit -= share.cost;
    return true;
  }

  charge(share: Share, took: number, now: number): void {
    share.cost = took > share.cost ? share.cost * STEP : Math.max(0.001, share.cost / STEP);
    this.used += took;
    const elapsed = now - this.windowStart;
    if (elapsed < WINDOW_MS) return;
    const excess = this.used / elapsed / BUSY_SHARE;
    if (excess > 1)
      this.allowance = Math.max(LEAST_ALLOWANCE, Math.min(this.allowance, this.highestDemand) / excess);
    else
      this.allowance =
        this.allowance > this.highestDemand * 2 ? Infinity : this.allowance * Math.min(STEP, 1 / excess);
    this.windowStart = now;
    this.used = this.highestDemand = 0;
  }
}
