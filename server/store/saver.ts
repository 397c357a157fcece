import { SnakepitError } from '../../shared/errors.js';
import { movingAway } from '../refusal.js';
import type { RoomContext } from '../room/context.js';
import type { NewAccountEffect, RoomStore } from '../room/room-store.js';
import type { Backend, Snapshot } from './backend.js';
import { writeCheckpoint } from './checkpoint.js';
import { Outbox, type OutboxRecord } from './outbox.js';
import type { Storable } from './storable.js';

interface Commit {
  run: (() => void) | undefined;
  resolve(): void;
  reject(error: unknown): void;
}

const ignore = (): void => {};

/**
 * Keeps one room in its store. One write is under way at a time, and covers all the commits before it. With no back
 * end, memory is all there is, and a commit goes ahead at once.
 */
export class Saver implements RoomStore {
  readonly outbox: Outbox;
  /** The room was resting at the last pulse, with all of it stored, and has not been used since. */
  isAtRest = false;
  /** In their order. The first `cleared` of them may go ahead. */
  private readonly commits: Commit[] = [];
  private cleared = 0;
  /** How many have gone ahead, or failed. */
  private settled = 0;
  private isRunning = false;
  private deferred: (() => void)[] | undefined;
  private hasChanged = false;
  private needsCheckpoint = false;
  private needsRewrite = false;
  private saving: Promise<unknown> | undefined;
  private isOver = false;

  constructor(
    private readonly source: Storable,
    readonly backend: Backend | undefined,
    private readonly context: Pick<RoomContext, 'config' | 'faults' | 'accounts' | 'log'>,
    outbox: OutboxRecord | undefined,
    /** The number of the store's last callback. */
    private storedCallback: number,
  ) {
    this.outbox = new Outbox(outbox ?? { last: 0, entries: [], forAccounts: [] }, this, source, context);
  }

  get holdsLease(): boolean {
    return !this.backend || this.backend.holdsLease;
  }

  /** No one waits for the store. */
  get isIdle(): boolean {
    return this.commits.length === 0;
  }

  update(change: () => void): void {
    this.isAtRest = false;
    this.hasChanged = true;
    if (this.deferred) this.deferred.push(change);
    else if (this.isOver || this.holdsLease) change();
    else {
      const deferred = [change];
      this.deferred = deferred;
      this.append(() => {
        this.hasChanged = true;
        for (const one of deferred) one();
        this.deferred = undefined;
      });
    }
  }

  commit(then?: () => void): Promise<void> {
    this.hasChanged = this.needsCheckpoint = true;
    return this.append(then);
  }

  append(then?: () => void): Promise<void> {
    this.isAtRest = false;
    const done = new Promise<void>((resolve, reject) => {
      if (this.isOver) reject(movingAway());
      else this.commits.push({ run: then, resolve, reject });
    });
    done.catch(ignore);
    this.advance();
    return done;
  }

  enqueue(effect: NewAccountEffect): void {
    const { outbox } = this;
    this.isAtRest = false;
    this.hasChanged = true;
    outbox.addForAccounts(effect);
    if (!this.backend) outbox.stored(outbox.record.last);
  }

  /** The source has closed or opened, so its callbacks start over. */
  restart(): void {
    this.needsRewrite = this.needsCheckpoint = true;
  }

  /** Call it regularly. It stores what the ticks have changed, renews the lease, and tries again after a failure. */
  pulse(): void {
    if (!this.isIdle) this.advance();
    const { isResting } = this.source;
    this.isAtRest = isResting && this.isIdle && !this.hasChanged;
    if (!this.backend?.isDue(this.hasChanged, isResting)) return;
    this.needsCheckpoint ||= this.hasChanged;
    this.saveSoon();
  }

  /** Stores the room one last time, and ends the lease. False if the store didn't take it; all but a moving room then stay. */
  async release(how: NonNullable<Snapshot['release']>): Promise<boolean> {
    const last = Promise.resolve(this.saving).then(() => {
      this.needsCheckpoint = true;
      this.needsRewrite ||= how !== 'moving';
      return this.save(how);
    });
    this.saving = last;
    const isStored = await last;
    this.saving = undefined;
    if (isStored || how === 'moving') this.end();
    return isStored;
  }

