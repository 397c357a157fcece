import type { Refusal } from '../../shared/errors.js';
import type { LeaveReason } from '../game/context.js';
import { packetOf } from '../replication/packet.js';
import { hookPlayerOf } from './hook-room.js';
import type { Member } from './members.js';
import type { Callbacks } from './messages/callbacks.js';
import { announcePeers } from './messages/mesh.js';
import { RETURN_MS } from './play/clock.js';
import type { GameLoop } from './play/game-loop.js';
import type { RoomScope } from './scope.js';
import type { Seat } from './seat.js';
import type { Subscriber } from './subscriber.js';

/** What a room's life span depends on. */
interface Occupancy {
  /** A seat was removed, and the game has heard. */
  vacated(): void;
  /** That is stored and told too. */
  leaveTold(): void;
}

/** Members coming, dropping, returning and going: it keeps the seats, the game and the other members in step. */
export class Attendance {
  /** Leaves that wait for the store, which drops them if the room closes first. */
  private untoldLeaves: Set<() => void> | undefined;

  constructor(
    private readonly room: RoomScope,
    private readonly loop: GameLoop,
    private readonly callbacks: Callbacks,
    private readonly occupancy: Occupancy,
  ) {}

  /** Throws the game's refusal. */
  add(seat: Seat, data: unknown): Member {
    const arrival = { playerId: seat.id, name: seat.name, user: seat.user, data };
    if (!seat.spectator) this.loop.run({ type: 'admit', ...arrival });
    seat.since = this.callbacks.backlog.last;
    const member = this.room.members.add(seat);
    if (!seat.spectator) this.loop.run({ type: 'join', ...arrival });
    return member;
  }

  /** Returns the subscriber that the member had. */
  connect(member: Member, subscriber: Subscriber): Subscriber | undefined {
    this.room.changes.begin();
    member.seat.away = undefined;
    return this.room.members.connect(member, subscriber);
  }

  /**
   * The member's connection is gone, and its seat is held. One that is `moving` to another node should be right back,
   * so the game hears `away` only if it isn't.
   */
  hold(
    member: Member,
    why: 'lost' | 'moving',
    until = Date.now() + this.room.context.config.resumeSeconds * 1000,
  ): void {
    const { room } = this;
    const { seat } = member;
    room.members.connect(member, undefined);
    seat.away ??= { until, callback: this.callbacks.delivered, die: seat.deaths };
    const left = Math.max(0, seat.away.until - Date.now());
    const expire = (): void => {
      if (!room.isOpen || member.subscriber || !room.members.has(member)) return;
      if (why === 'moving' && left > RETURN_MS) this.hold(member, 'lost');
      else this.remove(member, 'timeout');
    };
    member.holdTimer = setTimeout(
      () => room.changes.make(expire),
      why === 'moving' ? Math.min(left, RETURN_MS) : left,
    );
    if (why === 'moving' || seat.spectator || seat.isAwayInGame) return;
    seat.isAwayInGame = true;
    this.loop.run({ type: 'away', playerId: seat.id });
  }

  /** For a room that has come from a checkpoint. Those who were connected get `until` to come back. */
  holdAll(until: number): void {
    const members = [...this.room.members.byId.values()];
    this.loop.clock.waitFor(members.filter(({ seat }) => !seat.away));
    for (const member of members) {
      const { away, spectator, isAwayInGame } = member.seat;
      this.hold(member, away && (spectator || isAwayInGame) ? 'lost' : 'moving', until);
    }
  }

  tellGameBack(seat: Seat): void {
    if (!seat.isAwayInGame) return;
    seat.isAwayInGame = undefined;
    this.loop.run({ type: 'back', playerId: seat.id });
  }

  remove(member: Member, reason: LeaveReason, refusal?: Refusal, done?: () => void): void {
    const { room } = this;
    const { members } = room;
    const { seat, subscriber } = member;
    if (!room.isOpen || !members.has(member)) return void done?.();
    members.delete(member);
    if (refusal) room.access.noteRemoval(seat, refusal);
    const wasHost = members.host === seat.id;
    // In a lasting room the role waits for the host key: whoever happened to be next could end the link for good.
    if (wasHost) members.passHost(room.common.lasting ? null : members.heir());
    const tell = (): void => {
      if (!this.untoldLeaves?.delete(tell)) return;
      if (refusal) subscriber?.end({ code: refusal.code, message: refusal.message });
      if (!seat.spectator) members.tellAll(packetOf('player left', { id: seat.id }));
      if (seat.peer) announcePeers(members);
      if (wasHost && room.isOpen) room.announce();
      room.context.hooks.tell('leave', { room: room.handle, player: hookPlayerOf(seat), reason });
      done?.();
      this.occupancy.leaveTold();
    };
    this.untoldLeaves ??= new Set();
    this.untoldLeaves.add(tell);
    if (!seat.spectator) this.loop.run({ type: 'leave', playerId: seat.id, reason });
    if (!room.isOpen) return;
    this.occupancy.vacated();
    room.changes.commit(tell, true);
  }

  /** The room is closing: the hooks hear of every seat that they have not heard the end of. */
  tellLastLeaves(): void {
    const { context, members, handle } = this.room;
    for (const tell of this.untoldLeaves ?? []) tell();
    for (const seat of members.seats)
      context.hooks.tell('leave', { room: handle, player: hookPlayerOf(seat), reason: 'room-closed' });
  }
}
