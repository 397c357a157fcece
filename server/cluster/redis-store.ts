import { messageOf } from '../../shared/errors.js';
import type { Room } from '../rooms/room.js';
import type { RoomStore } from '../rooms/room-store.js';
import { writeCheckpoint } from '../store/checkpoint.js';
import { LISTED, OPEN_ARENAS, RELEASED, roomKeys } from './keys.js';
import type { Presence } from './presence.js';
import type { Argument } from './redis-link.js';
import { LEASE_MS, RENEW_MS, STALL_MS } from './timing.js';

/** Holds one room's lease, and stores the room in Redis under its epoch. One save is under way at a time. */
export class RedisStore implements RoomStore {
  /** When the last save that succeeded was sent. */
  private leasedAt: number;
  private triedAt: number;
  private checkpointedAt = -Infinity;
  private storedCallback: number;
  private needsCheckpoint = false;
  /** What Redis holds is unknown, so the next save replaces all of it. */
  private needsRewrite: boolean;
  private isFailing = false;
  private isOver = false;
  private isReleasing = false;
  private saving: Promise<void> | undefined;
  private readonly waiting: (() => void)[] = [];
  /** Counts of commits: all that were made, those that may go ahead, and those that have. */
  private made = 0;
  private cleared = 0;
  private done = 0;
  private isProceeding = false;

  /** `claimedAt` is when the claim was sent; a new room has none. */
  constructor(
    private readonly room: Room,
    private readonly presence: Presence,
    private readonly epoch: number,
    claimedAt?: number,
  ) {
    this.leasedAt = this.triedAt = claimedAt ?? presence.now();
    this.needsRewrite = claimedAt === undefined;
    this.storedCallback = room.callbacks.backlog.last;
  }

  isSure(): boolean {
    const now = this.presence.now();
    if (now < this.leasedAt + LEASE_MS) return true;
    // Without Redis the room plays on. After a stall it first gives Redis time to say whose room it is.
    return !this.canStore && now > this.presence.wokeAt + STALL_MS;
  }

  commit(then: () => void, whole = false): void {
    if (this.isOver) return;
    this.needsCheckpoint ||= whole;
    this.waiting.push(then);
    this.made += 1;
    const isStored =
      !this.saving && !this.needsCheckpoint && this.storedCallback === this.room.callbacks.backlog.last;
    if (!this.canStore || isStored) this.proceed(this.made);
    else this.saveSoon();
  }

  pulse(now: number): void {
    if (!this.canStore) this.proceed(this.made);
    if (this.presence.isOnline && now - this.triedAt >= RENEW_MS) this.saveSoon();
  }

  forget(): void {
    this.isOver = true;
    const { key } = this.room;
    // If this fails, the room expires by itself.
    this.presence.redis
      .call('forget_room', ...roomKeys(key), LISTED, OPEN_ARENAS, key, this.epoch, this.presence.node)
      .catch(() => {});
  }

  /** Stores the frozen room one last time and ends the lease. False if Redis didn't get it. */
  async release(): Promise<boolean> {
    this.isReleasing = true;
    await this.saving;
    if (this.isOver || !this.presence.isOnline) return false;
    this.needsCheckpoint = true;
    await this.save(0);
    const isStored = !this.isOver && !this.isFailing;
    this.isOver = true;
    return isStored;
  }

  private get canStore(): boolean {
    return this.presence.isOnline && !this.isFailing;
  }

  private saveSoon(): void {
    if (this.saving || this.isReleasing) return;
    // After the present work, so that one save covers all that it changes.
    this.saving = Promise.resolve()
      .then(() => this.save(LEASE_MS))
      .then(() => {
        this.saving = undefined;
        if (this.canStore && !this.isOver && this.made > this.cleared) this.saveSoon();
      });
  }

  private async save(leaseMs: number): Promise<void> {
    const { room, presence } = this;
    const sentAt = presence.now();
    if (this.isOver) return;
    this.triedAt = sentAt;
    const covered = this.made;
    // A room that is gone from Redis after this process stood still was closed by its next owner.
    const mayCreate = presence.wokeAt < this.leasedAt;
    const mode = !this.needsRewrite ? 'append' : mayCreate ? 'create' : 'replace';
    let contents: Argument[];
    try {
      contents = this.takeContents(sentAt);
    } catch (error) {
      this.isFailing = true;
      room.fail(error);
      return;
    }
    try {
      const keys = [...roomKeys(room.key), LISTED, OPEN_ARENAS, RELEASED];
      const fence = [room.key, room.id, this.epoch, presence.node, presence.inbox, mode];
      const keepMs = Math.max(LEASE_MS, Math.round(room.worthKeepingMs));
      const result = await presence.redis.call('save_room', ...keys, ...fence, leaseMs, keepMs, ...contents);
      this.isFailing = false;
      if (result === 'ok') {
        this.leasedAt = sentAt;
        this.proceed(covered);
      } else if (result === 'missing' && presence.wokeAt < this.leasedAt) {
        this.needsRewrite = true;
        await this.save(leaseMs);
      } else this.lose();
    } catch (error) {
      // Redis's errors hold the command's arguments, and so the room's key: log the message alone.
      if (this.canStore)
        room.context.log.warn({ room: room.id, reason: messageOf(error) }, 'A room was not stored');
      this.isFailing = this.needsRewrite = true;
      this.proceed(this.made);
    }
  }

  /** What Redis doesn't have yet. From here on it counts as stored. */
  private takeContents(now: number): Argument[] {
    const { room } = this;
    const { backlog } = room.callbacks;
    const isDue = room.changes.isUnsaved && now - this.checkpointedAt >= RENEW_MS;
    const isWhole = this.needsCheckpoint || this.needsRewrite || isDue;
    const entries = backlog
      .after(this.needsRewrite ? 0 : this.storedCallback)
      .map((entry) => JSON.stringify(entry));
    const checkpoint = isWhole ? writeCheckpoint(room.record) : '';
    const summary = isWhole && room.common.public ? JSON.stringify(room.summary) : '';
    const arena = room.hasPlayerSeat ? 'open' : 'full';
    const listing = room.kind === 'quickPlay' ? arena : room.common.public ? 'public' : 'private';
    this.storedCallback = backlog.last;
    this.needsCheckpoint = this.needsRewrite = false;
    if (isWhole) {
      room.changes.isUnsaved = false;
      this.checkpointedAt = now;
    }
    return [listing, checkpoint, summary, backlog.size, entries];
  }

  /** Lets the first `count` commits go ahead, as soon as the room is surely this node's. */
  private proceed(count: number): void {
    // Whatever goes ahead unstored may leave the backlog before Redis has seen it.
    if (!this.canStore) this.needsRewrite = true;
    this.cleared = Math.max(this.cleared, count);
    if (this.isProceeding) return;
    this.isProceeding = true;
    for (; this.done < this.cleared && !this.isOver && this.isSure(); this.done++) {
      try {
        this.waiting.shift()?.();
      } catch (error) {
        this.room.fail(error);
      }
    }
    this.isProceeding = false;
  }

  private lose(): void {
    if (this.isOver) return;
    this.isOver = true;
    const { log, metrics } = this.room.context;
    log.warn({ room: this.room.id }, 'Another node has taken a room over');
    metrics.handover('lost');
    this.room.moveOut('lost');
  }
}
