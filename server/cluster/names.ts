import { setTimeout as delay } from 'node:timers/promises';
import type { SharedNames } from '../matchmaking/named-rooms.js';
import { randomId } from '../random-id.js';
import { outOfTouch, type RedisConnection } from '../redis/connection.js';
import { LEASE_MS } from '../redis/timing.js';
import { hasCode, movingAway } from '../refusal.js';
import type { Adoption } from './adoption.js';

const RETRY_MS = 20;
/** A node that dies while it makes a room holds up its name for this long. */
const LOCK_MS = 2000;
const PATIENCE_MS = Math.max(LEASE_MS, LOCK_MS) * 3;

/** Rooms' names in Redis. Each is an alias, which its room writes only while no other has it. */
export class Names implements SharedNames {
  constructor(
    private readonly redis: RedisConnection,
    private readonly adoption: Adoption,
  ) {}

  /** After a break, it waits until other nodes have had time to write their rooms back. */
  async find(name: string): Promise<string | undefined> {
    for (const deadline = performance.now() + PATIENCE_MS; ; await delay(RETRY_MS)) {
      try {
        return (await this.adoption.locate(name)).key;
      } catch (error) {
        if (hasCode(error, 'no-such-room')) return undefined;
        if (!this.redis.isOnline || performance.now() > deadline) throw error;
      }
    }
  }

  async peek(name: string): Promise<string | undefined> {
    return (await this.call('get', this.redis.keys.room(name).alias)) ?? undefined;
  }

  async free(name: string, key: string): Promise<void> {
    await this.call('unlock', this.redis.keys.room(name).alias, key);
  }

  async inTurn<Result>(name: string, task: () => Promise<Result>): Promise<Result> {
    const lock = `${this.redis.keys.room(name).alias}:lock`;
    const token = randomId(6);
    const deadline = performance.now() + PATIENCE_MS;
    while (!(await this.call('set', lock, token, 'NX', 'PX', LOCK_MS))) {
      if (performance.now() > deadline) throw movingAway();
      await delay(RETRY_MS);
    }
    try {
      return await task();
    } finally {
      this.call('unlock', lock, token).catch(() => {});
    }
  }

  private call(command: string, ...args: (string | number)[]): Promise<string | null> {
    return this.redis.call<string | null>(command, ...args).catch(() => Promise.reject(outOfTouch()));
  }
}
