/** Keeps a part of the page current while the tab is in view. */
export class Poller<Answer> {
  private timer: ReturnType<typeof setTimeout> | undefined;
  private round = 0;

  constructor(
    private readonly job: {
      everyMs: number;
      signal: AbortSignal;
      ask(): Promise<Answer>;
      show(answer: Answer): void;
      fail(error: unknown): void;
    },
  ) {
    document.addEventListener('visibilitychange', () => this.refresh(), { signal: job.signal });
  }

  /** Asks now. An answer to an earlier question, such as the search before this one, is dropped. */
  async refresh(): Promise<void> {
    const { everyMs, signal, ask, show, fail } = this.job;
    const round = ++this.round;
    const isCurrent = (): boolean => round === this.round && !signal.aborted;
    clearTimeout(this.timer);
    if (!isCurrent() || document.hidden) return;
    await ask().then(
      (answer) => isCurrent() && show(answer),
      (error) => isCurrent() && fail(error),
    );
    if (isCurrent()) this.timer = setTimeout(() => this.refresh(), everyMs);
  }
}
