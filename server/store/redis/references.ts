import type { RedisConnection } from '../../redis/connection.js';
import type { Call } from '../../redis/link.js';
import { LEASE_MS } from '../../redis/timing.js';
import type { Room } from '../../room/room.js';

const LONGEST_REFRESH_MS = 10_000;

/**
 * What points to a room from elsewhere in Redis: its aliases, its quick-play pool, and the count of lasting rooms.
 * Each entry expires. It is written when it changes and every few seconds, which costs far less than at every save.
 */
export class References {
  private readonly creator: string | undefined;
  private refreshAt = -Infinity;
  private keepMs = 0;
  private aliases: string[] = [];
  private offered: number | undefined;

  constructor(
    private readonly room: Room,
    private readonly redis: RedisConnection,
  ) {
    this.creator = room.common.lasting ? room.record.lasting?.creator : undefined;
  }

  /** Whether every entry, the room's line in the public list included, is to be written with this save. */
  takeDue(now: number, keepMs: number, isForced: boolean): boolean {
    // It jumps when the room fills or empties, and otherwise only counts down.
    const hasJumped = keepMs > this.keepMs || keepMs < this.keepMs - LEASE_MS;
    this.keepMs = keepMs;
    if (!isForced && !hasJumped && now < this.refreshAt) return false;
    this.refreshAt = now + Math.min(LONGEST_REFRESH_MS, keepMs / 3);
    return true;
  }

  /** What must be in Redis with a save, and what may go once that save is there. */
  takeChanges(isDue: boolean): { writes: Call[]; removals: Call[] } {
    const [before, now] = [this.aliases, this.room.aliases];
    this.aliases = now;
    const added = now.filter((alias) => !before.includes(alias));
    return {
      writes: isDue ? this.writes(this.keepMs) : added.map((alias) => this.writeAlias(alias, this.keepMs)),
      removals: before.filter((alias) => !now.includes(alias)).map((alias) => this.removeAlias(alias)),
    };
  }

  writes(keepMs: number): Call[] {
    const { creator, room, redis } = this;
    const calls = room.aliases.map((alias) => this.writeAlias(alias, keepMs));
    if (creator !== undefined) calls.push(['count_lasting', ...redis.keys.lasting(creator), room.id, keepMs]);
    return calls;
  }

  /** For a room that has closed for good. */
  removals(): Call[] {
    const { creator, room } = this;
    const { keys } = this.redis;
    const calls = this.aliases.map((alias) => this.removeAlias(alias));
    if (room.common.public)
      calls.push(['zrem', keys.listed(keys.partitionOf(room.key), room.common.game), room.key]);
    if (creator !== undefined) for (const set of keys.lasting(creator)) calls.push(['zrem', set, room.id]);
    return calls;
  }

  /** Tells the pool the room's free seats, if they have changed. */
  offer(isForced: boolean): void {
    const { room, redis } = this;
    if (room.pool === undefined) return;
    const { count, reserved } = room.members;
    const isOpen = (room.isOpen || room.isMoving) && room.isOpenToQuickPlay;
    const free = isOpen ? room.common.maxPlayers - count.players - reserved.players : 0;
    if (free === this.offered && (!isForced || free === 0)) return;
    this.offered = free;
    const [open, seats] = redis.keys.pool(room.pool);
    redis.call('offer_seats', open, seats, room.key, free, LEASE_MS + this.keepMs).catch(() => {
      this.offered = undefined;
    });
  }

  /** An alias must outlast its room, whose expiry moves on between two refreshes. */
  private writeAlias(alias: string, keepMs: number): Call {
    const ms = keepMs + LEASE_MS + LONGEST_REFRESH_MS;
    return ['set', this.redis.keys.room(alias).alias, this.room.key, 'PX', ms];
  }

  private removeAlias(alias: string): Call {
    return ['del', this.redis.keys.room(alias).alias];
  }
}
