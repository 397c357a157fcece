import { Cluster, type Redis } from 'ioredis';
import type { Endpoint, RedisAddress } from '../config/redis-url.js';
import { connectionOptions, dial } from './options.js';
import { scripts } from './scripts.js';
import { slotOf } from './slot.js';
import type { Shard, Topology, Watch } from './topology.js';

const endpointOf = ({ options }: Redis): Endpoint => ({
  host: options.host as string,
  port: options.port as number,
});

/**
 * Redis Cluster. ioredis finds the shards and routes the commands. Channels don't use its sharded subscribers, which
 * subscribe again after a break without saying so, nor its retries, which could repeat a message or reorder two.
 * They keep to the slot map as it was at the start; when that changes, Redis ends the subscriptions.
 */
export class ManyPrimaries implements Topology {
  readonly commands: Cluster;
  readonly shards: Shard[] = [];
  private owners: string[] = [];
  private readonly byOwner = new Map<string, Shard>();
  private readonly byTag = new Map<string, Shard>();
  private lastError: unknown;

  /** `known` are primaries from an earlier connection, in case those in the URL are gone. */
  constructor(
    address: RedisAddress,
    known: Endpoint[],
    lookupMs: number,
    private readonly watch: Watch,
  ) {
    const seeds = [...address.endpoints, ...known].map((endpoint) => dial(endpoint, address));
    this.commands = new Cluster(seeds, {
      redisOptions: connectionOptions(address),
      scripts,
      lazyConnect: true,
      enableReadyCheck: false,
      clusterRetryStrategy: null,
      slotsRefreshTimeout: lookupMs,
      retryDelayOnFailover: 0,
      retryDelayOnClusterDown: 0,
      retryDelayOnTryAgain: 20,
      // Keep names as they are, for the certificates.
      dnsLookup: (host, done) => done(null, host),
      natMap(key) {
        const at = key.lastIndexOf(':');
        return dial({ host: key.slice(0, at), port: Number(key.slice(at + 1)) }, address);
      },
    });
    this.commands
      .on('error', () => {})
      .on('node error', (error) => {
        this.lastError = error;
      });
  }

  get voters(): Endpoint[] {
    return this.shards.map(({ publisher }) => endpointOf(publisher));
  }

  async open(): Promise<void> {
    const { commands } = this;
    await commands.connect().catch((error) => Promise.reject(this.lastError ?? error));
    this.owners = commands.slots.map(([primary]) => primary as string);
    for (const publisher of commands.nodes('master')) {
      const { host, port } = endpointOf(publisher);
      const shard = { publisher, subscriber: publisher.duplicate() };
      this.shards.push(shard);
      this.byOwner.set(`${host}:${port}`, shard);
      this.watch(shard.publisher);
      this.watch(shard.subscriber);
    }
    await Promise.all(
      this.shards.flatMap(({ publisher, subscriber }) => [publisher.connect(), subscriber.connect()]),
    );
  }

  shardOf(channel: string): Shard {
    const tag = channel.slice(channel.indexOf('{'), channel.indexOf('}') + 1);
    const shard = this.byTag.get(tag) ?? this.byOwner.get(this.owners[slotOf(tag)] as string);
    if (!shard) throw new Error('CLUSTERDOWN some slots have no primary');
    this.byTag.set(tag, shard);
    return shard;
  }

  close(): void {
    this.commands.disconnect();
    for (const { subscriber } of this.shards) subscriber.disconnect();
  }
}
