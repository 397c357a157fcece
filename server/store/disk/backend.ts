import { rm } from 'node:fs/promises';
import type { RoomRecord } from '../../room/record.js';
import type { Room } from '../../room/room.js';
import type { RoomStore } from '../../room/storage.js';
import { writeCheckpoint } from '../checkpoint.js';
import { CommitQueue } from '../commit-queue.js';
import { type DiskHealth, reasonOf } from './health.js';
import type { Contents, RoomFile } from './room-file.js';

/** Joins and callbacks wait for a write this long, and then go ahead without it. */
const PATIENCE_MS = 1000;

export interface StoreOwner {
  health: DiskHealth;
  /** The room has closed, or is to be kept as `dormant`. `cleanup` settles when the store has finished with the file, and never rejects. */
  closed(store: DiskStore, cleanup: Promise<void>, dormant?: RoomRecord): void;
}

/** Keeps one room in its file. One write is under way at a time, and covers all the commits before it. */
export class DiskStore implements RoomStore {
  private needsCheckpoint = false;
  /** The disk fails or hangs, so nothing waits for it until a write has succeeded. */
  private isFailing = false;
  private isOver = false;
  private hasWritten = false;
  private saving: Promise<void> | undefined;
  private readonly commits = new CommitQueue(
    () => !this.isOver,
    (error) => this.room.fail(error),
  );

  constructor(
    readonly room: Room,
    private readonly file: RoomFile,
    private readonly owner: StoreOwner,
    /** The number of the file's last callback. */
    private storedCallback = 0,
  ) {}

  /** The folder's lock sees to that. */
  isSure(): boolean {
    return true;
  }

  commit(then: () => void, whole = false): void {
    if (this.isOver) return;
    this.needsCheckpoint ||= whole;
    this.commits.add(then);
    if (this.isFailing || (!this.saving && !this.isBehind)) this.commits.clear();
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

  /** The shelf reckons the expiry from the record, so that a change of `--lasting-days` holds for all rooms. */
  shelve(record: RoomRecord): void {
    this.owner.closed(this, this.finish(), record);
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
        else this.commits.clear();
      });
  }

  private async save(): Promise<void> {
    if (this.isOver) return;
    const covered = this.commits.made;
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
      this.commits.clear(covered);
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
    this.commits.clear();
  }
}
