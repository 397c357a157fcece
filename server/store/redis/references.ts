import type { RedisConnection } from '../../redis/connection.js';
import type { Call } from '../../redis/link.js';
import { LEASE_MS, REST_MS } from '../../redis/timing.js';
import { aliasesOf, DAY_MS, type RoomRecord } from '../../room/record.js';
import type { Listing } from '../../room/room-store.js';
import { isRoomName } from '../../room-name.js';

const LONGEST_REFRESH_MS = 10_000;
/** A room may be kept for days, and is listed no longer than this after its last write. */
const LONGEST_LISTED_MS = 30_000;
/** For the save script: the room's line in the public list stays as it is, or goes. */
const [AS_IT_IS, UNLISTED] = [0, -1];

const NOTHING: Listing = { keepMs: 0, aliases: [], isListed: false };

/** How soon the other nodes look for the owner of a room that has nothing due. */
export const watchMsOf = (keepMs: number): number =>
  Math.round(Math.max(LEASE_MS, Math.min(LONGEST_REFRESH_MS, keepMs / 2)));

/** A watch is put off while this much of it is left, which lasts until a resting room's next renewal. */
const marginOf = (watchMs: number): number => Math.min(watchMs / 2, REST_MS + LEASE_MS / 2);

/** What changes beside a room with one save. */
interface Plan {
  /** How long it stays in the public list. */
  listMs: number;
  /** They must be in Redis with the save. */
  writes: Call[];
  /** Does what may be done only once the save is there. Never rejects. */
  finish(): Promise<unknown> | undefined;
}

/**
 * What points to a room from elsewhere in Redis: its aliases, the public list, its quick-play pool, the sets of
 * lasting rooms, and the time at which other nodes look whether it still has an owner. Each entry expires. It is written
 * when it changes and every few seconds, which costs far less than at every save.
 */
export class References {
  /** As of the last save that was tried, and of the last that succeeded. */
  private planned: Listing | undefined;
  private stored: Listing = NOTHING;
  private longestKeepMs = 0;
  private refreshAt = -Infinity;
  private offered: Listing['offer'];
  /** Undefined while the room is not watched. */
  private watchAt: number | undefined;

  constructor(
    private readonly room: { id: string; key: string; game: string },
    private readonly redis: RedisConnection,
    takenOver: RoomRecord | undefined,
  ) {
    if (!takenOver) return;
    // Its last owner's entries are this one's to remove.
    const { access = {}, seats, common, lasting, kind, pool = '' } = takenOver;
    const aliases = aliasesOf(access, seats);
    this.stored = {
      keepMs: 0,
      aliases,
      isListed: common.public,
      creator: lasting?.creator,
      isDormant: !!lasting && takenOver.isDormant,
    };
    this.watchAt = 0;
    if (kind === 'quickPlay') this.offered = { pool, freeSeats: -1 };
    if (lasting) this.longestKeepMs = 365 * DAY_MS;
  }

  plan(listing: Listing, now: number, isForced: boolean): Plan {
    const { keepMs, aliases, isListed, creator } = listing;
    const before = this.planned ?? listing;
    // It jumps when the room fills or empties, and otherwise only counts down.
    const hasJumped = keepMs > before.keepMs || keepMs < before.keepMs - LEASE_MS;
    const isDue = isForced || hasJumped || isListed !== before.isListed || now >= this.refreshAt;
    if (isDue) this.refreshAt = now + Math.min(LONGEST_REFRESH_MS, keepMs / 3);
    this.planned = listing;
    this.longestKeepMs = Math.max(this.longestKeepMs, keepMs);

    // An alias must outlast its room, whose expiry moves on between two refreshes.
    const aliasMs = keepMs + LEASE_MS + LONGEST_REFRESH_MS;
    const writes = aliases
      .filter((alias) => isDue || !before.aliases.includes(alias))
      .map((alias) => this.setAlias(alias, aliasMs));
    if (isDue && creator !== undefined)
      writes.push(['count_lasting', ...this.redis.keys.lasting(creator), this.room.id, keepMs]);
    if (listing.isDormant && (isDue || !before.isDormant))
      writes.push(['enter', this.redis.keys.dormant, this.dormantEntry, keepMs]);
    writes.push(...this.watch(listing, now, isForced));
    const listMs = !isDue ? AS_IT_IS : isListed ? LEASE_MS + Math.min(keepMs, LONGEST_LISTED_MS) : UNLISTED;
    const finish = (): Promise<unknown> | undefined => {
      const removals = this.removals(listing);
      this.offer(listing.offer, isDue);
      return removals.length > 0 ? this.redis.callAll(removals).catch(() => {}) : undefined;
    };
    return { listMs, writes, finish };
  }

