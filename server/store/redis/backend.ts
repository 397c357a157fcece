import { messageOf } from '../../../shared/errors.js';
import { isRenewalDue, type ShardTurns } from '../../cluster/shard-turns.js';
import type { Shelf } from '../../cluster/shelf.js';
import type { RedisConnection } from '../../redis/connection.js';
import type { Argument } from '../../redis/link.js';
import { LEASE_MS, STALL_MS, SURE_MS } from '../../redis/timing.js';
import type { RoomRecord } from '../../room/record.js';
import type { Room } from '../../room/room.js';
import type { RoomStore } from '../../room/storage.js';
import { writeCheckpoint } from '../checkpoint.js';
import { CommitQueue } from '../commit-queue.js';
import type { KnownRooms } from './known-rooms.js';
import { References } from './references.js';

/** `lost`: the room is another node's, or was closed there. `stale`: Redis holds an older copy. `missing`: it holds none. */
type SaveResult = 'ok' | 'lost' | 'stale' | 'missing';
/** `append` adds the new callbacks. The others write all of the room; `create` even if Redis doesn't hold this epoch. */
type SaveMode = 'append' | 'replace' | 'create';

const UNLISTED = -1;
const LASTING_LISTED_MS = 30_000;

/** What the stores of one node share. */
export interface StoreOwner {
  redis: RedisConnection;
  known: KnownRooms;
  shelf: Shelf;
  turns: ShardTurns;
}

/** Holds one room's lease, and stores the room in Redis under its epoch. One save is under way at a time. */
export class RedisStore implements RoomStore {
  readonly references: References;
  isShelved = false;
  phase: number | undefined;
  private readonly redis: RedisConnection;
  private readonly commits: CommitQueue;
  /** When the last save that succeeded was sent. */
  private leasedAt: number;
  private triedAt: number;
  private checkpointedAt = -Infinity;
  /** When the last save failed, until one succeeds. */
  private failingSince: number | undefined;
  private storedCallback: number;
  private needsCheckpoint = false;
  /** Set when Redis may lack earlier writes, so that adding to them could leave a gap. */
  private needsRewrite: boolean;
  private isOver = false;
  private isReleasing = false;
  private saving: Promise<void> | undefined;

  /** `claim` tells when it was sent, and the last callback that Redis had. A new room has none. */
  constructor(
    private readonly room: Room,
    private readonly owner: StoreOwner,
    private readonly epoch: number,
    claim?: { at: number; callback: number },
  ) {
    const { redis } = owner;
    this.redis = redis;
    this.phase = owner.turns.phaseOf(room.key);
    this.references = new References(room, redis);
    this.commits = new CommitQueue(
      () => !this.isOver && this.isSure(),
      (error) => room.fail(error),
    );
    this.leasedAt = this.triedAt = claim?.at ?? redis.now();
    this.needsRewrite = !claim;
    this.storedCallback = claim?.callback ?? 0;
  }

  isSure(): boolean {
    const now = this.redis.now();
    if (now < this.leasedAt + SURE_MS) return true;
    // After a stall, Redis first gets time to say whose room it is.
    return this.playsOnUnstored && now > this.redis.wokeAt + STALL_MS;
  }

  commit(then: () => void, whole = false): void {
    if (this.isOver) return;
    this.needsCheckpoint ||= whole;
    this.commits.add(then);
    const isStored =
      !this.saving &&
      !this.needsCheckpoint &&
      !this.needsRewrite &&
      this.storedCallback === this.room.callbacks.backlog.last;
    if (!this.canStore) this.goOnUnstored();
    else if (isStored) this.commits.clear();
    else this.saveSoon();
  }

  pulse(now: number): void {
    if (!this.canStore) this.goOnUnstored();
    const { turns } = this.owner;
    const hasReturned = this.triedAt < this.redis.returnedAt;
    if (hasReturned) this.phase = turns.phaseOf(this.room.key);
    turns.count(this.phase);
    const isDue = hasReturned || isRenewalDue(this.phase, this.triedAt, now);
    if (this.redis.isOnline && isDue) this.saveSoon();
  }

  forget(): void {
    const { epoch, keepMs, references, saving } = this;
    this.isOver = true;
    references.offer(false);
    this.owner.known.close(this.room, { epoch, keepMs, removals: references.removals(), lastSave: saving });
  }

  shelve(record: RoomRecord, until: number): void {
    this.isOver = this.isShelved = true;
    const checkpoint = writeCheckpoint(record);
    this.owner.shelf.put(record.key, this.saving, async () => {
      const keepMs = Math.max(1, Math.round(until - Date.now()));
      const result = await this.write('create', [0, keepMs, UNLISTED, checkpoint, '', 0]);
      if (result === 'ok') await this.redis.callAll(this.references.writes(keepMs));
    });
  }

