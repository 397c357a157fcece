import { type Refusal, SnakepitError } from '../../shared/errors.js';
import { randomId } from '../random-id.js';
import type { RedisConnection } from '../redis/connection.js';
import { linkLost, movingAway } from '../refusal.js';
import { type Packet, packetOfText } from '../replication/packet.js';
import type { Command, Membership, Reply, SeatRequest, Subscriber } from '../room/subscriber.js';
import type { Departure } from './handover.js';
import type { Delivery, ToOwner } from './messages.js';

const STEP_OUT_MS = 1000;
const CLOSINGS: Refusal['code'][] = ['room-closed', 'game-error'];

const toError = ({ code, message }: Refusal): SnakepitError => new SnakepitError(code, message);

/** A local session's membership of a room that another node runs. */
class RemoteMembership implements Membership {
  readonly id = randomId(6);
  /** Until the join has its answer. */
  joining: { resolve(): void; reject(error: Error): void } | undefined;
  readonly replies = new Map<number, Reply>();
  hasLeft = false;
  private calls = 0;

  constructor(
    readonly key: string,
    readonly owner: string,
    readonly subscriber: Subscriber,
    private readonly rooms: RemoteRooms,
  ) {}

  run(command: Command, reply?: Reply): void {
    const call = reply && ++this.calls;
    if (reply && call) this.replies.set(call, reply);
    this.rooms.tell(this.owner, this.key, { type: 'run', link: this.id, command, call });
    this.hasLeft ||= command.type === 'leave';
    // After a leave it waits for the answers that it is owed.
    if (command.type === 'drop' || (this.hasLeft && this.replies.size === 0)) this.rooms.forget(this);
  }

  take(delivery: Exclude<Delivery, { type: 'packet' }>): void {
    if (delivery.type === 'seated') {
      this.joining?.resolve();
      this.joining = undefined;
      this.subscriber.seated(delivery.seating, this);
    } else if (delivery.type === 'reply') {
      this.replies.get(delivery.call)?.(delivery.refusal, delivery.fields);
      this.replies.delete(delivery.call);
      if (this.hasLeft && this.replies.size === 0) this.rooms.forget(this);
    } else if (delivery.type === 'refused') this.end('lost', toError(delivery.refusal));
    else if (delivery.type === 'end') {
      const { how, isShelved } = delivery;
      if (typeof how === 'object' && CLOSINGS.includes(how.code) && !isShelved) this.rooms.onClosed(this.key);
      this.end(how);
    }
  }

  end(how: Refusal | 'moving' | 'lost', joinError: Error = movingAway()): void {
    this.rooms.forget(this);
    if (this.joining) this.joining.reject(joinError);
    else this.subscriber.end(how);
    // With a link that is only lost, the client asks again after it resumes.
    if (typeof how !== 'object' && !this.hasLeft) return;
    for (const reply of this.replies.values())
      reply({ code: 'not-in-room', message: 'You are no longer in this room.' });
  }
}

/** The sockets' side of forwarding: it reaches rooms that other nodes run. */
export class RemoteRooms {
  private readonly channels = new Map<
    string,
    { subscribed: Promise<void>; memberships: Map<string, RemoteMembership>; onEmpty?: () => void }
  >();

  constructor(
    private readonly redis: RedisConnection,
    readonly onClosed: (key: string) => void,
  ) {}

  join(owner: string, key: string, request: SeatRequest, subscriber: Subscriber): Promise<void> {
    const membership = new RemoteMembership(key, owner, subscriber, this);
    const channel = this.channels.get(key) ?? {
      subscribed: this.redis.subscribe<Delivery[]>(this.redis.keys.roomChannel(key), (batch) =>
        this.receive(key, batch),
      ),
      memberships: new Map(),
    };
    this.channels.set(key, channel);
    channel.memberships.set(membership.id, membership);
    const send = async (): Promise<void> => {
      await channel.subscribed;
      if (!channel.memberships.has(membership.id)) return;
      if (subscriber.isLost) return membership.end('lost', linkLost());
      const from = this.redis.inbox;
      const heard = await this.tell(owner, key, {
        type: 'join',
        from,
        key,
        link: membership.id,
        frames: subscriber.frames === 'json' ? 'json' : 'delta',
        patch: subscriber.frames === 'patch' || undefined,
        request,
      });
      if (!heard) membership.end('lost');
    };
    return new Promise((resolve, reject) => {
      membership.joining = { resolve, reject };
      send().catch(() => membership.end('lost'));
    });
  }

  tell(owner: string, key: string, message: ToOwner): Promise<number> {
    return this.redis.tell(owner, key, message);
  }

  /** Cuts the links to those owners, or to all, so that their clients resume and find the room afresh. */
  dropTo(owners?: ReadonlySet<string>): void {
    for (const membership of this.memberships())
      if (!owners || owners.has(membership.owner)) membership.end('lost');
  }

  /** This node is stopping: each room is asked to wait for its members here. */
  departures(): Departure[] {
    return Array.from(this.channels.values(), (channel) => ({
      members: channel.memberships.size,
      run: () =>
        new Promise((resolve) => {
          if (channel.memberships.size === 0) return resolve();
          const timer = setTimeout(resolve, STEP_OUT_MS);
          channel.onEmpty = () => {
            clearTimeout(timer);
            resolve();
          };
          for (const membership of channel.memberships.values()) membership.run({ type: 'step out' });
        }),
    }));
  }

  forget({ key, id }: RemoteMembership): void {
    const channel = this.channels.get(key);
    if (!channel?.memberships.delete(id) || channel.memberships.size > 0) return;
    this.channels.delete(key);
    this.redis.unsubscribe(this.redis.keys.roomChannel(key));
    channel.onEmpty?.();
  }

  private memberships(): RemoteMembership[] {
    return [...this.channels.values()].flatMap(({ memberships }) => [...memberships.values()]);
  }

  private receive(key: string, batch: Delivery[]): void {
    const memberships = this.channels.get(key)?.memberships;
    for (const delivery of batch) {
      let packet: Packet | undefined;
      for (const id of delivery.to) {
        const membership = memberships?.get(id);
        if (delivery.type !== 'packet') membership?.take(delivery);
        else {
          packet ??= packetOfText(delivery.text, delivery.mayWait);
          membership?.subscriber.deliver(packet);
        }
      }
    }
  }
}
