// The global of this name is a getter, which every event would call three times.
import { performance } from 'node:perf_hooks';

/** A token bucket. An infinite rate never runs out. */
export class Bucket {
  /** A field that starts as undefined would make V8 allocate every fraction that it is given. */
  private level = 0;
  private filledAt = performance.now();

  constructor(
    private readonly perSecond: number,
    private readonly burst: number,
  ) {
    this.level = burst;
  }

  /** What is left, which is negative after overspending. */
  get balance(): number {
    if (this.perSecond === Infinity) return Infinity;
    const now = performance.now();
    this.level = Math.min(this.burst, this.level + ((now - this.filledAt) * this.perSecond) / 1000);
    this.filledAt = now;
    return this.level;
  }

  take(amount = 1): boolean {
    if (this.balance < amount) return false;
    this.level -= amount;
    return true;
  }

  /** For what has been used already, whatever was left. Returns the new balance. */
  spend(amount = 1): number {
    this.level = this.balance - amount;
    return this.level;
  }
}
