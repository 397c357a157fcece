import { setTimeout as delay } from 'node:timers/promises';
import type { Keys } from './keys.js';
import type { RedisLink } from './link.js';

/** A hosted Redis may deliver a message a little after it has answered the sender. */
const MOST_UNHEARD = 3;
const PROBE_MS = 30;
const PROBE = '{"type":"probe"}';

/** A node's own channels, one in each partition, for the life of one link to Redis. */
export class Inbox {
  readonly channels: string[];
  /** For one channel on each shard: how many probes have been sent since one was heard. */
  private readonly unheard = new Map<string, number>();

  constructor(
    readonly name: string,
    private readonly link: RedisLink,
    private readonly keys: Keys,
  ) {
    this.channels = keys.partitions.map((partition) => keys.inboxChannel(name, partition));
  }

  /** Resolves once the node has heard itself on every shard. */
  async open(): Promise<void> {
    await Promise.all(this.channels.map((channel) => this.link.subscribe(channel)));
    for (const channel of this.link.onePerShard(this.channels)) this.unheard.set(channel, 0);
    await this.prove();
    while ([...this.unheard.values()].some(Boolean)) await Promise.all([this.prove(), delay(PROBE_MS)]);
  }

  /** True if the message was a probe, which needs no more handling. */
  takeProbe(channel: string, text: string): boolean {
    if (text !== PROBE) return false;
    if (this.unheard.has(channel)) this.unheard.set(channel, 0);
    return true;
  }

  /** Rejects unless this node hears itself. After a failover, a subscriber on the old primary gets no error. */
  async prove(): Promise<void> {
    const { link, unheard } = this;
    const proofs = Array.from(unheard, async ([channel, count]) => {
      unheard.set(channel, count + 1);
      // Subscribing again serves as a ping, whose answer can't be confused with the end of a subscription.
      const [listeners] = await Promise.all([
        link.publish(channel, PROBE),
        link.subscribe(channel),
        link.checkPrimary(channel),
      ]);
      if (listeners === 0 || count >= MOST_UNHEARD) throw new Error("this node doesn't hear its own channel");
    });
    await Promise.all(proofs);
  }

  /** Whether another node's connection is still open. A frozen process's is; a dead one's is not. */
  async isListening(other: string): Promise<boolean> {
    const { keys } = this;
    return (await this.link.publish(keys.inboxChannel(other, keys.partitionOf(other)), PROBE)) > 0;
  }
}
