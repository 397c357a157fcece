const BEAT_MS = 200;
/** A round takes 1.4 s, which leaves a write 0.6 s within the 2 s that a crash may cost. */
const SHIFTS = 7;

const beatNow = (): number => Math.floor(performance.now() / BEAT_MS);

/** Runs each of its tasks once a round, a share of them on each beat, so that their work never comes all at once. */
export class Scheduler {
  private readonly shifts = Array.from({ length: SHIFTS }, () => new Set<{ pulse(): void }>());
  private timer: NodeJS.Timeout | undefined;
  private beat = 0;

  add(task: { pulse(): void }): void {
    this.shifts.reduce((a, b) => (b.size < a.size ? b : a)).add(task);
  }

  delete(task: { pulse(): void }): void {
    for (const shift of this.shifts) shift.delete(task);
  }

  start(): void {
    this.beat = beatNow();
    this.timer = setInterval(() => this.catchUp(), BEAT_MS).unref();
  }

  stop(): void {
    clearInterval(this.timer);
  }

  /** By the clock, so that late timers don't add up to a longer round. */
  private catchUp(): void {
    const now = beatNow();
    this.beat = Math.max(this.beat, now - SHIFTS);
    while (this.beat < now) for (const task of this.shifts[++this.beat % SHIFTS] ?? []) task.pulse();
  }
}
