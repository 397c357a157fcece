import { type Refusal, SnakepitError } from '../../shared/errors.js';
import type { RoomSummary } from '../../shared/room-types.js';
import { movingAway } from '../rooms/refusal.js';
import type { RoomRequest } from '../rooms/room.js';
import { randomId } from '../rooms/seat.js';
import {
  type Command,
  type Membership,
  type Packet,
  packetOfText,
  type Reply,
  type SeatRequest,
  type Subscriber,
} from '../rooms/subscriber.js';
import { inboxChannel, roomChannel } from './keys.js';
import type { Answer, Delivery, ToOwner } from './messages.js';
import type { Presence } from './presence.js';

const STEP_OUT_MS = 1000;

/** The owner vanished after it was asked, so it may or may not have done the thing. */
export class NoAnswer extends SnakepitError {
  constructor() {
    super('unavailable', "The room's node stopped before it answered.");
  }
}

const toError = ({ code, message }: Refusal): SnakepitError => new SnakepitError(code, message);

/** A local socket's stay in a room that another node runs. */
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
    readonly link: Subscriber,
    private readonly rooms: RemoteRooms,
  ) {}

  run(command: Command, reply?: Reply): void {
    const call = reply && ++this.calls;
    if (reply && call) this.replies.set(call, reply);
    this.rooms.tell(this.owner, { type: 'run', link: this.id, command, call });
    this.hasLeft ||= command.type === 'leave';
    // After a leave it stays for the answers that it is owed.
    if (command.type === 'drop' || (this.hasLeft && this.replies.size === 0)) this.rooms.forget(this);
  }

  take(delivery: Exclude<Delivery, { type: 'packet' }>): void {
    if (delivery.type === 'seated') {
      this.joining?.resolve();
      this.joining = undefined;
      this.link.seated(delivery.seating, this);
    } else if (delivery.type === 'reply') {
      this.replies.get(delivery.call)?.(delivery.refusal);
      this.replies.delete(delivery.call);
      if (this.hasLeft && this.replies.size === 0) this.rooms.forget(this);
    } else if (delivery.type === 'refused') this.end('lost', toError(delivery.refusal));
    else if (delivery.type === 'end') this.end(delivery.how);
  }

  end(how: Refusal | 'moving' | 'lost', joinError: Error = movingAway()): void {
    this.rooms.forget(this);
    if (this.joining) this.joining.reject(joinError);
    else this.link.end(how);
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
    { subscribed: Promise<void>; stays: Map<string, RemoteMembership> }
  >();
  private readonly questions = new Map<number, { owner: string; settle(answer: Answer | Error): void }>();
  private asked = 0;
  private onEmpty: (() => void) | undefined;

  constructor(private readonly presence: Presence) {}

  join(owner: string, key: string, request: SeatRequest, link: Subscriber): Promise<void> {
    const stay = new RemoteMembership(key, owner, link, this);
    const channel = this.channels.get(key) ?? {
      subscribed: this.presence.subscribe<Delivery[]>(roomChannel(key), (batch) => this.receive(key, batch)),
      stays: new Map(),
    };
    this.channels.set(key, channel);
    channel.stays.set(stay.id, stay);
    const send = async (): Promise<void> => {
      await channel.subscribed;
      if (!channel.stays.has(stay.id)) return;
      const from = this.presence.inbox;
      const heard = await this.tell(owner, {
        type: 'join',
        from,
        key,
        link: stay.id,
        frames: link.frames,
        request,
      });
      if (!heard) stay.end('lost');
    };
    return new Promise((resolve, reject) => {
      stay.joining = { resolve, reject };
      send().catch(() => stay.end('lost'));
    });
  }

  ask(owner: string, key: string, request: RoomRequest): Promise<RoomSummary> {
    const call = ++this.asked;
    return new Promise((resolve, reject) => {
      const settle = (answer: Answer | Error): void => {
        this.questions.delete(call);
        if (answer instanceof Error) reject(answer);
        else if (answer.refusal) reject(toError(answer.refusal));
        else resolve(answer.summary as RoomSummary);
      };
      this.questions.set(call, { owner, settle });
      const told = this.tell(owner, { type: 'ask', from: this.presence.inbox, key, call, request });
      told.then((heard) => heard || settle(movingAway()), settle);
    });
  }

  answered(answer: Answer): void {
    this.questions.get(answer.call)?.settle(answer);
  }

  tell(owner: string, message: ToOwner): Promise<number> {
    return this.presence.publish(inboxChannel(owner), message);
  }

  /** Cuts the links to those owners, or to all, so that their clients resume and find the room afresh. */
  dropTo(owners?: ReadonlySet<string>): void {
    for (const stay of this.stays()) if (!owners || owners.has(stay.owner)) stay.end('lost');
    for (const { owner, settle } of this.questions.values())
      if (!owners || owners.has(owner)) settle(new NoAnswer());
  }

  /** This node is stopping: each room is asked to wait for its members here. */
  async stepOut(): Promise<void> {
    if (this.channels.size === 0) return;
    for (const stay of this.stays()) stay.run({ type: 'step out' });
    await new Promise<void>((resolve) => {
      const timer = setTimeout(resolve, STEP_OUT_MS);
      this.onEmpty = () => {
        clearTimeout(timer);
        resolve();
      };
    });
  }

  forget(stay: RemoteMembership): void {
    const stays = this.channels.get(stay.key)?.stays;
    if (!stays?.delete(stay.id) || stays.size > 0) return;
    this.channels.delete(stay.key);
    this.presence.unsubscribe(roomChannel(stay.key));
    if (this.channels.size === 0) this.onEmpty?.();
  }

  private stays(): RemoteMembership[] {
    return [...this.channels.values()].flatMap(({ stays }) => [...stays.values()]);
  }

  private receive(key: string, batch: Delivery[]): void {
    const stays = this.channels.get(key)?.stays;
    for (const delivery of batch) {
      let packet: Packet | undefined;
      for (const id of delivery.to) {
        const stay = stays?.get(id);
        if (delivery.type !== 'packet') stay?.take(delivery);
        else {
          packet ??= packetOfText(delivery.text, delivery.mayWait);
          stay?.link.deliver(packet);
        }
      }
    }
  }
}
