import { messageOf } from '../../shared/errors.js';
import { type Endpoint, parseRedisUrl, placeOf, type RedisAddress } from '../config/redis-url.js';
import { type LinkEvents, RedisLink } from './link.js';
import { greet, reachesMajority } from './voters.js';

/** What a host should do about Redis's commonest complaints. The first that matches is given. */
const ADVICE: [complaint: RegExp, advice: string][] = [
  [
    /sentinel .*(NOAUTH|WRONGPASS)/,
    'The sentinels refused the credentials; give theirs as ?sentinelPassword=PASSWORD',
  ],
  [/WRONGPASS|invalid password/, 'The user or the password is wrong; write a % in it as %25'],
  [/NOAUTH/, 'It needs a password, as in redis://:PASSWORD@HOST'],
  [/^(CROSSSLOT|MOVED)/, 'If this is a Redis Cluster, the URL must start with redis+cluster://'],
  [/cluster support disabled/, 'This is no Redis Cluster, so the URL must start with redis://'],
  [/unknown command .ssubscribe/i, 'Redis Cluster must be of version 7.0 or later'],
  [/unknown command .eval/i, 'If this is a sentinel, the URL must be redis+sentinel://HOST:PORT/NAME'],
  [/No such master/, 'The path must be the name that the sentinels know the primary by'],
  [/self.signed|unable to (verify|get)/, 'Name the file of a private authority in NODE_EXTRA_CA_CERTS'],
];

/** Opens links to the Redis of `--redis`, and remembers what each taught it. */
export class Dialer {
  private address: RedisAddress;
  private voters: Endpoint[] = [];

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
    return new RedisLink(this.address, this.voters, events);
  }

  opened(link: RedisLink): void {
    this.voters = link.voters;
  }

  /** Sentinels get the URL's credentials only if they ask for some. True if another attempt will now send them. */
  offerCredentials(error: unknown): boolean {
    const { query, username, password } = this.address;
    if (!password || query.sentinelPassword || !/sentinel .*NOAUTH/.test(messageOf(error))) return false;
    const credentials = { sentinelPassword: password, ...(username && { sentinelUsername: username }) };
    this.address = { ...this.address, query: { ...query, ...credentials } };
    return true;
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
    const advice = ADVICE.find(([complaint]) => complaint.test(message))?.[1];
    return advice ? `${message.replace(/\.$/, '')}. ${advice}.` : message;
  }
}
