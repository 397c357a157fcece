// How a subscriber gets a seat: a new one, or the one that it had.
import { messageOf, type Refusal, SnakepitError } from '../../shared/errors.js';
import type { Seen, Welcome } from '../../shared/events.js';
import type { Place } from '../game/room-options.js';
import { hashNetwork } from '../guard/addresses.js';
import { hasCode, linkLost, movingAway, noSuchRoom } from '../refusal.js';
import { packetOf } from '../replication/packet.js';
import { type Arrival, gameIsLocked } from '../simulation/commands.js';
import { hookPlayerOf } from './hook-room.js';
import type { Entrant } from './match/gathering.js';
import type { Member } from './member.js';
import { LocalMembership } from './membership.js';
import { announcePeers, peersOf } from './messages/mesh.js';
import { checkNameAllowed, withoutKey } from './profile.js';
import { proofOf } from './resume-token.js';
import type { Room } from './room.js';
import { newSeat, playerOf, type Seat, welcomeOf } from './seat.js';
import type { SeatRequest, Subscriber } from './subscriber.js';

const REPLACED: Refusal = { code: 'replaced', message: 'Your seat was taken up in another window.' };

export async function joinRoom(room: Room, asked: SeatRequest, subscriber: Subscriber): Promise<void> {
  const { key = room.key } = asked;
  const { hooks, throttle } = room.context;
  if (throttle.mustWait(room.cpu)) await throttle.turn(room.cpu);
  room.checkOpen(key);
  const role = room.access.roleOf(key);
  // The room's creator gets in, whatever a later host has decided.
  const hasHostKey = role !== 'watcher' && asked.resume === undefined && room.access.isCreator(asked);
  if (!role && !hasHostKey && asked.resume === undefined) throw noSuchRoom(key);
  const isOwedPlace = hasHostKey && !!room.lasting && !room.members.creator?.subscriber;
  const hasNoSeat = room.freeSeats <= 0 || room.loop.simulation.isLocked;
  const request = {
    ...asked,
    name: asked.name && withoutKey(asked.name, room),
    spectate: asked.spectate || role === 'watcher' || (isOwedPlace && hasNoSeat),
  };
  const own =
    ownSeat(room, request) ?? heldSeat(room, request, role === 'watcher') ?? partySeat(room, request);
  if (own?.subscriber?.frames !== subscriber.frames) {
    const { members, common } = room;
    const refusal = room.loop.readView((views) =>
      views.refusalFor(subscriber, members.subscribers, common.tickRate),
    );
    if (refusal) throw refusal;
  }
  if (own && hasHostKey && !own.seat.watchKey) {
    own.markAsCreator();
    room.members.passHost(own.seat.id);
    room.announce();
  }
  if (own) return resume(room, own, request, subscriber);
  if (room.gathering?.lineUp)
    return room.gathering.arrive(request, (place) => entrantOf(room, place, request, subscriber));

  const seat = seatIn(room, request, role === 'watcher' ? key : undefined);
  const checkAccess = (): void => {
    room.checkOpen(key);
    if (!hasHostKey) room.access.checkNewcomer(seat, room.held.isHeldFor(seat.previousId));
  };
  checkAccess();
  checkSpace(room, request, isOwedPlace);
  checkNameAllowed(request.name, room.context);
  const isAsked = hooks.has('join') || !!seat.account;
  const arrival = isAsked ? await prepare(room, seat, request) : { data: request.data };
  checkAccess();
  // The same player has asked for the rematch twice at once.
  const twin = room.held.memberOf(seat.previousId);
  if (twin) return resume(room, twin, request, subscriber);

  const { member, becameHost } = add(room, seat, arrival, request, hasHostKey || !!request.isCreator);
  const hostKey = member.seat.isCreator ? room.access.issueHostKey(seat) : undefined;
  await room.store.commit(() => {
    if (!room.members.has(member)) throw new SnakepitError('join-refused', 'You were removed from the room.');
    if (!seat.spectator) room.members.tellAll(packetOf('player joined', playerOf(member.seat)));
    if (becameHost || seat.previousId) room.announce();
    welcome(room, member, subscriber, { callback: member.seat.since, die: 0 }, hostKey);
    hooks.tell('joined', { room: room.handle, player: hookPlayerOf(seat) });
  });
}

function seatIn({ access, id }: Room, request: SeatRequest, watchKey?: string): Seat {
  return newSeat(request, hashNetwork(request.address, access.record.salt ?? id), watchKey);
}

/** One of a queue's players. No one is told of the others' joining, since all are there from the start. */
async function entrantOf(
  room: Room,
  { team, party, color }: Place,
  request: SeatRequest,
  subscriber: Subscriber,
): Promise<Entrant> {
  const seat = seatIn(room, { ...request, team, party, color });
  checkNameAllowed(request.name, room.context);
  const arrival = await prepare(room, seat, request);
  return () => {
    const { member } = room.add(seat, arrival, false);
    return () => {
      if (!room.members.has(member))
        throw new SnakepitError('join-refused', 'You were removed from the room.');
      welcome(room, member, subscriber, { callback: 0, die: 0 });
      room.context.hooks.tell('joined', { room: room.handle, player: hookPlayerOf(seat) });
    };
  };
}

function add(
  room: Room,
  seat: Seat,
  arrival: Pick<Arrival, 'data' | 'account'>,
  request: SeatRequest,
  isOwner: boolean,
): ReturnType<Room['add']> {
  try {
    return room.add(seat, arrival, isOwner);
  } catch (error) {
    if (!request.isQuickPlay || !hasCode(error, 'join-refused')) throw error;
    // Another table may take this player. If an empty one won't, none will, and it was made in vain.
    if (room.members.count.players > room.members.bots)
      throw new SnakepitError('room-locked', messageOf(error));
    room.vacancy.closeIfDeserted();
    throw error;
  }
}