  /** Stores the frozen room one last time and ends the lease. False if Redis didn't get it. */
  async release(): Promise<boolean> {
    const { redis, room } = this;
    this.isReleasing = true;
    await this.saving;
    if (this.isOver || !redis.isOnline) return false;
    this.needsCheckpoint = true;
    await this.save(0);
    const isStored = !this.isOver && this.failingSince === undefined;
    this.isOver = true;
    if (isStored) redis.call('release_room', redis.keys.released, room.key, this.keepMs).catch(() => {});
    return isStored;
  }

  private get keepMs(): number {
    return Math.max(LEASE_MS, Math.round(this.room.worthKeepingMs));
  }

  /** A lasting room is kept for days, and listed no longer than any other. */
  private get listMs(): number {
    const { common } = this.room;
    const keepMs = common.lasting ? Math.min(this.keepMs, LASTING_LISTED_MS) : this.keepMs;
    return common.public ? LEASE_MS + keepMs : 0;
  }

  private get canStore(): boolean {
    return this.redis.isOnline && this.failingSince === undefined;
  }

  /** The room does without Redis while Redis has failed, but not while this node is cut off from it. */
  private get playsOnUnstored(): boolean {
    const { brokeAt, quorum } = this.redis;
    return !this.canStore && quorum.holdsSince(Math.max(brokeAt, this.failingSince ?? -Infinity));
  }

  private goOnUnstored(): void {
    // Whatever goes ahead unstored may leave the backlog before Redis has seen it.
    this.needsRewrite = true;
    if (this.playsOnUnstored) this.commits.clear();
  }

  private saveSoon(): void {
    if (this.saving || this.isReleasing) return;
    // After the present work, so that one save covers all that it changes.
    this.saving = Promise.resolve()
      .then(() => this.save(LEASE_MS))
      .then(() => {
        this.saving = undefined;
        if (this.canStore && !this.isOver && this.commits.hasUncleared) this.saveSoon();
      });
  }

  private async save(leaseMs: number, isStale = false): Promise<void> {
    const { room, redis, references, keepMs } = this;
    const sentAt = redis.now();
    if (this.isOver) return;
    this.triedAt = sentAt;
    const covered = this.commits.made;
    // A room that is gone from Redis after this process stood still was closed by its next owner.
    const mayCreate = (): boolean => redis.wokeAt < this.leasedAt;
    const mode: SaveMode = !this.needsRewrite ? 'append' : isStale || mayCreate() ? 'create' : 'replace';
    const isDue = references.takeDue(sentAt, keepMs, this.needsRewrite || leaseMs === 0);
    const { writes, removals } = references.takeChanges(isDue);
    let contents: Argument[];
    try {
      contents = this.takeContents(sentAt);
    } catch (error) {
      this.failingSince = sentAt;
      room.fail(error);
      return;
    }
    try {
      const saved = this.write(mode, [leaseMs, keepMs, isDue ? this.listMs : 0, ...contents]);
      const [result] = await Promise.all([saved, redis.callAll(writes)]);
      this.failingSince = undefined;
      if (result === 'ok') {
        this.leasedAt = sentAt;
        references.offer(isDue);
        redis.callAll(removals).catch(() => {});
        this.commits.clear(covered);
      } else if (result === 'stale' || (result === 'missing' && mayCreate())) {
        this.needsRewrite = true;
        await this.save(leaseMs, result === 'stale');
      } else this.lose();
    } catch (error) {
      if (this.canStore)
        room.context.log.warn({ room: room.id, reason: messageOf(error) }, 'A room was not stored');
      this.failingSince ??= redis.now();
      this.goOnUnstored();
    }
  }

  private write(mode: SaveMode, rest: Argument[]): Promise<SaveResult> {
    const { redis } = this;
    const { keys } = redis;
    const { key, id, common } = this.room;
    const { room, calls, closed } = keys.room(key);
    const partition = keys.partitionOf(key);
    const names = [room, calls, closed, keys.listed(partition), keys.listed(partition, common.game)];
    return redis.call('save_room', names, key, id, this.epoch, redis.node, redis.inbox, mode, ...rest);
  }

  /** What Redis doesn't have yet. From here on it counts as stored. */
  private takeContents(now: number): Argument[] {
    const { room } = this;
    const { backlog } = room.callbacks;
    const isDue = room.changes.isUnsaved && isRenewalDue(this.phase, this.checkpointedAt, now);
    const isWhole = this.needsCheckpoint || this.needsRewrite || isDue;
    const entries = backlog
      .after(this.needsRewrite ? 0 : this.storedCallback)
      .map((entry) => JSON.stringify(entry));
    const checkpoint = isWhole ? writeCheckpoint(room.record) : '';
    const summary = isWhole && room.common.public ? JSON.stringify(room.summary) : '';
    this.storedCallback = backlog.last;
    this.needsCheckpoint = this.needsRewrite = false;
    if (isWhole) {
      room.changes.isUnsaved = false;
      this.checkpointedAt = now;
    }
    return [checkpoint, summary, backlog.size, entries];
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

export const storeOf = (room: Room): RedisStore => room.store as RedisStore;
