// How a subscriber gets a seat: a new one, or the one that it had.
import { type Refusal, SnakepitError } from '../../shared/errors.js';
import type { Seen } from '../../shared/events.js';
import { packetOf } from '../replication/packet.js';
import { hookPlayerOf } from './hook-room.js';
import type { Member } from './members.js';
import { LocalMembership } from './membership.js';
import { announcePeers, peersOf } from './mesh.js';
import type { Room } from './room.js';
import { badResume, newSeat, playerOf, proves, resumeTokenOf, type Seat, seatIdOf } from './seat.js';
import type { SeatRequest, Subscriber } from './subscriber.js';

const REPLACED: Refusal = { code: 'replaced', message: 'Your seat was taken up in another window.' };

export async function joinRoom(room: Room, request: SeatRequest, subscriber: Subscriber): Promise<void> {
  room.checkOpen();
  const own = ownSeat(room, request);
  if (own?.subscriber?.frames !== subscriber.frames) {
    const { members, common } = room;
    const refusal = room.loop.readView((views) =>
      views.refusalFor(subscriber, members.subscribers, common.tickRate),
    );
    if (refusal) throw refusal;
  }
  if (own) return resume(room, own, request, subscriber);
  checkSpace(room, request.spectate);
  const seat = newSeat(request);
  if (room.context.hooks.has('join')) await askHooks(room, seat, request.address);
  room.checkOpen();

  const { member, becameHost } = room.add(seat);
  await room.changes.committed(true, () => {
    if (!room.members.has(member)) throw new SnakepitError('join-refused', 'You were removed from the room.');
    if (!seat.spectator) room.tellAll(packetOf('player joined', playerOf(seat)));
    if (becameHost) room.announce();
    welcome(room, member, subscriber, { callback: seat.since, die: 0 });
    room.context.hooks.tell('joined', { room: room.handle, player: hookPlayerOf(seat) });
  });
}

function ownSeat(room: Room, { resume, present, spectate, name }: SeatRequest): Member | undefined {
  const proof = resume ?? present;
  const found = proof === undefined ? undefined : room.members.byId.get(seatIdOf(proof));
  const member = found && proves(proof as string, found.seat) ? found : undefined;
  if (resume !== undefined && !member) throw badResume();
  const isSame = member?.seat.spectator === spectate && (name === undefined || name === member.seat.name);
  return resume !== undefined || isSame ? member : undefined;
}

function checkSpace({ members, common, context, hasPlayerSeat }: Room, asSpectator: boolean): void {
  if (!asSpectator && !hasPlayerSeat) {
    throw new SnakepitError(
      'room-full',
      `This room is full (${common.maxPlayers} of ${common.maxPlayers} players).`,
    );
  }
  if (asSpectator && members.count.spectators + members.reserved.spectators >= context.config.maxSpectators) {
    throw new SnakepitError('room-full', 'This room has no place for another spectator.');
  }
}

async function askHooks(room: Room, seat: Seat, address: string): Promise<void> {
  const kind = seat.spectator ? 'spectators' : 'players';
  let reason: string | undefined;
  const refuse = (why = 'The server refused to let you in.'): void => {
    reason = String(why);
  };
  room.members.reserved[kind] += 1;
  const event = { room: room.handle, player: hookPlayerOf(seat), address, refuse };
  const ran = await room.context.hooks.ask('join', event, () => reason !== undefined);
  room.members.reserved[kind] -= 1;
  if (!ran) reason = 'The server could not check whether you may join.';
  if (reason !== undefined) throw new SnakepitError('join-refused', reason);
}

function resume(room: Room, member: Member, request: SeatRequest, subscriber: Subscriber): Promise<void> {
  const { seat } = member;
  return room.changes.committed(false, () => {
    if (!room.members.has(member)) throw badResume();
    const { delivered } = room.callbacks;
    const seen = request.seen ?? seat.away ?? { callback: delivered, die: seat.deaths };
    // A reloaded page has none of its old peer connections.
    if (request.resume !== undefined && !request.seen && seat.peer) {
      seat.peer = undefined;
      announcePeers(room.members);
    }
    welcome(room, member, subscriber, {
      callback: Math.max(seat.since, Math.min(seen.callback, delivered)),
      die: Math.min(seen.die, seat.deaths),
    });
  });
}

/** Connects the member, and sends it the room as it is now and all that it missed since `seen`. */
function welcome(room: Room, member: Member, subscriber: Subscriber, seen: Seen): void {
  const { seat } = member;
  const players = room.members.seats.filter(({ spectator }) => !spectator).map(playerOf);
  const setup = { clientId: seat.id, room: room.info, players, peers: peersOf(room.members) };
  const setupPacket =
    room.loop.readView((views) => views.setupPacket(setup)) ?? packetOf('init setup', setup);
  const previous = room.connect(member, subscriber);
  const answer = {
    playerId: seat.id,
    roomId: room.id,
    roomKey: room.key,
    resume: resumeTokenOf(room.key, seat),
    spectator: seat.spectator,
    seen,
    published: member.arrived,
  };
  subscriber.seated(
    { welcome: answer, isPublic: room.common.public },
    new LocalMembership(room, member, subscriber),
  );
  subscriber.deliver(setupPacket);
  room.callbacks.replay(seat, subscriber, seen.callback);
  if (seat.deaths > seen.die) subscriber.deliver(packetOf('die', seat.death as object, seat.deaths));
  previous?.end(REPLACED);
}
