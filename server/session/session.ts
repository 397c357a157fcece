import type { Socket } from 'socket.io';
import { type Refusal, SnakepitError } from '../../shared/errors.js';
import type { Answer, Frames } from '../../shared/events.js';
import { movingAway, refusalOf } from '../rooms/refusal.js';
import {
  type Membership,
  type Packet,
  packetOf,
  type Seating,
  type Subscriber,
} from '../rooms/subscriber.js';
import type { Services } from '../services.js';
import type { Line } from '../transport/line.js';
import type { Receiver, Wire } from '../transport/wire.js';
import { type Join, type Request, readEvent } from './read-event.js';
import { SeatFinder } from './seat-finder.js';

type Ack = ((answer: Answer) => void) | undefined;

const MOST_WAITING = 256;
const NOT_IN_ROOM: Refusal = { code: 'not-in-room', message: 'Join a room first.' };

/** One join of one socket, as its room sees it. */
class SessionSubscriber implements Subscriber {
  seating!: Seating;
  stay!: Membership;
  /** Set while this is its socket's present link, so that a room that was left can't reach the client. */
  wire: Wire | undefined;

  constructor(
    readonly frames: Frames,
    private readonly connection: Session,
    public ack: Ack,
  ) {}

  seated(seating: Seating, stay: Membership): void {
    this.seating = seating;
    this.stay = stay;
    this.connection.seated(this);
  }

  deliver(packet: Packet): void {
    this.wire?.send(packet);
  }

  end(how: Refusal | 'moving' | 'lost'): void {
    if (this.wire) this.connection.unseated(how);
  }
}

/** One socket's conversation: it takes events in their order, and is in one room at a time. */
export class Session implements Receiver {
  private link: SessionSubscriber | undefined;
  /** What came while a join was under way; it is meant for the room that the join leads to. */
  private waiting: [Request, Ack][] | undefined;
  private idleTimer: NodeJS.Timeout | undefined;
  private farewell: 'leave' | 'drop' | undefined;
  private isResuming = false;
  private readonly finder: SeatFinder;

  constructor(
    private readonly socket: Socket,
    private readonly line: Line,
    private readonly services: Services,
    user: string | undefined,
  ) {
    this.finder = new SeatFinder(services, line, user);
    line.wire.receiver = this;
    // The few events that the wire leaves to Socket.IO, such as those with binary data.
    socket.onAny((name, ...args) => {
      const ack: Ack = typeof args.at(-1) === 'function' ? args.pop() : undefined;
      this.receive(name, args, ack && ((answer) => line.wire.keepsUp() && ack(answer)));
    });
    socket.on('disconnect', (reason) => this.disconnected(reason === 'client namespace disconnect'));
    this.setLink(undefined);
  }

  seated(link: SessionSubscriber): void {
    const { ack } = link;
    link.ack = undefined;
    if (this.farewell) {
      // A client that never got its token can't come back for a new seat.
      queueMicrotask(() => link.stay.run({ type: this.isResuming ? (this.farewell ?? 'drop') : 'leave' }));
      return;
    }
    this.setLink(link)?.stay.run({ type: 'leave' });
    const { maxMessageBytes, maxEventsPerSecond, maxBytesPerSecond } = this.services.config;
    const limits = {
      messageBytes: maxMessageBytes,
      eventsPerSecond: maxEventsPerSecond,
      bytesPerSecond: maxBytesPerSecond,
    };
    this.answer(ack, { ...link.seating.welcome, limits });
  }

  unseated(how: Refusal | 'moving' | 'lost'): void {
    this.setLink(undefined);
    if (how === 'lost') this.line.wire.cut();
    else if (how !== 'moving') this.line.wire.send(packetOf('removed', how));
    else {
      this.line.wire.send(packetOf('moving'));
      this.socket.conn.close();
    }
  }

