import { Redis, type RedisOptions } from 'ioredis';
import type { Endpoint, RedisAddress } from '../config/redis-url.js';
import { connectionOptions, dial, tlsFor } from './options.js';
import { scripts } from './scripts.js';
import type { Shard, Topology, Watch } from './topology.js';

function sentinelOptions(address: RedisAddress, lookupMs: number): RedisOptions {
  const { endpoints, name, isTls } = address;
  // Start anywhere, so that every attempt doesn't wait for the same dead sentinel.
  const first = Math.floor(Math.random() * endpoints.length);
  const [{ host }] = endpoints;
  const haveOneName = endpoints.every((endpoint) => endpoint.host === host) || !!address.query.servername;
  return {
    name: name as string,
    sentinels: [...endpoints.slice(first), ...endpoints.slice(0, first)],
    sentinelCommandTimeout: lookupMs,
    sentinelRetryStrategy: () => null,
    // Follow a failover when it is announced, even if the old primary still takes writes.
    failoverDetector: true,
    ...(isTls && {
      // ioredis has one set of TLS options for all sentinels, and lays `tls` over what `natMap` gives for the primary.
      sentinelTLS: haveOneName ? tlsFor(host, address) : {},
      enableTLSForSentinelMode: true,
      tls: {},
      natMap(key: string) {
        const at = key.lastIndexOf(':');
        const primary = { host: key.slice(0, at), port: Number(key.slice(at + 1)) };
        return { ...primary, ...tlsFor(primary.host, address) };
      },
    }),
  };
}

/** One primary, at a fixed address or wherever the sentinels say. */
export class OnePrimary implements Topology {
  readonly commands: Redis;
  readonly shards: [Shard];
  readonly voters: Endpoint[];

  constructor(address: RedisAddress, lookupMs: number, watch: Watch) {
    const hasSentinels = address.kind === 'sentinel';
    const connect = (): Redis => {
      const where = hasSentinels ? sentinelOptions(address, lookupMs) : dial(address.endpoints[0], address);
      const redis = new Redis({
        ...connectionOptions(address),
        ...where,
        scripts,
        enableOfflineQueue: false,
      });
      watch(redis);
      return redis;
    };
    this.commands = connect();
    this.shards = [{ publisher: this.commands, subscriber: connect() }];
    this.voters = hasSentinels ? address.endpoints : [];
  }

  async open(): Promise<void> {
    await Promise.all([this.commands.connect(), this.shards[0].subscriber.connect()]);
  }

  shardOf(): Shard {
    return this.shards[0];
  }

  close(): void {
    this.commands.disconnect();
    this.shards[0].subscriber.disconnect();
  }
}
