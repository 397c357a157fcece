import type { Refusal } from '../../shared/errors.js';
import type { LeaveReason } from '../game/context.js';
import { packetOf } from '../replication/packet.js';
import type { Arrival } from '../simulation/commands.js';
import { hookPlayerOf } from './hook-room.js';
import { type Identity, isSamePerson } from './identity.js';
import type { Member } from './member.js';
import type { Callbacks } from './messages/callbacks.js';
import { announcePeers } from './messages/mesh.js';
import { noteSeat } from './play/account-effects.js';
import type { GameLoop } from './play/game-loop.js';
import { DAY_MS } from './record.js';
import type { RoomScope } from './scope.js';
import type { Seat } from './seat.js';
import type { Subscriber } from './subscriber.js';

const LONGEST_TIMER_MS = 2 ** 31 - 1;

/** Members coming, dropping, returning and going: it keeps the seats, the game and the other members in step. */
export class Presence {
  /** Set while the game hears of a leave, which may close the room. That one's `leave` hook must still come first. */
  tellOfLeaver: (() => void) | undefined;
  /** While a match begins: how many of its players have yet to be added. */
  seatsToFill = 0;

  constructor(
    private readonly room: RoomScope,
    private readonly loop: GameLoop,
    private readonly callbacks: Callbacks,
    /** A seat was removed, and the game has heard. */
    private readonly vacated: (reason: LeaveReason) => void,
  ) {}

  /** Throws the game's refusal. `onAdmitted` runs before the game's `join`. */
  add(seat: Seat, { data, account, level, ignoresLock }: Partial<Arrival>, onAdmitted?: () => void): Member {
    const { id: playerId, name, user, team, isBot } = seat;
    const arrival = { playerId, name, user, team, isBot, account, data, level, ignoresLock };
    const asTeam = (): Partial<Arrival> =>
      this.seatsToFill > 0 ? { moreToCome: true, ignoresLock: true } : {};
    if (!seat.spectator) this.loop.run({ type: 'admit', ...arrival, ...asTeam() });
    if (this.seatsToFill > 0) this.seatsToFill -= 1;
    const { access, members } = this.room;
    const isSame = (other: Identity): boolean => isSamePerson(other, seat);
    const earlier = members.seats.find(isSame) ?? access.departed.findLast(isSame);
    const firstId = earlier?.firstId ?? earlier?.id;
    const member = members.add({ ...seat, firstId, since: this.callbacks.backlog.last });
    noteSeat(seat, this.room);
    onAdmitted?.();
    if (!seat.spectator) this.loop.run({ type: 'join', ...arrival, ...asTeam() });
    return member;
  }

  /** Returns the subscriber that the member had. */
  connect(member: Member, subscriber: Subscriber): Subscriber | undefined {
    const { expected, members, store } = this.room;
    if (member.seat.away) store.update(() => member.setAway(undefined));
    if (member.seat.out) store.update(() => member.setOut(undefined));
    expected.delete(member);
    expected.startCountdown();
    return members.connect(member, subscriber);
  }

  /** The member's connection is lost. Its seat is held, and the game hears `away`. */
  drop(member: Member): void {
    const { members } = this.room;
    this.hold(member);
    // The creator has closed one of two tabs.
    const other = member.seat.isCreator && members.host === member.seat.id ? members.creator : undefined;
    if (other?.subscriber) {
      members.passHost(other.seat.id);
      this.room.announce();
    }
    this.tellGameAway(member);
  }

  /** How long a seat that waits for days does so. Undefined for any other. */
  keepMsOf({ account, spectator }: Seat): number | undefined {
    const days = this.loop.game.room?.keepDays;
    return days && account && !spectator ? days * DAY_MS : undefined;
  }

  /** The member is on its way to another node, so the game hears `away` only if it doesn't arrive. */
  expect(member: Member): void {
    const { expected, members } = this.room;
    this.hold(member);
    expected.add(member);
    if (members.subscribers.length > 0) expected.startCountdown();
  }

