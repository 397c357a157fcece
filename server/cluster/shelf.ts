import { setTimeout as delay } from 'node:timers/promises';
import type { Config } from '../config/settings.js';
import { outOfTouch, type RedisConnection } from '../redis/connection.js';
import { RENEW_MS } from '../redis/timing.js';
import { randomId } from '../room/seat.js';
import { checkLastingCaps } from '../store/lasting-caps.js';

const RESERVATION_MS = 10_000;

/** The lasting rooms: their caps, and their way into Redis when they empty. */
export class Shelf {
  /** By room key: the rooms that have left memory, and that Redis doesn't have as dormant yet. */
  private readonly pending = new Map<string, Promise<void>>();
  private isStopping = false;

  constructor(
    private readonly redis: RedisConnection,
    private readonly config: Config,
  ) {}

  /** Runs `make` if the caps allow another room. */
  async withinCaps<Made>(creator: string, make: () => Promise<Made>): Promise<Made> {
    const { redis } = this;
    const sets = redis.keys.lasting(creator);
    const reservation = randomId(9);
    const counts = await redis
      .call<[all: number, own: number]>('count_lasting', ...sets, reservation, RESERVATION_MS)
      .catch(() => Promise.reject(outOfTouch()));
    try {
      checkLastingCaps(this.config, creator, ...counts);
      return await make();
    } finally {
      // By now the room counts under its own id.
      await Promise.allSettled(sets.map((set) => redis.call('zrem', set, reservation)));
    }
  }

  /** Tries `write` until Redis has taken it. */
  put(key: string, lastSave: Promise<void> | undefined, write: () => Promise<unknown>): void {
    const keepTrying = async (): Promise<void> => {
      await lastSave;
      while (
        !(await write().then(
          () => true,
          () => this.isStopping,
        ))
      )
        await delay(RENEW_MS);
      this.pending.delete(key);
    };
    this.pending.set(key, keepTrying());
  }

  isPending(key: string): boolean {
    return this.pending.has(key);
  }

  /** Gives each a last try. */
  stop(): Promise<unknown> {
    this.isStopping = true;
    return Promise.all(this.pending.values());
  }
}
