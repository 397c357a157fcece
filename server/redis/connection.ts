import { SnakepitError } from '../../shared/errors.js';
import { ConfigError } from '../config/setting.js';
import type { Log } from '../log.js';
import { randomId } from '../random-id.js';
import { Dialer } from './dialer.js';
import { Inbox } from './inbox.js';
import { Keys } from './keys.js';
import type { Argument, Call, RedisLink } from './link.js';
import { Quorum } from './quorum.js';
import { LATE_MS, LEASE_MS, PULSE_MS, STALL_MS } from './timing.js';

const PULSES_PER_BEAT = 2;
const PULSES_PER_ATTEMPT = 2;
/** How long an attempt to connect may take: the first, whose failure ends the process, and any later one. */
const FIRST_PULSES = 80;
const LATER_PULSES = 20;

type News = [ended: string[], late: string[], unowned: string[]];

export interface ConnectionEvents {
  pulse(): void;
  message(message: unknown): void;
  /** Messages may have been lost: whatever rests on the old inbox is over. */
  reset(): void;
  /** Online again, perhaps with a Redis that has lost writes. */
  returned(): void;
  ended(inboxes: ReadonlySet<string>): void;
  /** These rooms may have no owner. */
  unowned(keys: string[]): void;
}

export const outOfTouch = (): SnakepitError =>
  new SnakepitError('unavailable', "This node can't reach the rest of the server. Try again in a moment.");

/**
 * This node's place in the cluster. Redis's channels lose messages without a word when a connection breaks, so after
 * any break the node takes a new inbox, and everyone drops the links that went through the old one.
 */
export class RedisConnection {
  readonly node: string;
  readonly keys: Keys;
  readonly quorum: Quorum;
  /** Whether Redis knows this inbox, and this node hears it. */
  isOnline = false;
  /** When the node last went offline, came back, and woke from a stall that it began online. */
  brokeAt = -Infinity;
  returnedAt = -Infinity;
  wokeAt = -Infinity;
  /** When the heartbeats last began to come on time. */
  steadySince = Infinity;
  /** The inboxes whose leases have run out in the last minute. */
  ended: ReadonlySet<string> = new Set();
  private readonly dialer: Dialer;
  private readonly listeners = new Map<string, (message: unknown) => void>();
  private current: { link: RedisLink; inbox: Inbox; pulses: number } | undefined;
  private timer: NodeJS.Timeout | undefined;
  private pulsedAt = performance.now();
  private beatAt = -Infinity;
  private pulses = 0;
  private inboxes = 0;
  /** The last inbox that Redis may know. */
  private entered = '';
  private isBeating = false;
  private readonly loggedFailures = new Set<string>();

  constructor(
    url: string,
    private readonly nodeUrl: string | undefined,
    private readonly log: Log,
    private readonly events: ConnectionEvents,
    /** What the names of one machine's workers begin with. */
    machine = '',
  ) {
    this.node = machine + randomId(6);
    this.dialer = new Dialer(url);
    this.keys = new Keys(this.dialer.isSharded);
    this.quorum = new Quorum(this.dialer);
  }

  get inbox(): string {
    return this.current?.inbox.name ?? '';
  }

  async start(): Promise<void> {
    const { dialer } = this;
    this.pulsedAt = performance.now();
    this.timer = setInterval(() => this.pulse(), PULSE_MS);
    await dialer
      .connectFirst(() => (this.timer ? this.enter() : Promise.reject(new Error('this node stopped'))))
      .catch(async (error) => {
        throw new ConfigError(`--redis: can't use Redis at ${dialer.place}: ${await dialer.explain(error)}`);
      });
    this.log.info({ node: this.node, redis: dialer.place }, 'Joined the cluster');
    // Not awaited: the node is online, and others may turn to it at once.
    void dialer.warnings(this.current?.link).then((warnings) => {
      for (const warning of warnings) this.log.warn(warning);
    });
  }

  /** The time, after noting whether the process has been standing still. */
  now(): number {
    const now = performance.now();
    if (now - this.pulsedAt > STALL_MS) {
      this.pulsedAt = now;
      if (this.isOnline) {
        this.wokeAt = now;
        this.current?.link.fail(new Error('this process stood still'));
      }
    }
    return now;
  }

  /** Runs a command or one of our scripts. */
  call<Result>(name: string, ...args: Argument[]): Promise<Result> {
    return this.isOnline && this.current
      ? this.current.link.call(name, ...args)
      : Promise.reject(outOfTouch());
  }

  callAll(calls: Call[]): Promise<unknown[]> {
    return Promise.all(calls.map((call) => this.call(...call)));
  }

  /** Resolves to the number of nodes that heard it, and to 0 if it couldn't be sent. */
  async publish(channel: string, message: object): Promise<number> {
    return (
      (this.isOnline && this.current?.link.publish(channel, JSON.stringify(message)).catch(() => 0)) || 0
    );
  }

  /** Publishes to another node. Messages about one key keep their order, and pass through that key's shard. */
  tell(inbox: string, key: string, message: object): Promise<number> {
    return this.publish(this.keys.inboxChannel(inbox, this.keys.partitionOf(key)), message);
  }

