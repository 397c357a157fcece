/** A room's commits that wait for the store, in their order. */
export class CommitQueue {
  /** Counts of commits: all that were made, those that may go ahead, and those that have. */
  made = 0;
  private cleared = 0;
  private done = 0;
  private readonly waiting: (() => void)[] = [];
  private isRunning = false;

  constructor(
    private readonly mayRun: () => boolean,
    private readonly onError: (error: unknown) => void,
  ) {}

  get hasUncleared(): boolean {
    return this.made > this.cleared;
  }

  add(then: () => void): void {
    this.waiting.push(then);
    this.made += 1;
  }

  /** Lets the first `count` commits go ahead, now or at a later call when they may. */
  clear(count = this.made): void {
    this.cleared = Math.max(this.cleared, count);
    if (this.isRunning) return;
    this.isRunning = true;
    for (; this.done < this.cleared && this.mayRun(); this.done++) {
      try {
        this.waiting.shift()?.();
      } catch (error) {
        this.onError(error);
      }
    }
    this.isRunning = false;
  }
}
