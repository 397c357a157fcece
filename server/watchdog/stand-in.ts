import { Dialer } from '../redis/dialer.js';
import { Keys } from '../redis/keys.js';
import type { RedisLink } from '../redis/link.js';
import { LEASE_MS, PULSE_MS } from '../redis/timing.js';
import { keyOfSubject } from './cells.js';

/** When the call ends, the node needs some of this to connect again. */
const HOLD_MS = 2 * LEASE_MS;

/** Speaks to Redis for a node whose main thread is in a game's call, so that no other node makes the same call. */
export class StandIn {
  private readonly dialer: Dialer;
  private readonly keys: Keys;
  private link: RedisLink | undefined;
  private opened: Promise<RedisLink> | undefined;

  constructor(
    url: string,
    private readonly node: string,
  ) {
    this.dialer = new Dialer(url);
    this.keys = new Keys(this.dialer.isSharded);
  }

  /** Keeps a room's lease, or tells the other nodes of a request. With `isStopped`, they must never run it. */
  async hold(subject: number, isStopped: boolean): Promise<void> {
    const { keys, node } = this;
    this.opened ??= this.dialer.connectFirst(() => this.open());
    const link = await this.opened;
    if (subject > 0) {
      const { room, calls } = keys.room(keyOfSubject(subject));
      await link.call('hold_room', room, calls, node, HOLD_MS, Number(isStopped));
      return;
    }
    const text = JSON.stringify({ type: 'stuck', subject, isStopped });
    const others = (await link.call<string[]>('living', keys.nodes)).filter(
      (inbox) => !inbox.startsWith(`${node}.`),
    );
    await Promise.all(
      others.map((inbox) => link.publish(keys.inboxChannel(inbox, keys.partitionOf(inbox)), text)),
    );
  }

  /** The next `hold` connects again. */
  close(): void {
    this.link?.fail(new Error('it is no longer needed'));
    this.link = this.opened = undefined;
  }

  private async open(): Promise<RedisLink> {
    const link = this.dialer.create({ message() {}, broke: () => clearInterval(timer) });
    const timer = setInterval(() => link.pulse(), PULSE_MS);
    this.link = link;
    await link.open();
    this.dialer.opened(link);
    return link;
  }
}
