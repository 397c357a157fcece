import { messageOf } from '../../../shared/errors.js';
import type { Log } from '../../log.js';
import type { RedisConnection } from '../../redis/connection.js';
import { LEASE_MS, RENEW_MS, REST_MS, REST_PULSE_MS, SURE_MS, WRITE_BACK_MS } from '../../redis/timing.js';
import type { RoomRecord } from '../../room/record.js';
import type { Backend, Snapshot } from '../backend.js';
import type { KnownRooms } from './known-rooms.js';
import { References, watchMsOf } from './references.js';
import type { Renewal, Renewals } from './renewals.js';

/** `lost`: the room is another node's, or was closed there. `stale`: Redis holds an older copy. `missing`: it holds none. */
type SaveResult = 'ok' | 'lost' | 'stale' | 'missing';

const FIRST_EPOCH = 1;

/** Holds one room's lease, and stores the room in Redis under its epoch. */
export class RedisBackend implements Backend {
  readonly references: References;
  private readonly room: { id: string; key: string; game: string };
  private readonly epoch: number;
  /** When the last write that succeeded was sent. */
  private leasedAt: number;
  private triedAt: number;
  private checkpointedAt = -Infinity;
  /** Short enough that the room doesn't expire from Redis meanwhile. */
  private restMs = 0;
  /** When the last write failed, until one succeeds. */
  private failingSince: number | undefined;
  /** What Redis last said that it holds. */
  private held: SaveResult;
  private wasStored: boolean;
  private keepMs = 0;
  /** Set while Redis has the room's last write, no other is under way, and a renewal would only repeat it. */
  private written: { hasCalls: boolean; renewal?: Renewal } | undefined;

  /** A room that was taken over has a `claim`, with the time at which that was sent. */
  constructor(
    record: RoomRecord,
    private readonly redis: RedisConnection,
    private readonly known: KnownRooms,
    private readonly renewals: Renewals,
    private readonly log: Log,
    claim?: { epoch: number; at: number },
  ) {
    this.room = { id: record.id, key: record.key, game: record.common.game };
    this.references = new References(this.room, redis, claim && record);
    this.epoch = claim?.epoch ?? FIRST_EPOCH;
    this.leasedAt = this.triedAt = claim?.at ?? redis.now();
    this.wasStored = !!claim;
    this.held = claim ? 'ok' : 'missing';
  }

  get holdsLease(): boolean {
    const { redis, leasedAt } = this;
    const now = redis.now();
    if (now < leasedAt + SURE_MS) return true;
    // A node that stood still or was cut off may have lost the room, so Redis first gets time to say whose it is.
    const doubtedAt = Math.max(redis.wokeAt, redis.quorum.regainedAt);
    return this.state === 'down' && (doubtedAt < leasedAt || now > doubtedAt + WRITE_BACK_MS);
  }

  /** A room does without Redis while Redis has failed, but not while this node is cut off from it. */
  get state(): Backend['state'] {
    const { isOnline, brokeAt, quorum } = this.redis;
    if (isOnline && this.failingSince === undefined) return 'up';
    return quorum.holdsSince(Math.max(brokeAt, this.failingSince ?? -Infinity)) ? 'down' : 'cut-off';
  }

  /** After any break Redis may lack earlier writes, so that adding to them could leave a gap. */
  get needsRewrite(): boolean {
    return this.held !== 'ok' || this.failingSince !== undefined || this.leasedAt < this.redis.brokeAt;
  }

  isDue(hasChanged: boolean, isResting: boolean): boolean {
    const { redis, triedAt, checkpointedAt } = this;
    const isFailing = this.failingSince !== undefined;
    const since = hasChanged && !isFailing ? checkpointedAt : triedAt;
    const everyMs = Math.max(RENEW_MS, isResting && !hasChanged && !isFailing ? this.restMs : 0);
    if (!redis.isOnline) return false;
    if (triedAt < redis.returnedAt) return true;
    const now = redis.now();
    return now - since >= everyMs && (hasChanged || !this.renewWithOthers(now));
  }

