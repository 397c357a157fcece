import { type Refusal, SnakepitError } from '../../shared/errors.js';
import type { Answer } from '../../shared/events.js';
import { movingAway, refusalOf } from '../refusal.js';
import { type Packet, packetOf } from '../replication/packet.js';
import { readResumeToken } from '../room/resume-token.js';
import type { Services } from '../services.js';
import type { Quota } from './quota.js';
import { type Join, type Request, readEvent } from './read-event.js';
import { type LinkEnd, type LinkOwner, RoomLink } from './room-link.js';
import { SeatFinder } from './seat-finder.js';
import { type AccountCall, SessionAccount } from './session-account.js';
import { SessionQueue } from './session-queue.js';
import { Watches } from './watches.js';

/** Answers one event. Undefined if the client asked for no answer. */
export type Ack = ((answer: Answer) => void) | undefined;

/** What a session needs of a transport. */
export interface ClientSocket {
  send(packet: Packet): void;
  /** Ends the connection at once, as a network fault would. */
  cut(): void;
  /** Ends it after what has been sent. The client is expected to reconnect. */
  close(): void;
  /** Ends it, and tells the client not to reconnect. */
  dismiss(): void;
}

const MOST_WAITING = 256;
const NOT_IN_ROOM: Refusal = { code: 'not-in-room', message: 'Join a room first.' };
/** A room on an older node answers a bare `ok` to what it doesn't know. So these always bring fields, if only `{}`. */
const ANSWERED_WITH_FIELDS = new Set<Request['type']>([
  'bans',
  'unban',
  'close room',
  'party queue',
  'add bot',
  'remove bot',
]);
/** These don't wait behind a join. A match's join waits for the other players, and leaving the queue calls it off. */
const OVERTAKING = new Set<Request['type']>(['echo', 'queue', 'leave queue', 'party leave queue']);
const TOO_OLD: Refusal = { code: 'unsupported', message: "This room's server is too old for that." };

/** One client's events, on any transport: checked, limited, and routed in order to its one room. */
export class Session implements LinkOwner {
  private seat: RoomLink | undefined;
  /** Whose packets reach the client: the seat, or the last one until its leave is answered. */
  private heard: RoomLink | undefined;
  /** What came while a join was under way; it is meant for the room that the join leads to. */
  private waiting: [Request, Ack][] | undefined;
  private idleTimer: NodeJS.Timeout | undefined;
  private accountCalls = 0;
  /** Set once the socket has closed: what to tell the room. */
  private farewell: 'leave' | 'drop' | undefined;
  /** The join that is under way. `switched` settles when the room that it led away from has been left. */
  private joining: { ack: Ack; isResume: boolean; switched?: Promise<void> } | undefined;
  /** Set while a locked server has had no good token. A resume token still opens its own seat. */
  private denial: Refusal | undefined;
  private readonly finder: SeatFinder;
  private readonly account: SessionAccount;
  private readonly watches: Watches;
  private readonly queue: SessionQueue;

  constructor(
    private readonly socket: ClientSocket,
    private readonly quota: Quota,
    private readonly services: Services,
    token: unknown,
  ) {
    this.account = new SessionAccount(services, quota);
    this.finder = new SeatFinder(services, quota, this.account);
    this.watches = new Watches(socket, quota, services);
    this.queue = new SessionQueue(services, this.account, (packet) => socket.send(packet));
    this.denial = this.takeToken(token);
    this.setSeat(undefined);
  }

  get isLost(): boolean {
    return this.farewell === 'drop';
  }

  seated(seat: RoomLink): void {
    const { heard: previous, joining } = this;
    const { roomId, roomKey, resume, party } = seat.seating.welcome;
    if (!previous || !joining || previous.seating.welcome.roomId === roomId) {
      this.enter(seat);
      if (previous && previous.seating.welcome.resume !== resume) previous.leave();
      return;
    }
    // What the last room has sent may still be on its way from another node, and comes before the answer.
    const release = seat.hold();
    this.seat = undefined;
    const toMatch = party === previous.seating.welcome.resume ? roomKey : undefined;
    joining.switched = new Promise((resolve) => {
      const go = (): void => {
        this.enter(seat);
        release();
        resolve();
      };
      previous.leave(go, true, toMatch);
    });
  }

  unseated(seat: RoomLink, how: LinkEnd): void {
    if (seat !== this.seat) return;
    this.setSeat(undefined);
    if (typeof how === 'object') this.socket.send(packetOf('removed', how));
    else this.sendAway(how);
  }

