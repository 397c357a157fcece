import { setTimeout as delay } from 'node:timers/promises';
import type { SharedPools } from '../matchmaking/quick-play.js';
import { randomId } from '../random-id.js';
import type { RedisConnection } from '../redis/connection.js';

const RETRY_MS = 10;
/** A node that dies while it makes a room holds up its pool for this long. */
const LOCK_MS = 2000;

/** Quick play across the nodes. Each pool has keys of its own, which hold only its rooms that have a free seat. */
export class Pools implements SharedPools {
  /** By pool: the last of this node's players who wait for a room to be made. */
  private readonly queues = new Map<string, Promise<unknown>>();

  constructor(private readonly redis: RedisConnection) {}

  /**
   * The key of the pool's fullest open room, or else of a new one from `make`. One node at a time makes a room, so
   * that players who arrive at once play together. Undefined if Redis can't be reached.
   */
  async find(
    pool: string,
    tried: ReadonlySet<string>,
    make: () => Promise<string>,
  ): Promise<string | undefined> {
    const found = await this.take(pool, tried, '');
    if (typeof found !== 'number') return found;
    const turn = Promise.resolve(this.queues.get(pool)).then(() => this.takeOrMake(pool, tried, make));
    const over: Promise<unknown> = turn
      .catch(() => {})
      .then(() => this.queues.get(pool) === over && this.queues.delete(pool));
    this.queues.set(pool, over);
    return turn;
  }

  private async takeOrMake(
    pool: string,
    tried: ReadonlySet<string>,
    make: () => Promise<string>,
  ): Promise<string | undefined> {
    const token = randomId(6);
    let found = await this.take(pool, tried, token);
    for (; found === 0; found = await this.take(pool, tried, token)) await delay(RETRY_MS);
    if (typeof found !== 'number') return found;
    const [, seats, lock] = this.redis.keys.pool(pool);
    try {
      const key = await make();
      this.redis.call('zadd', seats, 'XX', 'INCR', -1, key).catch(() => {});
      return key;
    } finally {
      // The new room's own offer has gone out on the same connection, so it is in the pool before the lock opens.
      this.redis.call('unlock', lock, token).catch(() => {});
    }
  }

  private take(
    pool: string,
    tried: ReadonlySet<string>,
    token: string,
  ): Promise<string | number | undefined> {
    const { redis } = this;
    return redis
      .call<string | number>('take_seat', ...redis.keys.pool(pool), token, LOCK_MS, [...tried])
      .catch(() => undefined);
  }
}