  isListening(inbox: string): Promise<boolean> {
    return this.isOnline && this.current
      ? this.current.inbox.isListening(inbox)
      : Promise.reject(outOfTouch());
  }

  async subscribe<Message>(channel: string, listener: (message: Message) => void): Promise<void> {
    if (!this.isOnline) throw outOfTouch();
    this.listeners.set(channel, listener as (message: unknown) => void);
    await this.current?.link.subscribe(channel);
  }

  unsubscribe(channel: string): void {
    // A failure breaks the link, which ends the subscription too.
    if (this.listeners.delete(channel)) this.current?.link.unsubscribe(channel).catch(() => {});
  }

  async stop(): Promise<void> {
    const { current } = this;
    // A lease of no length: the others see at once that this inbox has ended.
    if (this.isOnline && current) await this.beat(current.link, 0, false).catch(() => {});
    clearInterval(this.timer);
    this.timer = undefined;
    this.isOnline = false;
    this.current?.link.fail(new Error('this node stopped'));
  }

  private pulse(): void {
    const { current } = this;
    this.pulsedAt = this.now();
    this.pulses += 1;
    current?.link.pulse();
    if (this.pulsedAt > this.beatAt + LATE_MS) this.steadySince = Infinity;
    if (this.isOnline) {
      if (this.pulses % PULSES_PER_BEAT === 0) this.renew();
    } else if (current && ++current.pulses > (this.entered ? LATER_PULSES : FIRST_PULSES)) {
      current.link.fail(new Error('Redis did not answer in time'));
    } else if (this.pulses % PULSES_PER_ATTEMPT === 0) this.comeBack();
    if (this.entered) this.quorum.pulse(this.pulsedAt);
    this.events.pulse();
  }

  private async renew(): Promise<void> {
    if (this.isBeating || !this.current) return;
    const { link, inbox } = this.current;
    this.isBeating = true;
    try {
      const [news] = await Promise.all([this.beat(link, LEASE_MS, false), inbox.prove()]);
      if (!news) throw new Error('Redis no longer knows this node');
      const [ended, late, unowned] = news;
      const dead = await Promise.all(
        late.map(async (other) => ((await inbox.isListening(other)) ? [] : [other])),
      );
      this.ended = new Set([...ended, ...dead.flat()]);
      if (this.ended.size > 0) this.events.ended(this.ended);
      this.events.unowned(unowned);
    } catch (error) {
      link.fail(error as Error);
    } finally {
      this.isBeating = false;
    }
  }

  private async beat(link: RedisLink, leaseMs: number, isNew: boolean): Promise<News | null> {
    const { nodes, nodeUrls, released, watched } = this.keys;
    const askedAt = performance.now();
    const lease = [this.inbox, leaseMs, LATE_MS, Number(isNew), isNew ? this.entered : ''];
    const keys = [nodes, nodeUrls, released, watched];
    const news = await link.call<News | null>('beat', keys, ...lease, this.nodeUrl ?? '');
    this.quorum.prove(askedAt);
    this.beatAt = performance.now();
    this.steadySince = Math.min(this.steadySince, this.beatAt);
    return news;
  }

  private async enter(): Promise<void> {
    const link = this.dialer.create({
      message: (channel, text) => inbox.takeProbe(channel, text) || this.receive(channel, text),
      broke: (reason) => this.broke(reason),
    });
    const inbox = new Inbox(`${this.node}.${++this.inboxes}`, link, this.keys);
    this.current = { link, inbox, pulses: 0 };
    for (const channel of inbox.channels) this.listeners.set(channel, this.events.message);
    try {
      await link.open();
      this.dialer.opened(link);
      await inbox.open();
      this.ended = new Set((await this.beat(link, LEASE_MS, true))?.[0]);
      // Before anyone can look a room up through the new link.
      if (this.entered) this.returnedAt = performance.now();
      this.entered = inbox.name;
      this.isOnline = this.current?.link === link;
    } catch (error) {
      link.fail(error as Error);
      throw error;
    }
  }

  private async comeBack(): Promise<void> {
    if (!this.timer || !this.entered || this.current) return;
    await this.enter().catch((error) => void this.logFailure(error));
    if (!this.isOnline) return;
    this.loggedFailures.clear();
    this.log.info('Back in the cluster');
    this.events.returned();
    this.events.pulse();
  }

  /** Once for each cause in an outage. */
  private async logFailure(error: Error): Promise<void> {
    if (!this.timer || this.loggedFailures.has(error.message)) return;
    this.loggedFailures.add(error.message);
    this.log.warn({ reason: await this.dialer.explain(error) }, "Can't reconnect to Redis");
  }

  private broke({ message: reason }: Error): void {
    this.current = undefined;
    this.listeners.clear();
    if (!this.isOnline) return;
    this.isOnline = false;
    this.brokeAt = performance.now();
    this.log.warn({ reason }, 'Out of touch with Redis');
    this.events.reset();
    queueMicrotask(() => this.comeBack());
  }

  private receive(channel: string, text: string): void {
    this.now();
    try {
      this.listeners.get(channel)?.(JSON.parse(text));
    } catch (err) {
      this.log.error({ err }, 'A message from another node could not be handled');
    }
  }
}
