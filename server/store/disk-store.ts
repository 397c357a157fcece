import { rm } from 'node:fs/promises';
import type { Room } from '../rooms/room.js';
import type { RoomRecord } from '../rooms/room-record.js';
import type { RoomStore } from '../rooms/room-store.js';
import { writeCheckpoint } from './checkpoint.js';
import { type DiskHealth, reasonOf } from './disk-health.js';
import type { Contents, RoomFile } from './room-file.js';

/** Joins and callbacks wait for a write this long, and then go ahead without it. */
const PATIENCE_MS = 1000;

export interface StoreOwner {
  health: DiskHealth;
  /** The room has closed. `cleanup` settles when the store has finished with the file, and never rejects. */
  closed(store: DiskStore, cleanup: Promise<void>): void;
}

/** Keeps one room in its file. One write is under way at a time, and covers all the commits before it. */
export class DiskStore implements RoomStore {
  private storedCallback: number;
  private needsCheckpoint = false;
  /** The disk fails or hangs, so nothing waits for it until a write has succeeded. */
  private isFailing = false;
  private isOver = false;
  private hasWritten = false;
  private saving: Promise<void> | undefined;
  private readonly waiting: (() => void)[] = [];
  /** Counts of commits: all that were made, those that may go ahead, and those that have. */
  private made = 0;
  private cleared = 0;
  private done = 0;
  private isProceeding = false;

  constructor(
    readonly room: Room,
    private readonly file: RoomFile,
    private readonly owner: StoreOwner,
  ) {
    this.storedCallback = room.callbacks.backlog.last;
  }

  /** The folder's lock sees to that. */
  isSure(): boolean {
    return true;
  }

  commit(then: () => void, whole = false): void {
    if (this.isOver) return;
    this.needsCheckpoint ||= whole;
    this.waiting.push(then);
    this.made += 1;
    if (this.isFailing || (!this.saving && !this.isBehind)) this.proceed(this.made);
    else this.saveSoon();
  }

  /** Saves what the ticks have changed, and tries again after a failure. */
  pulse(): void {
    if (this.room.changes.isUnsaved || this.isFailing) {
      this.needsCheckpoint = true;
      this.saveSoon();
    } else if (!this.hasWritten && !this.saving && this.file.isOpen) {
      // Ten thousand rooms that wait for a turn must not hold as many file descriptors.
      this.file.close().catch(() => {});
    }
    this.hasWritten = false;
  }

  forget(): void {
    const remove = async (): Promise<void> => {
      await this.finish();
      await rm(this.file.path, { force: true }).catch((error) => {
        const { id: room, context } = this.room;
        context.log.warn({ room, reason: reasonOf(error) }, "A closed room's file could not be deleted");
      });
    };
    this.owner.closed(this, remove());
  }

  /** The dormant record takes the place of the room's last checkpoint. */
  shelve(record: RoomRecord): void {
    const write = async (): Promise<void> => {
      await this.finish();
      await this.file.rewrite({ checkpoint: writeCheckpoint(record), entries: [] });
      await this.file.close();
    };
    this.owner.closed(
      this,
      write().catch((error) => this.owner.health.failed(this, reasonOf(error))),
    );
  }

  /** Stores the frozen room one last time. False if the disk didn't take it. */
  async release(): Promise<boolean> {
    while (this.saving) await this.saving;
    this.needsCheckpoint = true;
    this.saveSoon();
    while (this.saving) await this.saving;
    await this.finish();
    return !this.isFailing;
  }

  private get isBehind(): boolean {
    return this.needsCheckpoint || this.storedCallback !== this.room.callbacks.backlog.last;
  }

  private async finish(): Promise<void> {
    this.isOver = true;
    await this.saving;
    await this.file.close().catch(() => {});
    this.owner.health.forget(this);
  }

  private saveSoon(): void {
    if (this.saving || this.isOver) return;
    // After the present work, so that one write covers all that it changes.
    this.saving = Promise.resolve()
      .then(() => this.save())
      .then(() => {
        this.saving = undefined;
        if (!this.isFailing && this.isBehind) this.saveSoon();
        else this.proceed(this.made);
      });
  }

  private async save(): Promise<void> {
    if (this.isOver) return;
    const covered = this.made;
    // What went ahead unstored may have left the backlog, and the file's entries must have no gap.
    const isRewrite = this.file.needsRewrite || this.hasGap;
    let contents: Contents;
    try {
      contents = this.takeContents(isRewrite);
    } catch (error) {
      this.isFailing = true;
      this.room.fail(error);
      return;
    }
    const timer = setTimeout(() => this.fail(`a write has taken more than ${PATIENCE_MS} ms`), PATIENCE_MS);
    try {
      await (isRewrite ? this.file.rewrite(contents) : this.file.append(contents));
      this.isFailing = false;
      this.hasWritten = true;
      this.owner.health.succeeded(this);
      this.proceed(covered);
    } catch (error) {
      this.fail(reasonOf(error));
    } finally {
      clearTimeout(timer);
    }
  }

  private get hasGap(): boolean {
    const { backlog } = this.room.callbacks;
    return this.storedCallback < backlog.last - backlog.size;
  }

  /** What the file doesn't have yet. From here on it counts as stored. */
  private takeContents(isRewrite: boolean): Contents {
    const { room } = this;
    const { backlog } = room.callbacks;
    const isWhole = isRewrite || this.needsCheckpoint;
    const entries = backlog.after(isRewrite ? 0 : this.storedCallback).map((entry) => JSON.stringify(entry));
    const checkpoint = isWhole ? writeCheckpoint(room.record) : undefined;
    this.storedCallback = backlog.last;
    this.needsCheckpoint = false;
    if (isWhole) room.changes.isUnsaved = false;
    return { checkpoint, entries };
  }

  private fail(reason: string): void {
    this.isFailing = true;
    this.owner.health.failed(this, reason);
    this.proceed(this.made);
  }

  /** Lets the first `count` commits go ahead. */
  private proceed(count: number): void {
    this.cleared = Math.max(this.cleared, count);
    if (this.isProceeding) return;
    this.isProceeding = true;
    for (; this.done < this.cleared && !this.isOver; this.done++) {
      try {
        this.waiting.shift()?.();
      } catch (error) {
        this.room.fail(error);
      }
    }
    this.isProceeding = false;
  }
}