function ownSeat({ members, access, held }: Room, request: SeatRequest): Member | undefined {
  const { resume, present, attempt, spectate, name } = request;
  if (resume !== undefined) {
    const member = members.find({ proof: resume });
    if (!member) throw access.refusalOfResume(resume);
    return member;
  }
  const member = members.find({ proof: present });
  const isSame = member?.seat.spectator === spectate && (name === undefined || name === member.seat.name);
  return isSame ? member : (members.find({ attempt }) ?? held.memberOf(request.previousId));
}

/** A seat belongs to its account, which may come back for it from any device. */
function heldSeat(
  { members }: Room,
  { account, spectate }: SeatRequest,
  isWatcher: boolean,
): Member | undefined {
  if (!account) return undefined;
  const isHeld = ({ seat, subscriber }: Member): boolean =>
    seat.account === account &&
    !!seat.away &&
    !subscriber &&
    seat.spectator === spectate &&
    !!seat.watchKey === isWatcher;
  return [...members.byId.values()].find(isHeld);
}

/** One who comes back from the party's match by the key is known by the device. Its tabs share that, but not a name. */
function partySeat(
  { members }: Room,
  { device, user, account, spectate, name }: SeatRequest,
): Member | undefined {
  if (device === undefined || spectate) return undefined;
  const own = [...members.byId.values()].filter(
    ({ seat }) => seat.out && seat.device === device && seat.user === user && seat.account === account,
  );
  return own.find(({ seat }) => seat.name === name) ?? own[0];
}

function checkSpace(
  room: Room,
  { spectate, isQuickPlay, previousId }: SeatRequest,
  isOwedPlace: boolean,
): void {
  const { members, common, context, loop } = room;
  if (!spectate && loop.simulation.isLocked) throw gameIsLocked();
  const isHeld = room.held.isHeldFor(previousId) && members.count.players < common.maxPlayers;
  if (!spectate && !isHeld) room.held.checkStranger();
  if (!spectate && !isHeld && (isQuickPlay ? room.offeredSeats : room.freeSeats) <= 0) {
    throw new SnakepitError(
      'room-full',
      `This room is full (${common.maxPlayers} of ${common.maxPlayers} players).`,
    );
  }
  const places = context.config.maxSpectators + (isOwedPlace ? 1 : 0);
  if (spectate && members.count.spectators + members.reserved.spectators >= places) {
    throw new SnakepitError('room-full', 'This room has no place for another spectator.');
  }
}

/** Asks the database and the hooks, while the seat is reserved. */
async function prepare(
  room: Room,
  seat: Seat,
  request: SeatRequest,
): Promise<Pick<Arrival, 'data' | 'account'>> {
  const { accounts, hooks } = room.context;
  // For a spectator too, since that refuses a barred account.
  const id = accounts.isOn && seat.account;
  const release = room.members.reserve(seat);
  try {
    const account = id ? await (await accounts.caughtUp(id)).load(id, room.common.game) : undefined;
    return { account, data: hooks.has('join') ? await askHooks(room, seat, request) : request.data };
  } finally {
    release();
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
  const reason = await room.context.hooks.verdict('join', event);
  if (reason !== undefined) throw new SnakepitError('join-refused', reason);
  return event.data;
}

function resume(room: Room, member: Member, request: SeatRequest, subscriber: Subscriber): Promise<void> {
  const { seat } = member;
  const hostKey = seat.isCreator && request.resume === undefined ? room.access.issueHostKey(seat) : undefined;
  return room.store.append(() => {
    if (!room.members.has(member)) throw room.access.refusalOfResume(proofOf(seat));
    if (room.isMoving) throw movingAway();
    if (subscriber.isLost && member.subscriber) throw linkLost();
    room.presence.tellGameBack(member);
    // Of the creator's tabs, the role goes to one that was just reloaded, or is the only one connected.
    const isInUse = !request.seen || !room.members.creator?.subscriber;
    if (seat.isCreator && room.members.isCreatorHost && room.members.host !== seat.id && isInUse) {
      room.members.passHost(seat.id);
      room.announce();
    }
    const { delivered } = room.callbacks;
    const seen = request.seen ?? seat.away ?? { callback: delivered, die: seat.deaths };
    // A reloaded page has none of its old peer connections.
    if ((request.resume !== undefined || seat.away) && !request.seen && seat.peer) {
      member.setPeer(undefined);
      announcePeers(room.members);
    }
    welcome(
      room,
      member,
      subscriber,
      {
        callback: Math.max(seat.since, Math.min(seen.callback, delivered)),
        die: Math.min(seen.die, seat.deaths),
      },
      hostKey,
    );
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
  // A match's seat counts as one that was there before, so that it waits if this link has just been lost.
  const isReturn = !!seat.away || (!!room.match && !seat.spectator);
  const previous = room.presence.connect(member, subscriber);
  const answer: Welcome = {
    ...welcomeOf(seat, setup.room, room.key, seen),
    published: member.arrived,
    codec: room.loop.replication?.codecFor(subscriber.frames),
    hostKey,
    wakeIn: room.loop.clock.wakeIn ?? undefined,
  };
  subscriber.seated(
    { welcome: answer, isPublic: room.common.public, isReturn },
    new LocalMembership(room, member, subscriber),
  );
  subscriber.deliver(setupPacket);
  room.bots.watched();
  room.callbacks.replay(seat, subscriber, seen.callback);
  if (seat.deaths > seen.die) subscriber.deliver(packetOf('die', seat.death as object, seat.deaths));
  previous?.end(REPLACED);
}
