// Most of a shard's CPU goes to waking up. So in Redis Cluster the shards take turns: a node ticks one shard's rooms
// together, and stores them together, and each batch wakes one shard instead of all.
import { randomRoomKey } from '../../shared/room-key.js';
import type { RedisConnection } from '../redis/connection.js';
import { PULSE_MS, RENEW_MS } from '../redis/timing.js';

/** With fewer shards, a turn would hold too many of a node's rooms. */
const FEWEST_SHARDS = 3;
/** As long as it takes on average, without turns, from one renewal to the next. */
const ROUND_MS = RENEW_MS + PULSE_MS / 2;
/** Choosing among this many keys tells a guesser at most two of a key's 40 bits. */
const CANDIDATE_KEYS = 4;

/** Whether a room that was last stored at `since` is to be stored again. */
export function isRenewalDue(phase: number | undefined, since: number, now: number): boolean {
  if (phase === undefined) return now - since >= RENEW_MS;
  return Math.floor(now / ROUND_MS - phase) > Math.floor(since / ROUND_MS - phase);
}

/** Gives rooms their turns, and keeps the turns equally long. */
export class ShardTurns {
  /** How many rooms this node has at each phase. */
  private readonly counts = new Map<number | undefined, number>();

  constructor(private readonly redis: RedisConnection) {}

  /** Where in a round the turn of this key's shard comes, from 0 up to 1. Undefined if shards take no turns. */
  phaseOf(key: string): number | undefined {
    const shard = this.redis.shardOf(key);
    return shard && shard.count >= FEWEST_SHARDS ? shard.index / shard.count : undefined;
  }

  /** Call it before every room is counted again. */
  resetCounts(): void {
    this.counts.clear();
  }

  count(phase: number | undefined): void {
    if (phase !== undefined) this.counts.set(phase, (this.counts.get(phase) ?? 0) + 1);
  }

  /** A key on a shard where this node has few rooms. */
  newKey(): string {
    const load = (key: string): number => this.counts.get(this.phaseOf(key)) ?? 0;
    let key = randomRoomKey();
    for (let drawn = 1; drawn < CANDIDATE_KEYS && load(key) > 0; drawn++) {
      const other = randomRoomKey();
      if (load(other) < load(key)) key = other;
    }
    this.count(this.phaseOf(key));
    return key;
  }
}
