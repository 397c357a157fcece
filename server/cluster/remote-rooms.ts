import { type Refusal, SnakepitError } from '../../shared/errors.js';
import type { RoomSummary } from '../../shared/room-types.js';
import { type Packet, packetOfText } from '../replication/packet.js';
import { movingAway } from '../rooms/refusal.js';
import type { RoomRequest } from '../rooms/requests.js';
import { randomId } from '../rooms/seat.js';
import type { Command, Membership, Reply, SeatRequest, Subscriber } from '../rooms/subscriber.js';
import type { Answer, Delivery, ToOwner } from './messages.js';
import type { Presence } from './presence.js';

const STEP_OUT_MS = 1000;
const CLOSINGS: Refusal['code'][] = ['room-closed', 'game-error'];

/** The owner vanished after it was asked, so it may or may not have done the thing. */
export class NoAnswer extends SnakepitError {
  constructor() {
    super('unavailable', "The room's node stopped before it answered.");
  }
}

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
    else if (delivery.type === 'end') this.end(delivery.how);
  }

  end(how: Refusal | 'moving' | 'lost', joinError: Error = movingAway()): void {
    this.rooms.forget(this);
    if (typeof how === 'object' && CLOSINGS.includes(how.code)) this.rooms.onClosed(this.key);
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
    { subscribed: Promise<void>; memberships: Map<string, RemoteMembership> }
  >();
  private readonly questions = new Map<number, { owner: string; settle(answer: Answer | Error): void }>();
  private asked = 0;
  private onEmpty: (() => void) | undefined;

  constructor(
    private readonly presence: Presence,
    readonly onClosed: (key: string) => void,
  ) {}

  join(owner: string, key: string, request: SeatRequest, subscriber: Subscriber): Promise<void> {
    const membership = new RemoteMembership(key, owner, subscriber, this);
    const channel = this.channels.get(key) ?? {
      subscribed: this.presence.subscribe<Delivery[]>(this.presence.keys.roomChannel(key), (batch) =>
        this.receive(key, batch),
      ),
      memberships: new Map(),
    };
    this.channels.set(key, channel);
    channel.memberships.set(membership.id, membership);
    const send = async (): Promise<void> => {
      await channel.subscribed;
      if (!channel.memberships.has(membership.id)) return;
      const from = this.presence.inbox;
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

  ask(owner: string, key: string, request: RoomRequest): Promise<RoomSummary> {
    const call = ++this.asked;
    return new Promise((resolve, reject) => {
      const settle = (answer: Answer | Error): void => {
        this.questions.delete(call);
        if (answer instanceof Error) reject(answer);
        else if (answer.refusal) reject(toError(answer.refusal));
        else {
          if (request.type === 'close') this.onClosed(key);
          resolve(answer.summary as RoomSummary);
        }
      };
      this.questions.set(call, { owner, settle });
      const told = this.tell(owner, key, { type: 'ask', from: this.presence.inbox, key, call, request });
      told.then((heard) => heard || settle(movingAway()), settle);
    });
  }

  answered(answer: Answer): void {
    this.questions.get(answer.call)?.settle(answer);
  }

  tell(owner: string, key: string, message: ToOwner): Promise<number> {
    return this.presence.tell(owner, key, message);
  }

  /** Cuts the links to those owners, or to all, so that their clients resume and find the room afresh. */
  dropTo(owners?: ReadonlySet<string>): void {
    for (const membership of this.memberships())
      if (!owners || owners.has(membership.owner)) membership.end('lost');
    for (const { owner, settle } of this.questions.values())
      if (!owners || owners.has(owner)) settle(new NoAnswer());
  }

  /** This node is stopping: each room is asked to wait for its members here. */
  async stepOut(): Promise<void> {
    if (this.channels.size === 0) return;
    for (const membership of this.memberships()) membership.run({ type: 'step out' });
    await new Promise<void>((resolve) => {
      const timer = setTimeout(resolve, STEP_OUT_MS);
      this.onEmpty = () => {
        clearTimeout(timer);
        resolve();
      };
    });
  }

  forget(membership: RemoteMembership): void {
    const memberships = this.channels.get(membership.key)?.memberships;
    if (!memberships?.delete(membership.id) || memberships.size > 0) return;
    this.channels.delete(membership.key);
    this.presence.unsubscribe(this.presence.keys.roomChannel(membership.key));
    if (this.channels.size === 0) this.onEmpty?.();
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
