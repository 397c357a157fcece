import { type Refusal, SnakepitError } from '../../shared/errors.js';
import type { Seen } from '../../shared/events.js';
import { hookPlayerOf } from './hook-room.js';
import type { LeaveReason } from './hooks.js';
import type { Member } from './members.js';
import { announcePeers, peersOf } from './mesh.js';
import type { Room } from './room.js';
import { badResume, newSeat, playerOf, proves, resumeTokenOf, type Seat, seatIdOf } from './seat.js';
import { packetOf, type SeatRequest, type Subscriber } from './subscriber.js';

const REPLACED: Refusal = { code: 'replaced', message: 'Your seat was taken up in another window.' };

/** How members come and go: join, drop, resume, leave. */
export class Door {
  /** Seats that are promised while a join hook decides. */
  private readonly promised = { players: 0, spectators: 0 };

  constructor(private readonly room: Room) {}

  get hasPlayerSeat(): boolean {
    return this.room.members.players + this.promised.players < this.room.common.maxPlayers;
  }

  get isDeciding(): boolean {
    return this.promised.players + this.promised.spectators > 0;
  }

  async join(request: SeatRequest, link: Subscriber): Promise<void> {
    const { room } = this;
    room.checkOpen();
    const own = this.ownSeat(request);
    if (own?.link?.frames !== link.frames) room.play.checkJsonFrames(link);
    if (own) return this.resume(own, request, link);
    this.checkSpace(request.spectate);
    const seat = newSeat(request);
    if (room.context.hooks.has('join')) await this.askHooks(seat, request.address);
    room.checkOpen();

    seat.since = room.callbacks.backlog.last;
    const member = room.members.add(seat);
    if (!seat.spectator)
      room.play.call((game, state) => game.join?.(state, { id: seat.id, name: seat.name }));
    room.checkOpen();
    const becameHost = room.occupied(seat);
    await room.committed(true, () => {
      if (!room.members.has(member))
        throw new SnakepitError('join-refused', 'You were removed from the room.');
      if (!seat.spectator) room.play.tellAll(packetOf('player joined', playerOf(seat)));
      if (becameHost) room.announce();
      this.connect(member, link, { callback: seat.since, die: 0 });
      room.context.hooks.tell('joined', { room: room.handle, player: hookPlayerOf(seat) });
    });
  }

  /** The link is lost: the seat is held, and its snake moves on. */
  drop(member: Member): void {
    const { config } = this.room.context;
    this.hold(member, Date.now() + config.resumeSeconds * 1000);
  }

  /** The room waits for it, so that it misses no tick on its way to another node. */
  stepOut(member: Member): void {
    const { link } = member;
    this.drop(member);
    this.room.play.waitFor([member]);
    link?.end('moving');
  }

  hold(member: Member, until: number): void {
    const { seat } = member;
    this.room.members.setLink(member, undefined);
    seat.away ??= { until, callback: this.room.callbacks.delivered, die: seat.deaths };
    member.holdTimer = setTimeout(
      () => this.remove(member, 'timeout'),
      Math.max(0, seat.away.until - Date.now()),
    );
    this.room.isChanged = true;
  }

  leave(member: Member, done: () => void): void {
    this.room.members.setLink(member, undefined);
    this.room.callbacks.afterPublishes(member, () => this.remove(member, 'left', undefined, done));
  }

  remove(member: Member, reason: LeaveReason, refusal?: Refusal, done?: () => void): void {
    const { room } = this;
    const { seat, link } = member;
    if (!room.isOpen || !room.members.has(member)) {
      done?.();
      return;
    }
    room.members.delete(member);
    if (!seat.spectator) room.play.call((game, state) => game.leave?.(state, seat.id));
    const hostChanged = room.vacated(seat);
    room.store.commit(() => {
      if (refusal) link?.end({ code: refusal.code, message: refusal.message });
      if (!seat.spectator) room.play.tellAll(packetOf('player left', { id: seat.id }));
      if (seat.peer) announcePeers(room.members);
      if (hostChanged) room.announce();
      room.context.hooks.tell('leave', { room: room.handle, player: hookPlayerOf(seat), reason });
      done?.();
      room.closeIfDeserted();
    }, true);
  }

  private ownSeat({ resume, present, spectate, name }: SeatRequest): Member | undefined {
    const proof = resume ?? present;
    const found = proof === undefined ? undefined : this.room.members.byId.get(seatIdOf(proof));
    const member = found && proves(proof as string, found.seat) ? found : undefined;
    if (resume !== undefined && !member) throw badResume();
    const isSame = member?.seat.spectator === spectate && (name === undefined || name === member.seat.name);
    return resume !== undefined || isSame ? member : undefined;
  }

  private checkSpace(asSpectator: boolean): void {
    const { members, common, context } = this.room;
    if (!asSpectator && !this.hasPlayerSeat) {
      throw new SnakepitError(
        'room-full',
        `This room is full (${common.maxPlayers} of ${common.maxPlayers} players).`,
      );
    }
    if (asSpectator && members.spectators + this.promised.spectators >= context.config.maxSpectators) {
      throw new SnakepitError('room-full', 'This room has no place for another spectator.');
    }
  }

  private async askHooks(seat: Seat, address: string): Promise<void> {
    const kind = seat.spectator ? 'spectators' : 'players';
    let reason: string | undefined;
    const refuse = (why = 'The server refused to let you in.'): void => {
      reason = String(why);
    };
    this.promised[kind] += 1;
    const event = { room: this.room.handle, player: hookPlayerOf(seat), address, refuse };
    const ran = await this.room.context.hooks.ask('join', event, () => reason !== undefined);
    this.promised[kind] -= 1;
    if (!ran) reason = 'The server could not check whether you may join.';
    if (reason !== undefined) throw new SnakepitError('join-refused', reason);
  }

  private resume(member: Member, request: SeatRequest, link: Subscriber): Promise<void> {
    const { room } = this;
    const { seat } = member;
    return room.committed(false, () => {
      if (!room.members.has(member)) throw badResume();
      const { delivered } = room.callbacks;
      const seen = request.seen ?? seat.away ?? { callback: delivered, die: seat.deaths };
      // A reloaded page has none of its old peer connections.
      if (request.resume !== undefined && !request.seen && seat.peer) {
        seat.peer = undefined;
        announcePeers(room.members);
      }
      this.connect(member, link, {
        callback: Math.max(seat.since, Math.min(seen.callback, delivered)),
        die: Math.min(seen.die, seat.deaths),
      });
    });
  }

  private connect(member: Member, link: Subscriber, seen: Seen): void {
    const { room } = this;
    const { seat } = member;
    const players = room.members.seats.filter(({ spectator }) => !spectator).map(playerOf);
    const setup = room.play.setupPacket({
      clientId: seat.id,
      room: room.info,
      players,
      peers: peersOf(room.members),
    });
    const previous = room.members.setLink(member, link);
    seat.away = undefined;
    room.isChanged = true;
    const welcome = {
      playerId: seat.id,
      roomId: room.id,
      roomKey: room.key,
      resume: resumeTokenOf(room.key, seat),
      spectator: seat.spectator,
      seen,
      published: member.arrived,
    };
    link.seated({ welcome, isPublic: room.common.public }, room.membershipOf(member, link));
    link.deliver(setup);
    room.callbacks.replay(seat, link, seen.callback);
    if (seat.deaths > seen.die) link.deliver(packetOf('die', seat.death as object, seat.deaths));
    previous?.end(REPLACED);
  }
}