  /**
   * For a room that has not changed, in place of `plan`. With `watch`, the caller puts the room's watch off by `watchMsOf`.
   * With `plan`, there is more to write.
   */
  renew(now: number): 'nothing' | 'watch' | 'plan' {
    const { aliases, isListed, creator, offer, dueAt, keepMs } = this.stored;
    const hasEntries = aliases.length > 0 || isListed || creator !== undefined || !!offer;
    if (hasEntries && now >= this.refreshAt) return 'plan';
    if (dueAt === undefined) return 'nothing';
    if (dueAt < Date.now() + LONGEST_REFRESH_MS) return 'plan';
    const ms = watchMsOf(keepMs);
    if ((this.watchAt ?? 0) > now + marginOf(ms)) return 'nothing';
    this.watchAt = now + ms;
    return 'watch';
  }

  /** For a room that is gone for good: what may still point to it, and for how long a copy of it may exist. */
  withdraw(): { removals: Call[]; keepMs: number } {
    const { keys } = this.redis;
    const { key, game } = this.room;
    const { isListed } = this.stored;
    const removals = this.removals(NOTHING);
    if (isListed) removals.push(['zrem', keys.listed(keys.partitionOf(key), game), key]);
    this.offer(undefined, false);
    return { removals, keepMs: this.longestKeepMs };
  }

  /** Tells the pool the room's free seats, if they have changed. */
  offer(offer: Listing['offer'], isForced: boolean): void {
    const { redis, offered } = this;
    const pool = (offer ?? offered)?.pool;
    const freeSeats = offer?.freeSeats ?? 0;
    if (pool === undefined || (freeSeats === offered?.freeSeats && (!isForced || freeSeats === 0))) return;
    this.offered = { pool, freeSeats };
    const [open, seats] = redis.keys.pool(pool);
    const keepMs = LEASE_MS + (this.planned?.keepMs ?? 0);
    redis.call('offer_seats', open, seats, this.room.key, freeSeats, keepMs).catch(() => {
      this.offered = { pool, freeSeats: -1 };
    });
  }

  /** A key is random, but a name may be another room's by now. */
  private setAlias(alias: string, keepMs: number): Call {
    const entry = this.redis.keys.room(alias).alias;
    const { key } = this.room;
    return isRoomName(alias) ? ['hold_name', entry, key, keepMs] : ['set', entry, key, 'PX', keepMs];
  }

  private deleteAlias(alias: string): Call {
    const entry = this.redis.keys.room(alias).alias;
    return isRoomName(alias) ? ['unlock', entry, this.room.key] : ['del', entry];
  }

  private get dormantEntry(): string {
    return `${this.room.id}.${this.room.key}`;
  }

  /** Keeps the room's entry ahead of the time, so that it comes due only if this node is gone. */
  private watch({ dueAt, keepMs, isAsleep }: Listing, now: number, isForced: boolean): Call[] {
    if (dueAt === undefined) return [];
    const { watchAt = 0 } = this;
    const longestMs = isAsleep ? Infinity : watchMsOf(keepMs);
    const ms = Math.round(Math.max(LEASE_MS, Math.min(dueAt - Date.now(), longestMs)));
    if (!isForced && watchAt > now + marginOf(ms) && watchAt < now + ms + LEASE_MS / 2) return [];
    this.watchAt = now + ms;
    return [['watch_rooms', this.redis.keys.watched, this.room.key, ms, keepMs + LEASE_MS]];
  }

  private removals(after: Listing): Call[] {
    const { keys } = this.redis;
    const before = this.stored;
    this.stored = after;
    const calls = before.aliases
      .filter((alias) => !after.aliases.includes(alias))
      .map((alias) => this.deleteAlias(alias));
    if (before.creator !== undefined && after.creator === undefined)
      for (const set of keys.lasting(before.creator)) calls.push(['zrem', set, this.room.id]);
    if (before.isDormant && !after.isDormant) calls.push(['zrem', keys.dormant, this.dormantEntry]);
    if (this.watchAt !== undefined && after.dueAt === undefined) {
      calls.push(['zrem', keys.watched, this.room.key]);
      this.watchAt = undefined;
    }
    return calls;
  }
}