  giveUp(resumeToken: string, forNow: boolean): Promise<Refusal | undefined> {
    const { key, proof } = readResumeToken(resumeToken);
    return this.finder.giveUp(key, { proof, forNow }).then(
      () => undefined,
      (error) => refusalOf(error, this.services.log),
    );
  }

  receive(name: unknown, args: unknown[], ack: Ack): void {
    if (this.farewell) return;
    try {
      this.quota.admitEvent();
      const request = readEvent(name, args, this.services.config);
      this.quota.checkBytes();
      if (!this.waiting || OVERTAKING.has(request.type)) this.handle(request, ack);
      else if (this.waiting.length < MOST_WAITING) this.waiting.push([request, ack]);
      else throw new SnakepitError('rate-limited', 'Wait for the answer to your join.');
    } catch (error) {
      this.fail(error, ack);
    }
  }

  /** For a message that the transport could not read. It counts as an event. */
  receiveUnreadable(fault: string, ack: Ack): void {
    try {
      this.quota.admitEvent();
      this.refuse({ code: 'bad-request', message: fault }, ack);
    } catch (error) {
      this.fail(error, ack);
    }
  }

  private handle(request: Request, ack: Ack): void {
    const { seat } = this;
    if (request.type === 'auth') this.authenticate(request.token, ack);
    else if (this.denial && this.needsToken(request)) this.refuse(this.denial, ack);
    else if (request.type === 'join') void this.join(request.join, ack);
    else if (request.type === 'cancel join')
      this.answerWhen(this.finder.cancelJoin(request.room, request.attempt), ack);
    else if (request.type === 'account') this.answerWhen(this.callAccount(request.call), ack);
    else if (request.type === 'watch')
      this.watches.run(request.call, (fields, refusal) => this.answer(ack, fields, refusal));
    else if (request.type === 'queue') {
      this.finder.countJoin();
      if (request.request.bots) this.quota.usage.take('rooms');
      this.answerWhen(this.queue.enter(request.request, this.finder.user), ack);
    } else if (request.type === 'leave queue') this.answerWhen(this.queue.leave(false), ack);
    else if (request.type === 'echo') this.answer(ack);
    else if (request.type === 'leave') this.leave(!!request.forNow, ack);
    else if (!seat) this.refuse(NOT_IN_ROOM, ack);
    else if (request.type === 'ice') void this.issueIce(seat, ack);
    else if (ANSWERED_WITH_FIELDS.has(request.type))
      seat.membership.run(request, (refusal, fields) =>
        this.answer(ack, fields, refusal ?? (fields ? undefined : TOO_OLD)),
      );
    else seat.membership.run(request, ack && ((refusal, fields) => this.answer(ack, fields, refusal)));
  }

  /** Waiting for the database is not idling. */
  private async callAccount(call: AccountCall): Promise<object> {
    this.accountCalls += 1;
    try {
      return await this.account.run(call, this.finder.user);
    } finally {
      this.accountCalls -= 1;
      this.idleTimer?.refresh();
    }
  }

  private needsToken(request: Request): boolean {
    if (request.type === 'account' || request.type === 'queue' || request.type === 'watch') return true;
    return request.type === 'join' ? request.join.resume === undefined : !this.seat && !this.waiting;
  }

  /** A bad token takes nothing away from a session that has had a good one. */
  private authenticate(token: string, ack: Ack): void {
    const refusal = this.takeToken(token);
    if (this.denial) this.denial = refusal;
    this.answer(ack, undefined, refusal);
  }

  private takeToken(token: unknown): Refusal | undefined {
    try {
      this.finder.user = this.services.sessions.verify(token).user;
      return undefined;
    } catch (error) {
      return refusalOf(error, this.services.log);
    }
  }

  /** Never rejects. */
  private async join(join: Join, ack: Ack): Promise<void> {
    this.waiting = [];
    this.joining = { ack, isResume: (join.resume ?? join.rematch) !== undefined };
    try {
      if (this.services.phase === 'stopping') throw movingAway();
      const seat = new RoomLink(join.frames ?? 'json', this);
      await this.finder.find(join, seat, this.seat?.seating.welcome.resume);
      await this.joining.switched;
    } catch (error) {
      this.fail(error, ack);
    }
    const { waiting } = this;
    this.waiting = undefined;
    for (const [request, nextAck] of waiting) {
      const behindAnother = this.waiting as Session['waiting'];
      try {
        if (behindAnother) behindAnother.push([request, nextAck]);
        else if (!this.farewell) this.handle(request, nextAck);
      } catch (error) {
        this.fail(error, nextAck);
      }
    }
  }

