import type { RoomSummary } from '../../shared/room-types.js';
import type { NamingRooms } from '../matchmaking/named-rooms.js';
import type { QuickPlayRooms } from '../matchmaking/quick-play.js';
import type { NodeQuery } from '../node/queries.js';
import type { NewRoom, RoomKind } from '../room/record.js';
import type { RoomRequest } from '../room/requests.js';
import type { SeatRequest, Subscriber } from '../room/subscriber.js';
import type { DormantRooms } from './dormant-rooms.js';

export const MOST_LISTED = 200;

/** All the rooms of a server, be that one process or many. A `key` is a room's own or one of its aliases. */
export interface Directory extends QuickPlayRooms, NamingRooms {
  /** Whether rooms are stored outside the process, as lasting ones must be. */
  readonly keepsRooms: boolean;
  /** Undefined where there can be no lasting rooms. */
  readonly dormant?: DormantRooms;
  start(): Promise<void>;
  /** Resolves when the room is stored. `pool` is for the kind `quickPlay`. */
  create(options: NewRoom, kind: RoomKind, pool?: string): Promise<RoomSummary>;
  /** Resolves after `subscriber.seated`. */
  join(key: string, request: SeatRequest, subscriber: Subscriber): Promise<void>;
  request(key: string, request: RoomRequest): Promise<RoomSummary>;
  /** The public rooms, of one game or of all, fullest first. */
  list(game?: string): Promise<RoomSummary[]>;
  queryEveryNode(query: NodeQuery): Promise<unknown[]>;
  /** Closes this node's rooms, or hands them over. */
  stop(): Promise<void>;
}
