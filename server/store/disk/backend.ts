import { rm } from 'node:fs/promises';
import type { RoomRecord } from '../../room/record.js';
import type { Backend, Snapshot } from '../backend.js';
import type { DormantStore } from './dormant-store.js';
import { type DiskHealth, reasonOf } from './health.js';
import type { RoomFile } from './room-file.js';
import type { SleepingStore } from './sleeping-store.js';

/** Joins and callbacks wait for a write this long, and then go ahead without it. */
const PATIENCE_MS = 1000;

/** Keeps one room in its file. */
export class DiskBackend implements Backend {
  /** The folder's lock sees to that. */
  readonly holdsLease = true;
  /** `down` while the disk fails or hangs, until a write has succeeded. */
  state: 'up' | 'down' = 'up';
  private isWriting = false;
  private hasWritten = false;

  constructor(
    private readonly room: Pick<RoomRecord, 'id' | 'key'>,
    private readonly file: RoomFile,
    private readonly health: DiskHealth,
    private readonly dormant: DormantStore,
    private readonly sleeping: SleepingStore,
  ) {}

  get needsRewrite(): boolean {
    return this.file.needsRewrite;
  }

  isDue(hasChanged: boolean): boolean {
    const isDue = hasChanged || this.state === 'down';
    // Ten thousand rooms that wait for a turn must not hold as many file descriptors.
    if (!isDue && !this.hasWritten && !this.isWriting && this.file.isOpen) void this.file.close();
    this.hasWritten = false;
    return isDue;
  }

  async write(snapshot: Snapshot, onDown: () => void): Promise<'ok' | 'failed'> {
    const { file, room } = this;
    const { isRewrite, release, listing } = snapshot;
    const timer = setTimeout(() => {
      this.fail(`a write has taken more than ${PATIENCE_MS} ms`);
      onDown();
    }, PATIENCE_MS);
    this.isWriting = this.hasWritten = true;
    try {
      await (isRewrite ? file.rewrite(snapshot) : file.append(snapshot)).finally(() => clearTimeout(timer));
      if (release) await file.close();
      if (release === 'dormant')
        await this.dormant.put(room.id, listing.creator, [room.key, ...listing.aliases]);
      if (release === 'asleep')
        await this.sleeping.put(room.id, room.key, listing.aliases, listing.dueAt ?? 0);
      this.state = 'up';
      this.health.succeeded(this);
      return 'ok';
    } catch (error) {
      this.fail(reasonOf(error));
      return 'failed';
    } finally {
      this.isWriting = false;
    }
  }

  async remove(): Promise<void> {
    await this.file.close();
    this.health.forget(this);
    await rm(this.file.path, { force: true }).catch((error) => this.health.undeleted(this.room.id, error));
  }

  private fail(reason: string): void {
    this.state = 'down';
    this.health.failed(this, reason);
  }
}