  private enter(seat: RoomLink): void {
    const { farewell, joining } = this;
    if (!farewell) {
      this.setSeat(seat);
      this.answer(joining?.ack, { ...seat.seating.welcome, limits: this.quota.limits });
    }
    // A client that never got its token can't come back for a new seat.
    else this.sayFarewell(seat, joining?.isResume || seat.seating.isReturn ? farewell : 'leave');
  }

  private leave(forNow: boolean, ack: Ack): void {
    const seat = this.setSeat(undefined);
    if (!seat) {
      this.answer(ack);
      return;
    }
    // What the room has sent so far may still be on its way from another node.
    this.listenTo(seat);
    seat.leave((failure) => {
      const isLast = this.heard === seat;
      if (isLast) this.listenTo(undefined);
      this.answer(ack, undefined, failure);
      // The seat is still there. Another node may be able to resume it, and leave it.
      if (failure && isLast && !this.waiting) this.sendAway('moving');
    }, forNow);
  }

  /** Ends the connection so that the client resumes. Nothing that it still sends can be answered truly. */
  private sendAway(how: 'moving' | 'lost'): void {
    this.farewell ??= 'drop';
    if (how === 'lost') this.socket.cut();
    else {
      this.socket.send(packetOf('moving'));
      this.socket.close();
    }
  }

  private listenTo(seat: RoomLink | undefined): void {
    if (this.heard) this.heard.socket = undefined;
    if (seat) seat.socket = this.socket;
    this.heard = seat;
  }

  /** Never rejects. */
  private async issueIce({ seating }: RoomLink, ack: Ack): Promise<void> {
    try {
      const { usage, hostname } = this.quota;
      usage.take('ice');
      const member = { playerId: seating.welcome.playerId, inPublicRoom: seating.isPublic, hostname };
      this.answer(ack, await this.services.ice.forMember(member));
    } catch (error) {
      this.fail(error, ack);
    }
  }

  /** A client that goes on purpose gives up its seat; otherwise the seat waits for a resume. */
  disconnected(onPurpose: boolean): void {
    const farewell = onPurpose ? 'leave' : 'drop';
    this.farewell = farewell;
    this.watches.stop();
    // Even a deliberate end may be a move to another node.
    void this.queue.leave(true);
    const seat = this.setSeat(undefined);
    if (seat) this.sayFarewell(seat, farewell);
  }

  /** Deferred, because a socket can be cut while its room is in the middle of a broadcast. */
  private sayFarewell(seat: RoomLink, farewell: 'leave' | 'drop'): void {
    queueMicrotask(() => (farewell === 'leave' ? seat.leave() : seat.membership.run({ type: 'drop' })));
  }

  /** Returns the previous one. The idle timer runs while the session is in no room. */
  private setSeat(seat: RoomLink | undefined): RoomLink | undefined {
    const previous = this.seat;
    this.listenTo(seat);
    this.seat = seat;
    if (seat || this.farewell) {
      clearTimeout(this.idleTimer);
      this.idleTimer = undefined;
    } else this.idleTimer ??= setTimeout(() => this.idled(), this.services.config.idleSeconds * 1000);
    return previous;
  }

  private idled(): void {
    const isBusy = this.waiting || this.accountCalls > 0 || this.queue.isSearching || !this.watches.isEmpty;
    if (isBusy) this.idleTimer?.refresh();
    else this.socket.dismiss();
  }

  private answer(ack: Ack, fields?: object, refusal?: Refusal): void {
    if (refusal) this.refuse(refusal, ack);
    else ack?.({ ok: true, ...fields });
  }

  private answerWhen(work: Promise<unknown>, ack: Ack): void {
    work.then((fields) => this.answer(ack, fields as object)).catch((error) => this.fail(error, ack));
  }

  private fail(error: unknown, ack: Ack): void {
    this.refuse(refusalOf(error, this.services.log), ack);
  }

  private refuse(error: Refusal, ack: Ack): void {
    this.services.metrics.refused(error.code);
    if (ack) ack({ ok: false, error });
    else this.socket.send(packetOf('refused', error));
    if (!this.quota.countRefusal()) this.socket.cut();
  }
}
