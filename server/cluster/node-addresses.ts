import { LRUCache } from 'lru-cache';
import type { Machine } from '../machine.js';
import { randomId } from '../random-id.js';
import type { RedisConnection } from '../redis/connection.js';

const PASS_MS = 30_000;
const MOST_PASSES = 50_000;
const FRESH_MS = 1000;
/** The SDK reads a node's address against the one that it connected to. */
const SAME_ADDRESS = './';

/** What lets a browser go straight to the node that runs its room, by that node's `--node-url` or as a worker. */
export class NodeAddresses {
  private readonly passes = new LRUCache<string, true>({
    maxSize: MOST_PASSES,
    sizeCalculation: () => 1,
    ttl: PASS_MS,
  });
  private urls: Promise<string[]> = Promise.resolve([]);
  private readAt = -Infinity;

  constructor(
    private readonly redis: RedisConnection,
    private readonly ownUrl: string | undefined,
    private readonly machine: Machine | undefined,
  ) {}

  /**
   * For the welcome of a member that came through another node. Its page's origin was checked there, and is foreign
   * here, so it gets a pass for one connection. Among workers, the pass also leads that connection to this one.
   */
  invitation(fromInbox: string): { nodeUrl?: string; nodePass?: string } {
    const { machine } = this;
    // Another machine's member may never reach this one through the common address, and would try for ever.
    const nodeUrl = this.ownUrl ?? (machine && fromInbox.startsWith(machine.id) ? SAME_ADDRESS : undefined);
    if (!nodeUrl) return {};
    const nodePass = (machine?.prefix ?? '') + randomId(12);
    this.addPass(nodePass);
    return { nodeUrl, nodePass };
  }

  addPass(pass: string): void {
    this.passes.set(pass, true);
  }

  takePass(pass: string): boolean {
    return this.passes.has(pass) && this.passes.delete(pass);
  }

  /** The addresses of the nodes that have run in the last minute. Without Redis, those that were last read. */
  all(): Promise<string[]> {
    const { redis, urls } = this;
    if (performance.now() < this.readAt + FRESH_MS) return urls;
    this.readAt = performance.now();
    this.urls = redis.call<string[]>('living', redis.keys.nodeUrls).catch(() => urls);
    return this.urls;
  }
}
