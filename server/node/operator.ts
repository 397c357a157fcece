import { hostname } from 'node:os';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { promisify } from 'node:util';
import { gzip } from 'node:zlib';
import type { AdminRoom, AdminRoomDetails } from '../../shared/admin-types.js';
import type { Refusal } from '../../shared/errors.js';
import { parseRoomKey } from '../../shared/room-key.js';
import type { Metrics } from '../metrics.js';
import { type Packet, packetOf } from '../replication/packet.js';
import { comparePlaces, type NodeAnswers, type NodeQuery, placeOf, type RoomQuery } from './queries.js';

const NODE = `${hostname()}:${process.pid}`;
/** An announcement lets the ticks in between after so many deliveries. */
const DELIVERIES_IN_A_ROW = 200;
export const CLOSED_BY_OPERATOR = "The server's operator closed the room.";
const REMOVED: Refusal = { code: 'kicked', message: "The server's operator removed you from the room." };
const BARRED: Refusal = { code: 'banned', message: "The server's operator barred your account." };
/** Letters whose stroke Unicode does not count as an accent. */
const STROKED: Record<string, string> = { Ø: 'O', Ł: 'L', Đ: 'D', Ħ: 'H' };

export interface OperatedRoom {
  readonly id: string;
  readonly count: { players: number; spectators: number };
  /** What a search looks through. */
  readonly names: {
    keys: (string | undefined)[];
    game: string;
    members: { id: string; name: string; user?: string | undefined; account?: string | undefined }[];
  };
  describe(): Omit<AdminRoom, 'node'>;
  details(): Omit<AdminRoomDetails, keyof AdminRoom>;
  /** The file's text. Throws if it keeps none. */
  journal(): string;
  /** Returns how many members were sent it. */
  announce(packet: Packet): number;
  /** False if there is no such member. */
  removeMember(id: string, refusal: Refusal): Promise<boolean>;
  close(message: string): Promise<void>;
}

const describe = (room: OperatedRoom): AdminRoom => ({ ...room.describe(), node: NODE });

/** Without case or accents. */
const plain = (text: string): string =>
  text
    .normalize('NFKD')
    .replace(/[\u0300-\u036f]/g, '')
    .toUpperCase()
    .replace(/[ØŁĐĦ]/g, (letter) => STROKED[letter] ?? letter);

function matcherOf(search: string): (room: OperatedRoom) => boolean {
  if (!search) return () => true;
  const typedKey = parseRoomKey(search);
  const part = plain(search) || search;
  return (room) => {
    const { keys, game, members } = room.names;
    if ((typedKey && keys.includes(typedKey)) || room.id.startsWith(search) || plain(game) === part)
      return true;
    return members.some(
      ({ id, user, account, name }) =>
        id === search || user === search || account === search || plain(name).includes(part),
    );
  };
}

/** Keeps only a page's worth in order, since sorting every room would hold up the ticks. */
function firstPage(rooms: OperatedRoom[], { search, order, after, limit }: RoomQuery): NodeAnswers['rooms'] {
  const matches = matcherOf(search);
  const page: { room: OperatedRoom; players: number; id: string }[] = [];
  let total = 0;
  for (const room of rooms) {
    if (!matches(room)) continue;
    total += 1;
    const place = placeOf(room.id, room.count.players, order);
    if (after && comparePlaces(place, after) <= 0) continue;
    const index = page.findLastIndex((other) => comparePlaces(other, place) < 0) + 1;
    if (index === limit) continue;
    page.splice(index, 0, { room, ...place });
    if (page.length > limit) page.pop();
  }
  return { rooms: page.map(({ room }) => describe(room)), total };
}

function statsOf(rooms: OperatedRoom[], metrics: Metrics): NodeAnswers['stats'] {
  const node = { name: NODE, rooms: 0, players: 0, spectators: 0 };
  for (const { count } of rooms) {
    node.rooms += 1;
    node.players += count.players;
    node.spectators += count.spectators;
  }
  return { node, samples: metrics.history.samples, queues: metrics.queues.figures() };
}

async function announce(rooms: OperatedRoom[], text: string): Promise<NodeAnswers['announce']> {
  const packet = packetOf('announcement', { text });
  let members = 0;
  let pausedAt = 0;
  for (const room of rooms) {
    members += room.announce(packet);
    if (members - pausedAt < DELIVERIES_IN_A_ROW) continue;
    pausedAt = members;
    await nextTurn();
  }
  return { members };
}

async function unseat(rooms: OperatedRoom[], account: string): Promise<NodeAnswers['unseat']> {
  const removals = rooms.flatMap((room) =>
    room.names.members
      .filter((seat) => seat.account === account)
      .map(({ id }) => room.removeMember(id, BARRED)),
  );
  // One removal may end its room, and the account's other seats there with it.
  const results = await Promise.allSettled(removals);
  return { seats: results.filter((result) => result.status === 'fulfilled' && result.value).length };
}

/** One node's answer to the operator. It is null for a query about a room that is not here. */
export async function answerQuery(
  rooms: OperatedRoom[],
  metrics: Metrics,
  query: NodeQuery,
): Promise<NodeAnswers[keyof NodeAnswers] | null> {
  if (query.type === 'stats') return statsOf(rooms, metrics);
  if (query.type === 'rooms') return firstPage(rooms, query);
  if (query.type === 'announce') return announce(rooms, query.text);
  if (query.type === 'unseat') return unseat(rooms, query.account);
  const room = rooms.find(({ id }) => id === query.id);
  if (!room) return null;
  if (query.type === 'room') return { ...describe(room), ...room.details() };
  if (query.type === 'journal') return { gzip: (await promisify(gzip)(room.journal())).toString('base64') };
  if (query.type === 'remove') return { removed: await room.removeMember(query.member, REMOVED) };
  if (query.type !== 'close') return null;
  await room.close(CLOSED_BY_OPERATOR);
  return { closed: true };
}
