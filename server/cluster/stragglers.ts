import type { RedisConnection } from '../redis/connection.js';
import { LEASE_MS, WRITE_BACK_MS } from '../redis/timing.js';

const LOOK_MS = 1000;
const LOOK_WHILE_WAITING_MS = 200;

const nodeOf = (inbox: string): string => inbox.split('.')[0] as string;

/**
 * The nodes that were running before a break, and have yet to come back from it. Their rooms play on meanwhile, though
 * Redis may have lost them, or hold them with leases that have run out.
 */
export class Stragglers {
  private living: string[] = [];
  /** By node: when it was last found missing. */
  private readonly missedAt = new Map<string, number>();
  private lookedAt = -Infinity;

  constructor(private readonly redis: RedisConnection) {}

  get areAny(): boolean {
    return this.missedAt.size > 0;
  }

  has(inbox: string): boolean {
    return this.missedAt.has(nodeOf(inbox));
  }

  /** This node has lost touch with Redis, and so may the others have. */
  broke(): void {
    const { ended, node } = this.redis;
    for (const inbox of this.living)
      if (!ended.has(inbox) && nodeOf(inbox) !== node) this.missedAt.set(nodeOf(inbox), -Infinity);
  }

  /** Call it regularly. Never rejects. */
  async pulse(now: number): Promise<void> {
    const { redis, missedAt } = this;
    if (!redis.isOnline || now < this.lookedAt + (this.areAny ? LOOK_WHILE_WAITING_MS : LOOK_MS)) return;
    this.lookedAt = now;
    const living = await redis.call<string[]>('living', redis.keys.nodes).catch(() => undefined);
    if (!living) return;
    this.living = living;
    const nodes = new Set(living.map(nodeOf));
    for (const [node, at] of missedAt) {
      // One lease's time, in which a lease from before the break runs out, and a node that is back writes its rooms.
      const isBack = nodes.has(node) && now > Math.max(at, redis.returnedAt) + LEASE_MS;
      if (isBack || now > redis.returnedAt + WRITE_BACK_MS) missedAt.delete(node);
      else if (!nodes.has(node)) missedAt.set(node, now);
    }
  }
}