  receive(name: unknown, args: unknown[], ack: Ack): void {
    if (this.farewell) return;
    try {
      this.line.admitEvent();
      const request = readEvent(name, args, this.services.config);
      this.line.checkBytes();
      if (!this.waiting || request.type === 'echo') this.handle(request, ack);
      else if (this.waiting.length < MOST_WAITING) this.waiting.push([request, ack]);
      else throw new SnakepitError('rate-limited', 'Wait for the answer to your join.');
    } catch (error) {
      this.fail(error, ack);
    }
  }

  private handle(request: Request, ack: Ack): void {
    const { link } = this;
    if (request.type === 'join') this.join(request.join, ack);
    else if (request.type === 'echo') this.answer(ack);
    else if (request.type === 'leave') this.leave(ack);
    else if (!link) this.refuse(NOT_IN_ROOM, ack);
    else if (request.type === 'ice') this.issueIce(link, ack);
    else link.stay.run(request, ack && ((refusal, fields) => this.settle(ack, refusal, fields)));
  }

  private async join(join: Join, ack: Ack): Promise<void> {
    this.waiting = [];
    this.isResuming = join.resume !== undefined;
    try {
      if (this.services.phase === 'stopping') throw movingAway();
      const link = new SessionSubscriber(join.frames ?? 'json', this, ack);
      await this.finder.find(join, link, this.link?.seating.welcome.resume);
    } catch (error) {
      this.fail(error, ack);
    }
    const { waiting } = this;
    this.waiting = undefined;
    for (const [request, nextAck] of waiting) {
      const behindAnother = this.waiting as Session['waiting'];
      if (behindAnother) behindAnother.push([request, nextAck]);
      else if (!this.farewell) this.handle(request, nextAck);
    }
  }

  private leave(ack: Ack): void {
    const link = this.setLink(undefined);
    if (link) link.stay.run({ type: 'leave' }, () => this.answer(ack));
    else this.answer(ack);
  }

  private async issueIce({ seating }: SessionSubscriber, ack: Ack): Promise<void> {
    try {
      this.line.usage.take('ice');
      const { hostname } = this.line;
      const member = { playerId: seating.welcome.playerId, inPublicRoom: seating.isPublic, hostname };
      this.answer(ack, await this.services.ice.forMember(member));
    } catch (error) {
      this.fail(error, ack);
    }
  }

  private disconnected(onPurpose: boolean): void {
    this.farewell = onPurpose ? 'leave' : 'drop';
    // With its one socket gone, a transport that stayed open would escape the idle limit.
    this.socket.conn.close();
    const { farewell } = this;
    const link = this.setLink(undefined);
    // Not at once: a link is cut in the middle of its room's sending.
    if (link) queueMicrotask(() => link.stay.run({ type: farewell }));
  }

  /** Returns the link that it had. */
  private setLink(link: SessionSubscriber | undefined): SessionSubscriber | undefined {
    const previous = this.link;
    if (previous) previous.wire = undefined;
    if (link) link.wire = this.line.wire;
    this.link = link;
    if (link || this.farewell) {
      clearTimeout(this.idleTimer);
      this.idleTimer = undefined;
    } else this.idleTimer ??= setTimeout(() => this.idled(), this.services.config.idleSeconds * 1000);
    return previous;
  }

  private idled(): void {
    if (this.waiting) this.idleTimer?.refresh();
    else this.socket.disconnect(true);
  }

  private settle(ack: Ack, refusal?: Refusal, fields?: object): void {
    if (refusal) this.refuse(refusal, ack);
    else this.answer(ack, fields);
  }

  private answer(ack: Ack, fields?: object): void {
    ack?.({ ok: true, ...fields });
  }

  private fail(error: unknown, ack: Ack): void {
    this.refuse(refusalOf(error, this.services.log), ack);
  }

  private refuse(error: Refusal, ack: Ack): void {
    this.services.metrics.refused(error.code);
    if (ack) ack({ ok: false, error });
    else this.line.wire.send(packetOf('refused', error));
    this.line.refused();
  }
}
