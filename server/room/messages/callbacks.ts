import { type Refusal, SnakepitError } from '../../../shared/errors.js';
import { toJson } from '../../game/plain-json.js';
import { Bucket } from '../../guard/bucket.js';
import { deliveriesOf, RoomBudget } from '../../node/delivery-budget.js';
import { packetOfText } from '../../replication/packet.js';
import { hookPlayerOf } from '../hook-room.js';
import type { Member } from '../member.js';
import type { RoomScope } from '../scope.js';
import type { Seat } from '../seat.js';
import type { Command, Reply, Subscriber } from '../subscriber.js';
import { Backlog, type Entry, isFor, missedCallbacks } from './backlog.js';
import { CHAT, packetForWatchers, readChatLine } from './chat.js';

type Publish = Extract<Command, { type: 'publish' }>;
type Verdict = { payload: string } | { refusal: Refusal };

const REFUSED_BEFORE: Refusal = {
  code: 'dropped',
  message: 'This message was refused when it was first sent.',
};

/** A room's publish and subscribe: each callback reaches each member once and in order, across lost connections too. */
export class Callbacks {
  readonly backlog: Backlog;
  /** The newest number that has gone out; later ones wait for the store. */
  delivered: number;
  private readonly budget: RoomBudget;

  constructor(
    private readonly room: RoomScope,
    last: number,
  ) {
    this.backlog = new Backlog(room.context.config, last);
    this.delivered = last;
    this.budget = new RoomBudget(room.context.nodeBudget, room.context.config.maxRoomDeliveries);
  }

  /** Takes stored entries, of which the later ones may be newer than the seats. */
  restore(entries: Entry[]): void {
    for (const entry of entries) {
      const sender = entry.from === null ? undefined : this.room.members.byId.get(entry.from);
      if (sender && entry.published && entry.published > sender.seat.published)
        sender.published(entry.published);
      this.backlog.add(entry);
    }
    this.delivered = this.backlog.last;
    this.trim();
  }

  fromMember(member: Member, sent: Publish, reply: Reply): void {
    const { number } = sent;
    if (number !== undefined && number <= member.arrived) {
      this.afterPublishes(member, () => {
        const wasRefused = member.seat.refused.some(([first, last]) => number >= first && number <= last);
        this.room.store.append(() => reply(wasRefused ? REFUSED_BEFORE : undefined));
      });
      return;
    }
    const command =
      sent.id === CHAT ? { ...sent, payload: readChatLine(sent.payload, member, this.room) } : sent;
    const payload = toJson(command.payload);
    this.chargeDeliveries(member, payload.length);
    member.arrived = number ?? member.arrived;
    if (!this.room.context.hooks.has('publish')) {
      this.afterPublishes(member, () => this.accept(member, command, { payload }, reply));
      return;
    }
    // Hooks run side by side, and their messages go out in the order in which they came.
    const verdict = this.judge(member, command);
    this.afterPublishes(member, async () => this.accept(member, command, await verdict, reply), true);
  }

  /** `payload` is JSON text. */
  fromServer(id: string, payload: string, to: string | undefined): Promise<void> {
    if (to !== undefined && !this.room.members.byId.has(to)) {
      throw new SnakepitError('not-in-room', 'No member of this room has that id.');
    }
    return this.send({ from: null, to }, id, payload);
  }

  /** Queues `task` behind the member's publishes that wait for a hook. With none ahead it runs at once, unless `isAsync`. */
  afterPublishes(member: Member, task: () => unknown, isAsync = false): void {
    if (!member.publishing && !isAsync) {
      task();
      return;
    }
    const done = Promise.resolve(member.publishing)
      .then(task)
      .catch((error) => this.room.fail(error))
      .then(() => {
        if (member.publishing === done) member.publishing = undefined;
      });
    member.publishing = done;
  }

  /** Keeps one member from multiplying its allowance by the size of the room, and the room from stalling the node. */
  chargeDeliveries(member: Member, bytes: number, skipped = 0): void {
    const { maxDeliveriesPerSecond: rate } = this.room.context.config;
    const others = this.room.members.byId.size - 1;
    member.deliveries ??= new Bucket(rate, rate * 2);
    if (!member.deliveries.take(deliveriesOf(others, bytes))) {
      throw new SnakepitError('rate-limited', 'You are sending too much for a room of this size.');
    }
    this.budget.charge(deliveriesOf(Math.max(0, others - skipped), bytes));
  }

  replay(seat: Seat, subscriber: Subscriber, after: number): void {
    const sent = this.backlog.after(after).filter(({ number }) => number <= this.delivered);
    for (const packet of missedCallbacks(seat, after, sent, this.room.access.joinKey))
      subscriber.deliver(packet);
  }

  private async judge(member: Member, { id, payload }: Publish): Promise<Verdict> {
    let refusal: Refusal | undefined;
    const event = {
      room: this.room.handle,
      player: hookPlayerOf(member.seat),
      id,
      payload,
      replace: (replacement: unknown): void => {
        event.payload = replacement;
      },
      drop: (reason = 'The server dropped this message.'): void => {
        refusal = { code: 'dropped', message: String(reason) };
      },
    };
    const failed: Verdict = {
      refusal: { code: 'dropped', message: 'The server could not check this message.' },
    };
    if (!(await this.room.context.hooks.consult('publish', event, () => !!refusal))) return failed;
    try {
      return refusal ? { refusal } : { payload: toJson(event.payload) };
    } catch (err) {
      this.room.context.log.error(
        { err, room: this.room.id },
        'A publish hook left a payload that is not JSON',
      );
      return failed;
    }
  }

  private accept(member: Member, { id, number }: Publish, verdict: Verdict, reply: Reply): void {
    // After a move the sender tries again at the room's new node.
    if (this.room.isMoving) return;
    if (!this.room.isOpen || !this.room.members.has(member)) {
      reply({ code: 'not-in-room', message: 'You are no longer in this room.' });
      return;
    }
    if (number !== undefined) member.published(number, 'refusal' in verdict);
    if ('refusal' in verdict) {
      reply(verdict.refusal);
      return;
    }
    this.send(
      { from: member.seat.id, published: number, echo: id === CHAT || undefined },
      id,
      verdict.payload,
      reply,
    );
  }

  private send(
    route: Omit<Entry, 'number' | 'text'>,
    id: string,
    payload: string,
    done?: () => void,
  ): Promise<void> {
    const { room } = this;
    const number = this.backlog.last + 1;
    const text = `["callback",{"id":${JSON.stringify(id)},"from":${JSON.stringify(route.from)},"payload":${payload}},${number}]`;
    const entry: Entry = { number, ...route, text };
    this.backlog.add(entry);
    return room.store.append(() => {
      this.delivered = number;
      const packet = packetOfText(text);
      for (const { seat, subscriber } of room.members.byId.values())
        if (isFor(entry, seat))
          subscriber?.deliver(seat.watchKey ? packetForWatchers(entry, room.access.joinKey) : packet);
      // Only now, so that the store never finds a gap in what it has yet to store.
      this.trim();
      done?.();
    });
  }

  private trim(): void {
    for (let entry = this.backlog.evict(this.delivered); entry; entry = this.backlog.evict(this.delivered)) {
      for (const member of this.room.members.byId.values())
        if (isFor(entry, member.seat)) member.lost(entry.number);
    }
  }
}
