import { messageOf } from '../../shared/errors.js';
import { type Endpoint, parseRedisUrl, placeOf, type RedisAddress } from '../config/redis-url.js';
import { quote } from '../game/check.js';
import { evictionWarning, withAdvice } from './advice.js';
import { type LinkEvents, RedisLink } from './link.js';
import { greet, reachesMajority } from './voters.js';

/** The least time that a sentinel has to name the primary, or a cluster's process to list the slots. */
const LOOKUP_MS = 500;
/** No further first attempt begins after this long. */
const START_MS = 6000;

/** Opens links to the Redis of `--redis`, and remembers what each taught it. */
export class Dialer {
  private address: RedisAddress;
  private voters: Endpoint[] = [];
  /** Kept short where Redis is near, since a frozen process delays a new link by this long. */
  private lookupMs = LOOKUP_MS;
  private dialedAt = 0;

  constructor(url: string) {
    this.address = parseRedisUrl(url);
  }

  get isSharded(): boolean {
    return this.address.kind === 'cluster';
  }

  get hasVoters(): boolean {
    return this.address.kind !== 'primary';
  }

  get place(): string {
    return placeOf(this.address);
  }

  create(events: LinkEvents): RedisLink {
    this.dialedAt = performance.now();
    return new RedisLink(this.address, this.voters, this.lookupMs, events);
  }

  opened(link: RedisLink): void {
    this.voters = link.voters;
    this.lookupMs = Math.max(LOOKUP_MS, Math.min(this.lookupMs, 2 * (performance.now() - this.dialedAt)));
  }

  /** Makes the first connection, whose failure ends the process. So one that may have been only slow gets more time. */
  async connectFirst<Result>(attempt: () => Promise<Result>): Promise<Result> {
    const deadline = performance.now() + START_MS;
    for (;;) {
      const began = performance.now();
      try {
        return await attempt();
      } catch (error) {
        if (this.offerCredentials(error)) continue;
        const now = performance.now();
        // ioredis reports only the last process's failure, so a time-out is known by the time that it took.
        if (now - began < LOOKUP_MS * 0.9 || now > deadline) throw error;
        this.lookupMs *= 2;
      }
    }
  }

  /** What works, and is likely to be a mistake. */
  async warnings(link: RedisLink | undefined): Promise<string[]> {
    // A hosted Redis may withhold INFO.
    const infos = (await link?.callEachPrimary<string>('info', 'memory').catch(() => [])) ?? [];
    const unread = this.address.ignored.map(
      (name) => `--redis has no option ${quote(name)}, so it is ignored.`,
    );
    return [...new Set([...unread, ...infos.flatMap((info) => evictionWarning(info) ?? [])])];
  }

  reachesMajority(): Promise<boolean> {
    return reachesMajority(this.voters, this.address);
  }

  async explain(error: unknown): Promise<string> {
    const { address } = this;
    let message = messageOf(error).trim();
    // ioredis doesn't tell why it couldn't reach a sentinel or a cluster's process, so ask one ourselves.
    if (this.hasVoters && /Connection is closed|startup nodes/.test(message)) {
      message = await greet(address.endpoints[0], address).then(
        () => message,
        (cause) => messageOf(cause) || cause.code,
      );
    }
    return withAdvice(message);
  }

  /** Sentinels get the URL's credentials only if they ask for some. True if another attempt will now send them. */
  private offerCredentials(error: unknown): boolean {
    const { query, username, password } = this.address;
    if (!password || query.sentinelPassword || !/sentinel .*NOAUTH/.test(messageOf(error))) return false;
    const credentials = { sentinelPassword: password, ...(username && { sentinelUsername: username }) };
    this.address = { ...this.address, query: { ...query, ...credentials } };
    return true;
  }
}
