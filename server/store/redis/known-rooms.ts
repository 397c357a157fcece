import { LRUCache } from 'lru-cache';
import type { RedisConnection } from '../../redis/connection.js';
import type { Call } from '../../redis/link.js';

const MOST_KNOWN = 100_000;

interface Known {
  id: string;
  epoch: number;
  /** `unstored`: it closed here, but Redis has not confirmed that it was still this node's to close. */
  closed?: 'unstored' | 'certain';
  /** Of what pointed to it. */
  removals?: Call[];
}

/**
 * What this node has seen of rooms, its own and others'. A replica or a snapshot can bring back a room that has closed,
 * or an older epoch of one, until the key's expiry; so the node remembers that long.
 */
export class KnownRooms {
  private readonly byKey: LRUCache<string, Known>;

  constructor(
    private readonly redis: RedisConnection,
    private readonly keepMs: number,
  ) {
    // An entry that has expired is still read by its key, since a member may stay in a room for longer.
    this.byKey = new LRUCache({
      maxSize: MOST_KNOWN,
      sizeCalculation: () => 1,
      ttl: keepMs,
      noDeleteOnStaleGet: true,
    });
  }

  /** Notes an epoch of the room, and returns all that is known of it. */
  see(key: string, id: string, epoch: number): Readonly<Known> {
    const before = this.byKey.get(key);
    if (before?.id === id && before.closed === 'certain') return before;
    const known = before?.id === id && before.epoch >= epoch ? before : { id, epoch };
    if (!known.closed) this.byKey.set(key, known);
    return known;
  }

  /** Another node said that its room has closed. */
  heardClosed(key: string): void {
    const known = this.byKey.get(key, { allowStale: true });
    if (known) this.byKey.set(key, { ...known, closed: 'certain' });
  }

  /** Deletes a room that has closed on this node: now, or when Redis is back. */
  close(
    { key, id }: { key: string; id: string },
    { epoch, keepMs, removals }: { epoch: number; keepMs: number; removals: Call[] },
  ): Promise<void> {
    this.byKey.set(key, { id, epoch, closed: 'unstored', removals }, { ttl: Math.max(keepMs, this.keepMs) });
    return this.erase(key);
  }

  eraseClosed(): void {
    for (const [key, { closed }] of this.byKey.entries()) if (closed) this.erase(key);
  }

  /** A failure is left for the next return to Redis, or the key's expiry. */
  async erase(key: string): Promise<void> {
    const { redis } = this;
    const { keys } = redis;
    const known = this.byKey.peek(key);
    if (!known?.closed) return;
    const { room, calls, closed } = keys.room(key);
    const names = [room, calls, closed, keys.listed(keys.partitionOf(key))];
    const fence = [key, known.id, known.closed === 'certain' ? 'any' : known.epoch, redis.node];
    if (!(await redis.call('forget_room', ...names, ...fence, this.keepMs).catch(() => 0))) return;
    known.closed = 'certain';
    await redis.callAll(known.removals ?? []).catch(() => {});
  }
}
