import type { RoomSummary } from '../../shared/room-types.js';
import type { CheckedOptions } from '../game/room-options.js';
import type { NodeQuestion } from '../node/queries.js';
import type { RoomKind } from '../room/record.js';
import type { RoomRequest } from '../room/requests.js';
import type { SeatRequest, Subscriber } from '../room/subscriber.js';

export const MOST_LISTED = 200;

/** All the rooms of a server, be that one process or many. A `key` is a room's own or one of its aliases. */
export interface Directory {
  /** Whether rooms are stored outside the process, as lasting ones must be. */
  readonly keepsRooms: boolean;
  start(): Promise<void>;
  create(options: CheckedOptions, kind: RoomKind): Promise<RoomSummary>;
  /** Resolves after `subscriber.seated`. */
  join(key: string, request: SeatRequest, subscriber: Subscriber): Promise<void>;
  ask(key: string, request: RoomRequest): Promise<RoomSummary>;
  /** The public rooms, of one game or of all, fullest first. */
  list(game?: string): Promise<RoomSummary[]>;
  /** The fullest room of the pool that was open just now, or a new one if there was none. */
  quickPlayKey(
    pool: string,
    makeOptions: () => Promise<CheckedOptions>,
    tried: ReadonlySet<string>,
  ): Promise<string>;
  askEveryNode(question: NodeQuestion): Promise<unknown[]>;
  /** Closes this node's rooms, or hands them over. */
  stop(): Promise<void>;
}
