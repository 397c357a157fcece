import type { Cluster, Redis } from 'ioredis';
import type { Endpoint } from '../config/redis-url.js';

/** The two connections to one primary. */
export interface Shard {
  publisher: Redis;
  subscriber: Redis;
}

/** Told of each connection before it opens, so that its errors and its end are seen. */
export type Watch = (connection: Redis) => void;

/** The connections to one kind of Redis. They are opened once, and replaced together when any of them breaks. */
export interface Topology {
  /** Sends a command or a script to where its keys are. */
  readonly commands: Redis | Cluster;
  readonly shards: Shard[];
  /** The processes that vote on a failover. A single address has none. */
  readonly voters: Endpoint[];
  open(): Promise<void>;
  shardOf(channel: string): Shard;
  close(): void;
}
