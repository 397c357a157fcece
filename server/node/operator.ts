import { hostname } from 'node:os';
import { setImmediate as nextTurn } from 'node:timers/promises';
import type { AdminRoom, AdminRoomDetails } from '../../shared/admin-types.js';
import { parseRoomKey } from '../../shared/room-key.js';
import { packetOf } from '../replication/packet.js';
import type { RoomContext } from '../room/context.js';
import type { Room } from '../room/room.js';
import { comparePlaces, type NodeAnswers, type NodeQuestion, placeOf, type RoomQuery } from './queries.js';

const NODE = `${hostname()}:${process.pid}`;
const MOST_STATE_BYTES = 2 ** 20;
/** An announcement lets the ticks in between after so many deliveries. */
const DELIVERIES_IN_A_ROW = 200;

function describe({ id, common, kind, members, loop }: Room): AdminRoom {
  const { game, maxPlayers, tickRate } = common;
  const { tick } = loop.simulation;
  const quickPlay = kind === 'quickPlay';
  return {
    id,
    game,
    public: common.public,
    quickPlay,
    ...members.count,
    maxPlayers,
    tickRate,
    tick,
    node: NODE,
  };
}

function detailsOf(room: Room): AdminRoomDetails {
  const state = JSON.stringify(room.loop.simulation.save().state) ?? 'null';
  const stateBytes = Buffer.byteLength(state);
  const members = room.members.seats.map(({ id, name, user, spectator, away }) => {
    return { id, name, user, spectator, away: !!away, host: id === room.members.host };
  });
  return {
    ...describe(room),
    options: { ...room.options },
    members,
    state: stateBytes <= MOST_STATE_BYTES ? JSON.parse(state) : null,
    stateBytes,
  };
}

function matcherOf(search: string): (room: Room) => boolean {
  if (!search) return () => true;
  const key = parseRoomKey(search);
  const part = search.toLowerCase();
  return (room) => {
    if (room.access.joinKey === key || room.id.startsWith(search) || room.common.game.toLowerCase() === part)
      return true;
    for (const { seat } of room.members.byId.values()) {
      if (seat.id === search || seat.user === search || seat.name.toLowerCase().includes(part)) return true;
    }
    return false;
  };
}

/** Keeps only a page's worth in order, since sorting every room would hold up the ticks. */
function firstPage(rooms: Iterable<Room>, { search, order, after, limit }: RoomQuery): NodeAnswers['rooms'] {
  const matches = matcherOf(search);
  const page: { room: Room; players: number; id: string }[] = [];
  let total = 0;
  for (const room of rooms) {
    if (!matches(room)) continue;
    total += 1;
    const place = placeOf(room.id, room.members.count.players, order);
    if (after && comparePlaces(place, after) <= 0) continue;
    const index = page.findLastIndex((other) => comparePlaces(other, place) < 0) + 1;
    if (index === limit) continue;
    page.splice(index, 0, { room, ...place });
    if (page.length > limit) page.pop();
  }
  return { rooms: page.map(({ room }) => describe(room)), total };
}

function statsOf(rooms: Iterable<Room>, { metrics }: RoomContext): NodeAnswers['stats'] {
  const node = { name: NODE, rooms: 0, players: 0, spectators: 0 };
  for (const { members } of rooms) {
    node.rooms += 1;
    node.players += members.count.players;
    node.spectators += members.count.spectators;
  }
  return { node, samples: metrics.history.samples };
}

async function announce(rooms: Iterable<Room>, text: string): Promise<NodeAnswers['announce']> {
  const packet = packetOf('announcement', { text });
  let members = 0;
  let pausedAt = 0;
  for (const room of [...rooms]) {
    members += room.members.subscribers.length;
    room.members.broadcast(packet);
    if (members - pausedAt < DELIVERIES_IN_A_ROW) continue;
    pausedAt = members;
    await nextTurn();
  }
  return { members };
}

async function removeMember(room: Room, id: string): Promise<NodeAnswers['remove']> {
  room.checkOpen();
  const member = room.members.byId.get(id);
  if (!member) return { removed: false };
  room.remove(member, 'removed', {
    code: 'kicked',
    message: "The server's operator removed you from the room.",
  });
  // A public room closes with its last member, which is no failure.
  await room.changes.committed(true).catch((error) => {
    if (room.isMoving) throw error;
  });
  return { removed: true };
}

/** One node's answer to the operator. It is null for a question about a room that is not here. */
export async function answerQuestion(
  rooms: ReadonlyMap<string, Room>,
  context: RoomContext,
  question: NodeQuestion,
): Promise<NodeAnswers[keyof NodeAnswers] | null> {
  if (question.type === 'stats') return statsOf(rooms.values(), context);
  if (question.type === 'rooms') return firstPage(rooms.values(), question);
  if (question.type === 'announce') return announce(rooms.values(), question.text);
  const room = [...rooms.values()].find(({ id }) => id === question.id);
  if (!room) return null;
  if (question.type === 'room') return detailsOf(room);
  if (question.type === 'remove') return removeMember(room, question.member);
  if (question.type !== 'close') return null;
  await room.closeInTurn("The server's operator closed the room.");
  return { closed: true };
}
