import { messageOf } from '../../shared/errors.js';
import type { Log } from '../log.js';
import type { WorkerProcess } from './worker-process.js';

const FIRST_PAUSE_MS = 500;
const LONGEST_PAUSE_MS = 30_000;
/** A worker that has lived this long wipes out the deaths before it. */
const STEADY_MS = 60_000;

export interface PlaceOwner {
  readonly isStopping: boolean;
  /** Resolves when the new worker takes connections. */
  launch(): Promise<WorkerProcess>;
  died(): void;
}

/** One of the N places for a worker, which it keeps filled. */
export class Place {
  worker: WorkerProcess | undefined;
  private deaths = 0;
  private turn: Promise<unknown> = Promise.resolve();

  constructor(
    private readonly owner: PlaceOwner,
    private readonly log: Log,
  ) {}

  /** Starts a worker, and only then stops the old one. If the new one fails, this rejects and the old one stays. */
  replace(isNeeded = (): boolean => true): Promise<void> {
    const replaced = this.turn.then(async () => {
      if (this.owner.isStopping || !isNeeded()) return;
      const next = await this.owner.launch();
      const old = this.worker;
      const since = performance.now();
      this.worker = next;
      void next.ended.then((how) => this.ended(next, how, performance.now() - since));
      if (!this.owner.isStopping) await old?.stop(true);
    });
    this.turn = replaced.catch(() => {});
    return replaced;
  }

  private ended(worker: WorkerProcess, how: string, livedMs: number): void {
    if (this.worker !== worker || this.owner.isStopping) return;
    this.worker = undefined;
    if (livedMs > STEADY_MS) this.deaths = 0;
    this.owner.died();
    this.log.error(
      { worker: worker.pid, inMs: this.refillLater() },
      `A worker ended with ${how}, and will be replaced`,
    );
  }

  /** Returns the pause, which doubles with each death in a row. */
  private refillLater(): number {
    const pauseMs =
      this.deaths === 0 ? 0 : Math.min(LONGEST_PAUSE_MS, FIRST_PAUSE_MS * 2 ** (this.deaths - 1));
    this.deaths += 1;
    setTimeout(() => {
      this.replace(() => !this.worker).catch((error) => {
        if (this.owner.isStopping) return;
        this.log.error(
          { reason: messageOf(error), inMs: this.refillLater() },
          'A new worker could not start',
        );
      });
    }, pauseMs);
    return pauseMs;
  }
}
