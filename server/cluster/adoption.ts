import { messageOf, SnakepitError } from '../../shared/errors.js';
import type { LocalRooms } from '../directory/local-rooms.js';
import { outOfTouch, type RedisConnection } from '../redis/connection.js';
import { GRACE_MS, LEASE_MS, SURE_MS, WRITE_BACK_MS } from '../redis/timing.js';
import { movingAway, noSuchRoom } from '../refusal.js';
import type { RoomRecord } from '../room/record.js';
import { RedisBackend } from '../store/redis/backend.js';
import type { KnownRooms } from '../store/redis/known-rooms.js';
import type { Renewals } from '../store/redis/renewals.js';
import type { Stragglers } from './stragglers.js';

/** A claim that reaches Redis later than this is void. */
const CLAIM_MS = 1000;
/** A node that has just started, or whose heartbeats were late, may have missed trouble that held up the owner too. */
const STEADY_MS = 1000;

/** As Redis holds it, with Redis's time. The inbox is empty if the owner gave the room up. */
type Lease = [now: number, id: string, epoch: number, inbox: string, until: number, savedAt: number];

/** `key` is the room's own, where an alias was asked for. With no `owner`, look again: among the local rooms first. */
export interface Location {
  key: string;
  owner?: string;
}

export class CannotRun extends SnakepitError {
  constructor() {
    super('unavailable', "This node can't run that room. Try again in a moment.");
  }
}

/** Finds a room's owner, and makes this node the owner of a room that has none. */
export class Adoption {
  private readonly lookups = new Map<string, Promise<Location>>();

  constructor(
    private readonly redis: RedisConnection,
    private readonly known: KnownRooms,
    private readonly renewals: Renewals,
    private readonly stragglers: Stragglers,
    private readonly rooms: LocalRooms,
  ) {}

  locate(key: string): Promise<Location> {
    const lookup =
      this.lookups.get(key) ??
      this.lookUp(key)
        .catch((error) => Promise.reject(error instanceof SnakepitError ? error : outOfTouch()))
        .finally(() => this.lookups.delete(key));
    this.lookups.set(key, lookup);
    return lookup;
  }

  settled(): Promise<unknown> {
    return Promise.allSettled(this.lookups.values());
  }

  /** After a break, other nodes get one lease's time to write their rooms back before any counts as gone. */
  private get isSettled(): boolean {
    return this.redis.now() > this.redis.returnedAt + LEASE_MS && !this.rooms.isStopping;
  }

  private async lookUp(key: string): Promise<Location> {
    const { redis } = this;
    const { room, alias } = redis.keys.room(key);
    const found = await redis.call<Lease | string | null>('locate_room', room, alias);
    if (typeof found === 'string') return { key: found };
    if (!found) return this.refuseMissing(key);

    const [now, id, epoch, inbox, until] = found;
    const known = this.known.see(key, id, epoch);
    if (known.closed) {
      await this.known.erase(key);
      throw noSuchRoom(key);
    }
    if (until - now > LEASE_MS - SURE_MS) return { key, owner: inbox };
    const wasReleased = until <= now && (!inbox || !!(await redis.call('zscore', redis.keys.released, key)));
    if (!wasReleased && (await redis.isListening(inbox))) {
      const keepsUntil = redis.ended.has(inbox) ? until : until + GRACE_MS;
      if (now < keepsUntil) return { key, owner: inbox };
    }
    const isSteady = wasReleased || redis.now() > redis.steadySince + STEADY_MS;
    const isOutdated = epoch < known.epoch && redis.now() < redis.returnedAt + WRITE_BACK_MS;
    const isAwaited = !wasReleased && this.stragglers.has(inbox);
    if (!this.isSettled || !isSteady || isOutdated || isAwaited) throw movingAway();
    await this.claim(key, found, known.epoch + 1, wasReleased);
    return { key };
  }

  /** Redis may just have lost its data, which this node can tell by its own lease being gone too. */
  private async refuseMissing(key: string): Promise<never> {
    const { redis } = this;
    const { nodes, released, watched } = redis.keys;
    const mayComeBack = !this.isSettled || this.stragglers.areAny;
    if (mayComeBack || !(await redis.call('zscore', nodes, redis.inbox))) throw movingAway();
    await redis.callAll([released, watched].map((set) => ['zrem', set, key]));
    throw noSuchRoom(key);
  }

  private async claim(key: string, lease: Lease, epoch: number, wasReleased: boolean): Promise<void> {
    const { redis, rooms } = this;
    const { log } = rooms.context;
    const [now, id, seenEpoch, seenInbox, until, savedAt] = lease;
    const { room: name, calls } = redis.keys.room(key);
    const sentAt = redis.now();
    const owner = [epoch, redis.node, redis.inbox, LEASE_MS];
    const stored = await redis.call<[checkpoint: string, entries: string[], stopped?: string] | null>(
      'claim_room',
      name,
      calls,
      seenEpoch,
      until,
      now + CLAIM_MS,
      ...owner,
    );
    // Another node was quicker.
    if (!stored) return;
    this.known.see(key, id, epoch);
    redis.call('zrem', redis.keys.released, key).catch(() => {});
    try {
      const [checkpoint, entries, stopped] = stored;
      const backendOf = (record: RoomRecord): RedisBackend =>
        new RedisBackend(record, redis, this.known, this.renewals, log, { epoch, at: sentAt });
      const texts = { checkpoint, entries, downtimeMs: now - savedAt, wasStopped: () => !!stopped };
      if (rooms.restore(texts, backendOf, wasReleased ? 'adopted' : 'recovered').room)
        log.info(
          { room: id, epoch },
          wasReleased ? 'Took over a room' : 'Recovered a room whose node is gone',
        );
    } catch (error) {
      log.error({ reason: messageOf(error) }, 'A room was left for another node');
      await redis.call('unclaim_room', name, epoch, seenInbox, until).catch(() => {});
      throw new CannotRun();
    }
  }
}
