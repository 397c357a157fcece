import type { Redis } from 'ioredis';
import { messageOf } from '../../shared/errors.js';
import type { Endpoint, RedisAddress } from '../config/redis-url.js';
import { withAdvice } from './advice.js';
import { ManyPrimaries } from './many-primaries.js';
import { OnePrimary } from './one-primary.js';
import { SILENT_PULSES } from './timing.js';
import type { Shard, Topology } from './topology.js';

export type Argument = string | number | string[];
/** A command or a script, with its arguments. */
export type Call = [name: string, ...args: Argument[]];

export interface LinkEvents {
  message(channel: string, text: string): void;
  broke(reason: Error): void;
}

/** Replies that mean that this is no longer the primary. Redis 6.2 wraps a script's error in other text. */
const NOT_PRIMARY = /\b(READONLY|CLUSTERDOWN|MASTERDOWN|LOADING|NOREPLICAS|UNBLOCKED)\b/;
const PLAIN = { publish: 'publish', subscribe: 'subscribe', unsubscribe: 'unsubscribe', message: 'message' };
const SHARDED = {
  publish: 'spublish',
  subscribe: 'ssubscribe',
  unsubscribe: 'sunsubscribe',
  message: 'smessage',
};

const send = <Result>(to: object, name: string, args: Argument[]): Promise<Result> =>
  Reflect.get(to, name).apply(to, args);

/** All of a node's connections to Redis, from their opening to the first fault in any. A broken link is replaced. */
export class RedisLink {
  private readonly topology: Topology;
  private readonly verbs: typeof PLAIN;
  private readonly silences = new Map<Redis, { bytesRead: number; pulses: number }>();
  /** Ways to fail each call that is under way; ioredis never settles some of them after a break. */
  private readonly calls = new Set<(error: Error) => void>();
  private failure: Error | undefined;
  private isCorked = false;

  constructor(
    address: RedisAddress,
    knownVoters: Endpoint[],
    lookupMs: number,
    private readonly events: LinkEvents,
  ) {
    const isSharded = address.kind === 'cluster';
    this.verbs = isSharded ? SHARDED : PLAIN;
    const watch = (connection: Redis): void => this.watch(connection);
    this.topology = isSharded
      ? new ManyPrimaries(address, knownVoters, lookupMs, watch)
      : new OnePrimary(address, lookupMs, watch);
  }

  get voters(): Endpoint[] {
    return this.topology.voters;
  }

  open(): Promise<void> {
    return this.track(() => this.topology.open(), true);
  }

  /** Runs a command or one of our scripts. */
  call<Result>(name: string, ...args: Argument[]): Promise<Result> {
    return this.track(() => send(this.topology.commands, name, args), false);
  }

  callEachPrimary<Result>(name: string, ...args: Argument[]): Promise<Result[]> {
    const ask = ({ publisher }: Shard): Promise<Result> =>
      this.track(() => send(publisher, name, args), false);
    return Promise.all(this.topology.shards.map(ask));
  }

  /** Resolves to the number of listeners. */
  publish(channel: string, text: string): Promise<number> {
    return this.onShard(channel, 'publisher', this.verbs.publish, [channel, text]);
  }

  subscribe(channel: string): Promise<unknown> {
    return this.onShard(channel, 'subscriber', this.verbs.subscribe, [channel]);
  }

  unsubscribe(channel: string): Promise<unknown> {
    return this.onShard(channel, 'subscriber', this.verbs.unsubscribe, [channel]);
  }

  /** One of `channels` for each primary that holds any. */
  onePerShard(channels: string[]): string[] {
    return [...new Map(channels.map((channel) => [this.topology.shardOf(channel), channel])).values()];
  }

  /** Rejects if the channel's shard has failed over. A replica carries sharded channels, but refuses a write. */
  async checkPrimary(channel: string): Promise<void> {
    if (this.verbs === PLAIN) return;
    const isMigrating = (error: Error): boolean => error.message.startsWith('ASK');
    const { publisher } = this.topology.shardOf(channel);
    await this.track(
      () => publisher.del(channel).catch((error) => isMigrating(error) || Promise.reject(error)),
      true,
    );
  }

  /** Breaks the link if a connection has gone silent. It counts pulses, so that our own stall isn't blamed on Redis. */
  pulse(): void {
    for (const [{ stream, commandQueue, status }, silence] of this.silences) {
      const isWaiting = status === 'connect' || (status === 'ready' && commandQueue.length > 0);
      const isSilent = isWaiting && stream.bytesRead === silence.bytesRead;
      silence.bytesRead = stream?.bytesRead;
      silence.pulses = isSilent ? silence.pulses + 1 : 0;
      if (silence.pulses >= SILENT_PULSES) this.fail(new Error('Redis stopped answering'));
    }
  }

  fail(reason: Error): void {
    if (this.failure) return;
    this.failure = reason;
    this.topology.close();
    this.events.broke(reason);
    for (const reject of this.calls) reject(reason);
  }

  private watch(connection: Redis): void {
    this.silences.set(connection, { bytesRead: 0, pulses: 0 });
    // When a slot moves, Redis ends its subscriptions unasked, which ioredis reports as an error in its queue.
    const moved = (): void => this.fail(new Error('a slot moved to another shard'));
    connection
      .on('error', (error) => (/queue state/.test(error.message) ? moved() : this.fail(error)))
      .on('moved', moved)
      .on('sentinelError', (error) => /NOAUTH|WRONGPASS/.test(error.message) && this.fail(error))
      .on('close', () => this.fail(new Error('the connection closed')))
      .on(
        this.verbs.message,
        (channel: string, text: string) => this.failure || this.events.message(channel, text),
      );
  }

  /** A message that may be lost, or a subscription that may be, breaks the link. */
  private onShard<Result>(channel: string, role: keyof Shard, name: string, args: string[]): Promise<Result> {
    return this.track(() => send(this.topology.shardOf(channel)[role], name, args), true);
  }

  private track<Result>(start: () => Promise<Result>, isVital: boolean): Promise<Result> {
    if (this.failure) return Promise.reject(this.failure);
    this.cork();
    return new Promise((resolve, reject) => {
      const succeeded = (result: Result): void => {
        this.calls.delete(reject);
        resolve(result);
      };
      const failed = (cause: NodeJS.ErrnoException): void => {
        // A new error, since Redis's own holds the command's arguments, and so a room's key.
        const error = new Error(withAdvice(messageOf(cause) || String(cause.code)));
        const isOnlyRefused = cause.name === 'ReplyError' || error.message.includes('TRYAGAIN');
        if (isVital || !isOnlyRefused || NOT_PRIMARY.test(error.message)) this.fail(error);
        this.calls.delete(reject);
        reject(error);
      };
      this.calls.add(reject);
      try {
        start().then(succeeded, failed);
      } catch (error) {
        failed(error as Error);
      }
    });
  }

  /** The commands of one turn of the event loop share a write. */
  private cork(): void {
    if (this.isCorked) return;
    this.isCorked = true;
    const streams = this.topology.shards.flatMap(({ publisher }) => publisher.stream ?? []);
    for (const stream of streams) stream.cork();
    process.nextTick(() => {
      this.isCorked = false;
      for (const stream of streams) stream.uncork();
    });
  }
}
