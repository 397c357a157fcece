// How a subscriber gets a seat: a new one, or the one that it had.
import { type Refusal, SnakepitError } from '../../shared/errors.js';
import type { Seen, Welcome } from '../../shared/events.js';
import { noSuchRoom } from '../refusal.js';
import { packetOf } from '../replication/packet.js';
import { gameIsLocked } from '../simulation/commands.js';
import { hashNetwork } from './access.js';
import { hookPlayerOf } from './hook-room.js';
import type { Member } from './members.js';
import { LocalMembership } from './membership.js';
import { announcePeers, peersOf } from './messages/mesh.js';
import { checkNameAllowed } from './profile.js';
import type { Room } from './room.js';
import { newSeat, playerOf, proves, resumeTokenOf, type Seat, seatIdOf } from './seat.js';
import type { SeatRequest, Subscriber } from './subscriber.js';

const REPLACED: Refusal = { code: 'replaced', message: 'Your seat was taken up in another window.' };

export async function joinRoom(room: Room, asked: SeatRequest, subscriber: Subscriber): Promise<void> {
  const { key = room.key } = asked;
  room.checkOpen(key);
  const role = room.access.roleOf(key);
  if (!role && asked.resume === undefined) throw noSuchRoom(key);
  const request = role === 'watcher' ? { ...asked, spectate: true, hostKey: undefined } : asked;
  const own = ownSeat(room, request);
  if (own?.subscriber?.frames !== subscriber.frames) {
    const { members, common } = room;
    const refusal = room.loop.readView((views) =>
      views.refusalFor(subscriber, members.subscribers, common.tickRate),
    );
    if (refusal) throw refusal;
  }
  const hasHostKey = request.resume === undefined && room.access.isHostKey(request.hostKey);
  if (own && hasHostKey && !own.seat.watchKey) {
    room.members.passHost(own.seat.id);
    room.announce();
  }
  if (own) return resume(room, own, request, subscriber);

  const seat = newSeat(request, hashNetwork(request.address, room.id), role === 'watcher' ? key : undefined);
  const checkAccess = (): void => {
    room.checkOpen(key);
    // The room's maker gets in, whatever a later host has decided.
    if (!hasHostKey) room.access.checkNewcomer(seat);
  };
  checkAccess();
  checkSpace(room, seat.spectator);
  checkNameAllowed(request.name, room.context);
  const data = room.context.hooks.has('join') ? await askHooks(room, seat, request) : request.data;
  checkAccess();

  const { member, becameHost } = room.add(seat, data, hasHostKey || !!request.isCreator);
  const hostKey = request.isCreator ? room.access.issueHostKey() : undefined;
  await room.changes.committed(true, () => {
    if (!room.members.has(member)) throw new SnakepitError('join-refused', 'You were removed from the room.');
    if (!seat.spectator) room.members.tellAll(packetOf('player joined', playerOf(seat)));
    if (becameHost) room.announce();
    welcome(room, member, subscriber, { callback: seat.since, die: 0 }, hostKey);
    room.context.hooks.tell('joined', { room: room.handle, player: hookPlayerOf(seat) });
  });
}

function ownSeat(room: Room, { resume, present, spectate, name }: SeatRequest): Member | undefined {
  const proof = resume ?? present;
  const found = proof === undefined ? undefined : room.members.byId.get(seatIdOf(proof));
  const member = found && proves(proof as string, found.seat) ? found : undefined;
  if (resume !== undefined && !member) throw room.access.refusalOfResume(resume);
  const isSame = member?.seat.spectator === spectate && (name === undefined || name === member.seat.name);
  return resume !== undefined || isSame ? member : undefined;
}

function checkSpace({ members, common, context, hasPlayerSeat, loop }: Room, asSpectator: boolean): void {
  if (!asSpectator && loop.simulation.isLocked) throw gameIsLocked();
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

/** Returns the player's data, which a hook may have replaced. */
async function askHooks(room: Room, seat: Seat, { address, data }: SeatRequest): Promise<unknown> {
  const event = {
    room: room.handle,
    player: hookPlayerOf(seat),
    address,
    data,
    replace(replacement: unknown): void {
      event.data = replacement;
    },
  };
  const release = room.members.reserve(seat);
  const reason = await room.context.hooks.verdict('join', event);
  release();
  if (reason !== undefined) throw new SnakepitError('join-refused', reason);
  return event.data;
}

function resume(room: Room, member: Member, request: SeatRequest, subscriber: Subscriber): Promise<void> {
  const { seat } = member;
  return room.changes.committed(false, () => {
    if (!room.members.has(member)) throw room.access.refusalOfResume(`${seat.id}.${seat.secret}`);
    room.attendance.tellGameBack(seat);
    room.checkOpen(request.key);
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
function welcome(room: Room, member: Member, subscriber: Subscriber, seen: Seen, hostKey?: string): void {
  const { seat } = member;
  const players = room.members.seats.filter(({ spectator }) => !spectator).map(playerOf);
  const setup = { clientId: seat.id, room: room.infoFor(seat), players, peers: peersOf(room.members) };
  const setupPacket =
    room.loop.readView((views) => views.subscribe(subscriber, seat.spectator ? null : seat.id, setup)) ??
    packetOf('init setup', setup);
  if (setupPacket instanceof SnakepitError) {
    room.remove(member, 'removed', setupPacket);
    throw setupPacket;
  }
  const previous = room.attendance.connect(member, subscriber);
  const answer: Welcome = {
    playerId: seat.id,
    roomId: room.id,
    roomKey: setup.room.key,
    resume: resumeTokenOf(seat.watchKey ?? room.key, seat),
    spectator: seat.spectator,
    seen,
    published: member.arrived,
    asked: seat.asked ?? 0,
    codec: room.loop.replication?.codecFor(subscriber.frames),
    hostKey,
    name: seat.name,
    watchOnly: seat.watchKey ? true : undefined,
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
