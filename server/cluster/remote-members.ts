import type { Refusal } from '../../shared/errors.js';
import type { Frames } from '../../shared/events.js';
import type { LocalRooms } from '../directory/local-rooms.js';
import type { Slot } from '../directory/slot.js';
import type { RedisConnection } from '../redis/connection.js';
import { movingAway, refusalOf } from '../refusal.js';
import type { Packet } from '../replication/packet.js';
import type { Membership, Seating, Subscriber } from '../room/subscriber.js';
import { Deliveries } from './deliveries.js';
import { joinHere } from './local-join.js';
import type { Delivery, ToOwner } from './messages.js';
import type { NodeAddresses } from './node-addresses.js';

/** Whole states come many at once after a failure, so all but the small ones are paced. */
const SMALL_STATE_BYTES = 16_384;

/** A member whose socket is on another node. */
class RemoteSubscriber implements Subscriber {
  membership: Membership | undefined;
  slot: Slot | undefined;
  /** What to tell the room, if the link ended before it was seated. */
  farewell: 'leave' | 'drop' | undefined;
  private hasState = false;

  constructor(
    readonly id: string,
    readonly key: string,
    readonly from: string,
    readonly frames: Frames,
    readonly isResume: boolean,
    private readonly owner: RemoteMembers,
  ) {}

  seated(seating: Seating, membership: Membership): void {
    const farewell = this.farewell && seating.isReturn ? 'drop' : this.farewell;
    this.membership = membership;
    if (farewell) queueMicrotask(() => membership.run({ type: farewell }));
    else {
      const welcome = { ...seating.welcome, ...this.owner.invitation(this.from) };
      this.owner.send(this.key, { to: [this.id], type: 'seated', seating: { ...seating, welcome } });
    }
  }

  deliver(packet: Packet): void {
    if (!this.farewell) this.owner.sendPacket(this, packet, !this.hasState);
    this.hasState = true;
  }

  /** More waits for it than Redis can be given. A resume would only begin that again. */
  overflow(): void {
    this.owner.deliveries.forget(this.id);
    this.end({
      code: 'too-large',
      message: "The room's state is too large to pass between two nodes this often (--max-queued-bytes).",
    });
    this.farewell = 'leave';
    queueMicrotask(() => this.membership?.run({ type: 'leave' }));
  }

  end(how: Refusal | 'moving' | 'lost'): void {
    const isShelved = this.slot?.hasRemains || undefined;
    // The resume that follows brings a whole state.
    if (typeof how === 'string') this.owner.deliveries.forget(this.id);
    if (this.owner.links.delete(this.id))
      this.owner.send(this.key, { to: [this.id], type: 'end', how, isShelved });
  }

  drop(): void {
    this.owner.deliveries.forget(this.id);
    this.owner.links.delete(this.id);
    this.farewell = this.isResume ? 'drop' : 'leave';
    this.membership?.run({ type: 'drop' });
  }
}

/** The owner's side of forwarding: it seats other nodes' sockets in this node's rooms. */
export class RemoteMembers {
  readonly links = new Map<string, RemoteSubscriber>();
  readonly deliveries = new Deliveries((key, batch) =>
    this.redis.publish(this.redis.keys.roomChannel(key), batch),
  );

  constructor(
    private readonly redis: RedisConnection,
    private readonly rooms: LocalRooms,
    private readonly addresses: NodeAddresses,
  ) {}

  /** A node that is stopping takes no connection, so it invites no one. */
  invitation(fromInbox: string): ReturnType<NodeAddresses['invitation']> {
    return this.rooms.isStopping ? {} : this.addresses.invitation(fromInbox);
  }

  receive(message: ToOwner): void {
    if (message.type === 'join') this.join(message);
    else if (message.type === 'run') this.run(message);
  }

  /** Holds the seats of the members that came through those inboxes, or through any. */
  dropFrom(inboxes?: ReadonlySet<string>): void {
    if (!inboxes) this.deliveries.clear();
    for (const link of this.links.values()) if (!inboxes || inboxes.has(link.from)) link.drop();
  }

  sendPacket(link: RemoteSubscriber, { text, mayWait }: Packet, isWholeState: boolean): void {
    const { config, metrics } = this.rooms.context;
    const { maxStateBytes, maxQueuedBytes } = config;
    metrics.forwardedPackets += 1;
    const delivery: Delivery = { to: [link.id], type: 'packet', text, mayWait: mayWait || undefined };
    this.deliveries.add(link.key, delivery, text.length > (isWholeState ? SMALL_STATE_BYTES : maxStateBytes));
    if (this.deliveries.backlogOf(link.id) > maxQueuedBytes) link.overflow();
  }

  send(key: string, delivery: Delivery): void {
    this.deliveries.add(key, delivery);
  }

  flush(): void {
    this.deliveries.flush();
  }

  private async join({
    from,
    key,
    link: id,
    frames,
    patch,
    request,
  }: Extract<ToOwner, { type: 'join' }>): Promise<void> {
    const link = new RemoteSubscriber(
      id,
      key,
      from,
      patch ? 'patch' : frames,
      request.resume !== undefined,
      this,
    );
    this.links.set(id, link);
    try {
      link.slot = this.rooms.slots.get(key);
      // The asker then looks for the room again.
      if (!link.slot) throw movingAway();
      await joinHere(link.slot, request, link);
    } catch (error) {
      const refusal = refusalOf(error, this.rooms.context.log);
      if (this.links.delete(id)) this.send(key, { to: [id], type: 'refused', refusal });
    }
  }

  private run({ link: id, command, call }: Extract<ToOwner, { type: 'run' }>): void {
    const link = this.links.get(id);
    if (!link) return;
    if (command.type === 'drop') {
      link.drop();
      return;
    }
    // Until a leave is answered, the other node must hear if the room moves.
    const reply = (refusal?: Refusal, fields?: object): void => {
      if (command.type === 'leave') this.links.delete(id);
      if (call !== undefined) this.send(link.key, { to: [id], type: 'reply', call, refusal, fields });
    };
    link.membership?.run(command, call === undefined && command.type !== 'leave' ? undefined : reply);
  }
}
