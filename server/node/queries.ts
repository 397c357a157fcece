import type {
  AdminRoom,
  AdminRoomDetails,
  NodeFigures,
  QueueFigures,
  Sample,
} from '../../shared/admin-types.js';

/** Where a room stands in a list: the fullest first, then by id. */
export interface Place {
  players: number;
  id: string;
}

export interface RoomQuery {
  search: string;
  order: 'id' | 'players';
  after?: Place | undefined;
  limit: number;
}

export const placeOf = (id: string, players: number, order: RoomQuery['order']): Place => ({
  id,
  players: order === 'players' ? players : 0,
});

export const comparePlaces = (a: Place, b: Place): number =>
  b.players - a.players || (a.id < b.id ? -1 : Number(a.id > b.id));

/** What the operator's routes ask of every node. Questions and answers travel between nodes as JSON. */
export type NodeQuery =
  | { type: 'stats' }
  | ({ type: 'rooms' } & RoomQuery)
  | { type: 'room'; id: string }
  | { type: 'journal'; id: string }
  | { type: 'close'; id: string }
  | { type: 'remove'; id: string; member: string }
  | { type: 'unseat'; account: string }
  | { type: 'announce'; text: string };

export interface NodeAnswers {
  /** A node of release 0.2 has no `queues`. */
  stats: { node: NodeFigures; samples: Sample[]; queues?: QueueFigures[] };
  rooms: { rooms: AdminRoom[]; total: number };
  room: AdminRoomDetails;
  /** In base 64. Redis drops a subscriber that is sent too much at once. */
  journal: { gzip: string };
  close: { closed: true };
  remove: { removed: boolean };
  unseat: { seats: number };
  announce: { members: number };
}