  async write(snapshot: Snapshot): Promise<'ok' | 'failed' | 'again' | 'lost'> {
    const { redis, references, room } = this;
    const { listing, release } = snapshot;
    const sentAt = redis.now();
    this.triedAt = sentAt;
    this.written = undefined;
    if (snapshot.checkpoint) this.checkpointedAt = sentAt;
    // A room that is gone from Redis after this process stood still was closed by its next owner.
    const mayCreate = (): boolean => !this.wasStored || redis.wokeAt < this.leasedAt;
    // `create` writes even if Redis doesn't hold this epoch.
    const mode = !snapshot.isRewrite ? 'append' : this.held === 'stale' || mayCreate() ? 'create' : 'replace';
    const keepMs = Math.max(LEASE_MS, Math.round(listing.keepMs));
    this.restMs = Math.min(REST_MS - REST_PULSE_MS / 2, keepMs / 4);
    const changes = references.plan({ ...listing, keepMs }, sentAt, snapshot.isRewrite || !!release);
    try {
      const saved = this.save(mode, keepMs, changes.listMs, snapshot);
      [this.held] = await Promise.all([saved, redis.callAll(changes.writes)]);
      this.failingSince = undefined;
    } catch (error) {
      if (this.state === 'up')
        this.log.warn({ room: room.id, reason: messageOf(error) }, 'A room was not stored');
      this.failingSince ??= redis.now();
      return 'failed';
    }
    if (this.held !== 'ok')
      return this.held === 'stale' || (this.held === 'missing' && mayCreate()) ? 'again' : 'lost';
    this.leasedAt = sentAt;
    this.wasStored = true;
    await changes.finish();
    // The time for which an empty or a closed room is kept counts down.
    if (!release && keepMs === this.keepMs) this.written = { hasCalls: snapshot.backlogSize > 0 };
    this.keepMs = keepMs;
    if (release === 'moving')
      redis.call('release_room', redis.keys.released, room.key, keepMs).catch(() => {});
    return 'ok';
  }

  remove(): Promise<void> {
    this.written = undefined;
    const { keepMs, removals } = this.references.withdraw();
    return this.known.close(this.room, { epoch: this.epoch, keepMs, removals });
  }

  /** False if the room needs a write of its own. */
  private renewWithOthers(now: number): boolean {
    const { written } = this;
    if (!written) return false;
    const beside = this.references.renew(now);
    if (beside === 'plan') return false;
    written.renewal ??= this.renewalOf(written.hasCalls);
    this.triedAt = now;
    this.renewals.add(written.renewal, beside === 'watch');
    return true;
  }

  private renewalOf(hasCalls: boolean): Renewal {
    const { keepMs, epoch } = this;
    const { keys } = this.redis;
    const { key } = this.room;
    const { room, calls } = keys.room(key);
    const names = hasCalls ? [room, calls] : [room];
    return {
      key,
      partition: keys.partitionOf(key),
      names,
      terms: `${epoch},${keepMs},${names.length}`,
      keepMs,
      watchMs: watchMsOf(keepMs),
      renewed: (sentAt) => {
        this.leasedAt = Math.max(this.leasedAt, sentAt);
      },
      failed: () => {
        this.written = undefined;
        this.triedAt = -Infinity;
      },
    };
  }

  private save(mode: string, keepMs: number, listMs: number, snapshot: Snapshot): Promise<SaveResult> {
    const { redis } = this;
    const { keys } = redis;
    const { key, id, game } = this.room;
    const { checkpoint = '', summary, backlogSize, entries, release } = snapshot;
    const { room, calls, closed } = keys.room(key);
    const partition = keys.partitionOf(key);
    const names = [room, calls, closed, keys.listed(partition), keys.listed(partition, game)];
    const fence = [key, id, this.epoch, redis.node, redis.inbox, mode];
    const times = [release ? 0 : LEASE_MS, keepMs, listMs];
    const contents = [checkpoint, summary ? JSON.stringify(summary) : '', backlogSize, entries];
    return redis.call('save_room', names, ...fence, ...times, ...contents);
  }
}