  /** For a room that has come from a checkpoint. */
  holdAll(): void {
    for (const member of this.room.members.byId.values()) {
      const { away, spectator, isAwayInGame, isBot } = member.seat;
      if (isBot) continue;
      this.hold(member);
      if (!(spectator ? away : isAwayInGame)) this.room.expected.add(member);
    }
  }

  tellGameAway(member: Member): void {
    const { seat } = member;
    const isHeld = this.room.isOpen && this.room.members.has(member) && !member.subscriber;
    if (!isHeld || seat.spectator || seat.isAwayInGame) return;
    member.setAwayInGame(true);
    this.loop.run({ type: 'away', playerId: seat.id });
  }

  tellGameBack(member: Member): void {
    if (!member.seat.isAwayInGame) return;
    member.setAwayInGame(false);
    this.loop.run({ type: 'back', playerId: member.seat.id });
  }

  /** Takes the seat away. `done` runs when that is stored and told. */
  remove(member: Member, reason: LeaveReason, refusal?: Refusal, done?: () => void): Promise<void> {
    const { room } = this;
    const { members } = room;
    const { seat, subscriber } = member;
    members.delete(member);
    room.expected.delete(member);
    if (refusal && !seat.isBot) room.access.noteRemoval(seat, refusal);
    // It may yet be banned, muted, or named in a report.
    const mayBeNamed = room.isHosted || seat.published > 0 || seat.firstId;
    if (mayBeNamed || [seat, ...members.seats].some(({ account }) => account))
      room.access.noteDeparture(seat, room.common.maxPlayers);
    noteSeat(seat, room);
    const wasHost = members.host === seat.id;
    // In a lasting room the role waits for the creator: whoever happened to be next could end the link for good.
    if (wasHost) members.passHost(room.common.lasting ? (members.creator?.seat.id ?? null) : members.heir());
    let isTold = !!seat.isBot;
    const tellHooks = (): void => {
      if (!isTold)
        room.context.hooks.tell('leave', { room: room.handle, player: hookPlayerOf(seat), reason });
      isTold = true;
    };
    // The game's `leave` may remove a bot in turn.
    if (!seat.isBot) this.tellOfLeaver = tellHooks;
    if (!seat.spectator) this.loop.run({ type: 'leave', playerId: seat.id, reason });
    if (!seat.isBot) this.tellOfLeaver = undefined;
    const told = room.store.commit(() => {
      if (refusal) subscriber?.end({ code: refusal.code, message: refusal.message });
      if (!seat.spectator) members.tellAll(packetOf('player left', { id: seat.id }));
      if (seat.peer) announcePeers(members);
      if (wasHost && room.isOpen) room.announce();
      tellHooks();
      done?.();
    });
    // The room went before that was stored, so the seat may be there at its next node.
    told.catch(() => subscriber?.end('lost'));
    if (room.isOpen && !seat.isBot) this.vacated(reason);
    return told;
  }

  /** Holds its seat. */
  hold(member: Member): void {
    const { room } = this;
    const { seat } = member;
    const holdMs = this.keepMsOf(seat) ?? room.context.config.resumeSeconds * 1000;
    const until = Math.max(seat.away?.until ?? Date.now() + holdMs, seat.out?.until ?? 0);
    room.members.connect(member, undefined);
    member.setAway({ callback: this.callbacks.delivered, die: seat.deaths, ...seat.away, until });
    const expire = (): void => {
      if (member.subscriber) return;
      if (waitMs > LONGEST_TIMER_MS) this.hold(member);
      else room.remove(member, 'timeout');
    };
    const waitMs = Math.max(0, until - Date.now());
    member.holdTimer = setTimeout(() => room.act(expire), Math.min(waitMs, LONGEST_TIMER_MS));
  }
}