  async remove(): Promise<void> {
    if (!this.isIdle) await this.append().catch(ignore);
    this.end();
    await this.saving;
    await this.backend?.remove();
  }

  private get isBehind(): boolean {
    return this.needsCheckpoint || this.storedCallback !== this.source.backlog.last;
  }

  private advance(): void {
    const state = this.backend?.state ?? 'down';
    const needsWrite = this.isBehind || (!this.isIdle && !this.holdsLease);
    if (state === 'down' || (state === 'up' && !this.saving && !needsWrite)) this.clear(Infinity);
    else if (state === 'up') this.saveSoon();
  }

  /** Lets commits go ahead, up to that count since the first, now or at a later call when the lease is held. */
  private clear(upTo: number): void {
    this.cleared = Math.max(this.cleared, Math.min(upTo - this.settled, this.commits.length));
    if (this.isRunning) return;
    this.isRunning = true;
    while (this.cleared > 0 && this.holdsLease) {
      const { run, resolve, reject } = this.commits.shift() as Commit;
      this.cleared -= 1;
      this.settled += 1;
      try {
        run?.();
        resolve();
      } catch (error) {
        reject(error);
        if (!(error instanceof SnakepitError)) this.source.fail(error);
      }
    }
    this.isRunning = false;
  }

  private saveSoon(): void {
    if (this.saving || this.isOver) return;
    // After the present work, so that one write covers all that it changes.
    const saving: Promise<void> = Promise.resolve()
      .then(() => this.save())
      .then((isStored) => {
        if (this.saving !== saving) return;
        this.saving = undefined;
        if (isStored || !this.isIdle) this.advance();
      });
    this.saving = saving;
  }

  private async save(release?: Snapshot['release']): Promise<boolean> {
    if (this.isOver) return false;
    const covered = this.settled + this.commits.length;
    const lastEffect = this.outbox.record.last;
    let snapshot: Snapshot;
    try {
      snapshot = this.takeSnapshot(release);
    } catch (error) {
      this.rejectAll(error);
      this.source.fail(error);
      return false;
    }
    const result = await this.backend?.write(snapshot, () => this.advance());
    if (result === 'again') return this.save(release);
    if (result === 'ok' && snapshot.checkpoint && !release) this.outbox.stored(lastEffect);
    if (result === 'ok') this.clear(covered);
    else if (result === 'lost' && !this.isOver) {
      this.end();
      this.source.lost();
    }
    return result === 'ok';
  }

  /** What the store doesn't have yet. From here on it counts as stored. */
  private takeSnapshot(release: Snapshot['release']): Snapshot {
    const { source } = this;
    const { backlog, listing } = source;
    // What went ahead unstored may have left the backlog, and the stored callbacks must have no gap.
    const hasGap = this.storedCallback < backlog.last - backlog.size;
    const isRewrite = this.needsRewrite || hasGap || !!this.backend?.needsRewrite;
    const isWhole = isRewrite || this.needsCheckpoint;
    const checkpoint = isWhole ? writeCheckpoint(source, this.outbox.record, this.context) : undefined;
    const entries = backlog.after(isRewrite ? 0 : this.storedCallback).map((entry) => JSON.stringify(entry));
    const summary = isWhole && listing.isListed ? source.summary : undefined;
    this.storedCallback = backlog.last;
    this.needsCheckpoint = this.needsRewrite = false;
    if (isWhole) this.hasChanged = false;
    return { checkpoint, entries, backlogSize: backlog.size, isRewrite, listing, summary, release };
  }

  private end(): void {
    this.isOver = true;
    this.deferred = undefined;
    this.outbox.pause();
    this.rejectAll(movingAway());
  }

  private rejectAll(error: unknown): void {
    this.settled += this.commits.length;
    this.cleared = 0;
    for (const { reject } of this.commits.splice(0)) reject(error);
  }
}
