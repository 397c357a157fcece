import { createHash } from 'node:crypto';
import type { IncomingMessage } from 'node:http';
import ipaddr from 'ipaddr.js';
import { LRUCache } from 'lru-cache';
import proxyAddress from 'proxy-addr';
import { SnakepitError } from '../../shared/errors.js';
import type { Config } from '../config/settings.js';
import { Bucket } from './bucket.js';

/** How many addresses with no connection are remembered. */
const REMEMBERED = 20_000;

const REFUSALS = {
  rooms: 'Too many new rooms have come from your address. Wait a moment.',
  accounts: 'Too many new accounts have come from your address. Wait a moment.',
  accountCalls: 'Too many requests about accounts have come from your address. Wait a moment.',
  joins: 'Too many joins have come from your address. Wait a moment.',
  wrongKeys: 'Too many wrong keys have come from your address. Wait a minute.',
  wrongSecrets: 'Too many wrong keys have come from your address. Wait a minute.',
  ice: 'Too many requests for relay credentials have come from your address. Wait a moment.',
  requests: 'Too many requests have come from your address. Wait a moment.',
  events: 'Too many events are coming from your address.',
  bulk: 'Too much data is coming from your address.',
};

type Allowance = keyof typeof REFUSALS;
type Rates = Record<Allowance, [perSecond: number, burst: number]>;

/** These are spent with every event, so the other workers hear of them in portions: this share of the burst. */
const PORTIONS: Partial<Record<Allowance, number>> = { events: 1 / 200, bulk: 1 / 200 };

export type Spending = [network: string, allowance: Allowance, amount: number];

/** What makes the limits hold for all the workers of a machine together. */
export interface SharedLimits {
  /** Counts a socket, and resolves to how many its network has on the machine. */
  opened(network: string): Promise<number>;
  closed(network: string): void;
  spent(spending: Spending): void;
  /** Gets what the other workers have spent. */
  onSpent?: (spendings: Spending[]) => void;
}

/** What one address has used. */
export class Usage {
  connections = 0;
  private readonly buckets: Partial<Record<Allowance, Bucket>> = {};

  /** What the other workers have yet to hear of. */
  private untold: Partial<Record<Allowance, number>> | undefined;

  constructor(
    private readonly rates: Rates | undefined,
    private readonly network: string,
    private readonly shared: SharedLimits | undefined,
  ) {}

  /** Throws `rate-limited` if the allowance is used up. */
  check(allowance: Allowance): void {
    if (this.rates && this.bucket(allowance).balance < 1)
      throw new SnakepitError('rate-limited', REFUSALS[allowance]);
  }

  /** False if that was more than was left. */
  spend(allowance: Allowance, amount = 1): boolean {
    if (this.shared) this.tell(allowance, amount);
    return this.spendQuietly(allowance, amount);
  }

  /** For what the other workers know of already. */
  spendQuietly(allowance: Allowance, amount: number): boolean {
    return !this.rates || this.bucket(allowance).spend(amount) >= 0;
  }

  take(allowance: Allowance): void {
    if (this.rates && !this.bucket(allowance).take())
      throw new SnakepitError('rate-limited', REFUSALS[allowance]);
    if (this.shared) this.tell(allowance, 1);
  }

  private tell(allowance: Allowance, amount: number): void {
    this.untold ??= {};
    const untold = (this.untold[allowance] ?? 0) + amount;
    const isDue = untold >= (this.rates as Rates)[allowance][1] * (PORTIONS[allowance] ?? 0);
    this.untold[allowance] = isDue ? 0 : untold;
    if (isDue) this.shared?.spent([this.network, allowance, untold]);
  }

  private bucket(allowance: Allowance): Bucket {
    this.buckets[allowance] ??= new Bucket(...(this.rates as Rates)[allowance]);
    return this.buckets[allowance];
  }
}

/** One subscriber has an IPv4 address, but a whole IPv6 prefix: commonly a /56. */
export function networkOf(address: string): string {
  // Some proxies add the port.
  const bare = /^\[(.+)\](:\d+)?$/.exec(address)?.[1] ?? address.replace(/^([\d.]+):\d+$/, '$1');
  if (!ipaddr.isValid(bare)) return 'unknown';
  const parsed = ipaddr.process(bare);
  return parsed.kind() === 'ipv4'
    ? parsed.toString()
    : Buffer.from(parsed.toByteArray()).toString('hex', 0, 7);
}

/** The limits on each client address. */
export class Addresses {
  private readonly connected = new Map<string, Usage>();
  private readonly recent = new LRUCache<string, Usage>({ maxSize: REMEMBERED, sizeCalculation: () => 1 });
  private readonly rates: Rates | undefined;

  private readonly shared: SharedLimits | undefined;

  constructor(
    private readonly config: Config,
    shared?: SharedLimits,
  ) {
    const { maxPerAddress: sockets, maxRoomsPerMinute: rooms, maxWrongKeysPerMinute: wrong } = config;
    // An address that may hold more sockets may do more of everything else.
    const scale = Math.max(256, sockets) / 256;
    const bulk = Math.max(config.maxBytesPerSecond, config.maxMessageBytes, 256 * 1024) * 16 * scale;
    const rates: Rates = {
      rooms: [rooms / 60, rooms * 2],
      wrongKeys: [wrong / 60, wrong * 2],
      wrongSecrets: [wrong / 60, wrong * 2],
      accounts: [config.maxAccountsPerHour / 3600, config.maxAccountsPerHour * 2],
      accountCalls: [50 * scale, 2000 * scale],
      joins: [20 * scale, 600 * scale],
      ice: [2 * scale, 200 * scale],
      bulk: [bulk, bulk * 2],
      requests: [100 * scale, 2000 * scale],
      events: [
        (10_000 * scale * config.maxEventsPerSecond) / 300,
        (20_000 * scale * config.maxEventsPerSecond) / 300,
      ],
    };
    this.rates = sockets > 0 ? rates : undefined;
    this.shared = this.rates && shared;
    if (!this.shared) return;
    this.shared.onSpent = (spendings) => {
      for (const [network, allowance, amount] of spendings)
        this.usageIn(network).spendQuietly(allowance, amount);
    };
  }

  addressOf(request: IncomingMessage): string {
    const { trustProxy } = this.config;
    const address = (trustProxy ? proxyAddress(request, trustProxy) : request.socket.remoteAddress) ?? '';
    return address.replace(/^::ffff:(?=\d+\.)/, '');
  }

  usageOf(address: string): Usage {
    return this.usageIn(networkOf(address));
  }

  opened(address: string): Usage {
    const usage = this.usageOf(address);
    usage.connections += 1;
    this.connected.set(networkOf(address), usage);
    return usage;
  }

  /** Counts an opened socket on the machine too, and resolves to its address's sockets there. Undefined if this is no worker. */
  countOnMachine(address: string): Promise<number> | undefined {
    return this.shared?.opened(networkOf(address));
  }

  closed(address: string): void {
    this.shared?.closed(networkOf(address));
    const usage = this.usageOf(address);
    usage.connections -= 1;
    if (usage.connections === 0) this.connected.delete(networkOf(address));
  }

  private usageIn(network: string): Usage {
    const usage =
      this.connected.get(network) ?? this.recent.get(network) ?? new Usage(this.rates, network, this.shared);
    this.recent.set(network, usage);
    return usage;
  }
}

/** Stands for an address's network in stored rooms, which then hold no address. */
export const hashNetwork = (address: string, salt: string): string =>
  createHash('sha256')
    .update(`${salt} ${networkOf(address)}`)
    .digest('base64url')
    .slice(0, 16);
