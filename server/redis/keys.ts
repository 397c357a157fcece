// The names in Redis. Every release must find what an earlier one stored under them.
import { createHash } from 'node:crypto';
import { crc32 } from 'node:zlib';
import { SLOTS, slotOf } from './slot.js';

/** Part of the stored format: it decides under which names Redis Cluster holds a room. */
const PARTITIONS = 128;

/** A hash tag in each of `PARTITIONS` equal ranges of slots, so that shards with equal ranges get equal loads. */
function spreadTags(): string[] {
  const tags = new Map<number, string>();
  for (let number = 0; tags.size < PARTITIONS; number++) {
    const range = Math.floor((slotOf(`{${number}}`) * PARTITIONS) / SLOTS);
    if (!tags.has(range)) tags.set(range, `{${number}}`);
  }
  return [...tags.values()];
}

const digest = (text: string): string => createHash('sha256').update(text).digest('base64url').slice(0, 22);

/**
 * In Redis Cluster a script's keys must share a slot. So rooms fall into partitions, each with a hash tag, a list of
 * its public rooms, and a channel to every node. A single primary is one partition with no tag.
 */
export class Keys {
  /** Each partition's prefix. */
  readonly partitions: string[];
  readonly nodes: string;
  readonly nodeUrls: string;
  readonly released: string;
  /** Rooms that need an owner though no one asks for them, by the time at which to look whether they have one. */
  readonly watched: string;
  /** Empty lasting rooms as `ID.KEY`, by expiry. */
  readonly dormant: string;

  constructor(private readonly isSharded: boolean) {
    this.partitions = isSharded ? spreadTags().map((tag) => `snakepit:${tag}:`) : ['snakepit:'];
    const shared = this.group('nodes');
    this.nodes = `${shared}nodes`;
    this.nodeUrls = `${shared}node-urls`;
    this.released = `${shared}released`;
    this.watched = `${shared}watched`;
    this.dormant = `${this.group('lasting')}dormant`;
  }

  room(key: string): { room: string; calls: string; closed: string; alias: string } {
    const prefix = this.partitionOf(key);
    return {
      room: `${prefix}room:${key}`,
      calls: `${prefix}calls:${key}`,
      closed: `${prefix}closed:${key}`,
      alias: `${prefix}alias:${key}`,
    };
  }

  /** A partition's public rooms: all, or one game's. */
  listed(partition: string, game?: string): string {
    return game === undefined ? `${partition}listed` : `${partition}listed:${game}`;
  }

  /** A quick-play pool: its open rooms by expiry, the same by free seats, and the lock for making one. */
  pool(pool: string): [open: string, seats: string, lock: string] {
    const suffix = pool === '' ? '' : `:${digest(pool)}`;
    const prefix = this.group(`pool${suffix}`);
    return [`${prefix}open${suffix}`, `${prefix}seats${suffix}`, `${prefix}arena-lock${suffix}`];
  }

  /** A queue's tickets, their versions, and the expiries of those that no node holds. */
  queue(name: string): [tickets: string, versions: string, expiries: string] {
    const id = digest(name);
    const prefix = `${this.group(`queue:${id}`)}queue:${id}`;
    return [`${prefix}:tickets`, `${prefix}:versions`, `${prefix}:expiries`];
  }

  /** The lasting rooms: all, and one creator's. */
  lasting(creator: string): [all: string, own: string] {
    const prefix = this.group('lasting');
    return [`${prefix}lasting`, `${prefix}lasting:${creator}`];
  }

  inboxChannel(inbox: string, partition: string): string {
    return `${partition}1:node:${inbox}`;
  }

  roomChannel(key: string): string {
    return `${this.partitionOf(key)}1:room:${key}`;
  }

  partitionOf(key: string): string {
    return this.partitions[this.isSharded ? crc32(key) % PARTITIONS : 0] as string;
  }

  private group(name: string): string {
    return this.isSharded ? `snakepit:{${name}}:` : 'snakepit:';
  }
}
