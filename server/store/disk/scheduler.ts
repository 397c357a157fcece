const BEAT_MS = 200;
/** A round takes 1.4 s, which leaves a write 0.6 s within the 2 s that a crash may cost. */
const SHIFTS = 7;

const beatNow = (): number => Math.floor(performance.now() / BEAT_MS);

/** Visits each of its items once a round, a share of them on each beat, so that their work never comes all at once. */
export class Rota<Item> {
  private readonly shifts = Array.from({ length: SHIFTS }, () => new Set<Item>());
  private timer: NodeJS.Timeout | undefined;
  private beat = 0;

  constructor(
    private readonly visit: (item: Item) => void,
    private readonly onBeat: () => void,
  ) {}

  add(item: Item): void {
    this.shifts.reduce((a, b) => (b.size < a.size ? b : a)).add(item);
  }

  delete(item: Item): void {
    for (const shift of this.shifts) shift.delete(item);
  }

  start(): void {
    this.beat = beatNow();
    this.timer = setInterval(() => this.catchUp(), BEAT_MS).unref();
  }

  /** Gives the items. */
  stop(): Item[] {
    clearInterval(this.timer);
    return this.shifts.flatMap((shift) => [...shift]);
  }

  /** By the clock, so that late timers don't add up to a longer round. */
  private catchUp(): void {
    const now = beatNow();
    this.beat = Math.max(this.beat, now - SHIFTS);
    while (this.beat < now) this.shifts[++this.beat % SHIFTS]?.forEach((item) => void this.visit(item));
    this.onBeat();
  }
}
