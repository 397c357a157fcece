import type { RoomSummary } from '../../shared/room-types.js';
import type { CheckedOptions } from '../game/room-options.js';
import type { RoomRequest } from './room.js';
import type { RoomKind } from './room-record.js';
import type { SeatRequest, Subscriber } from './subscriber.js';

export const MOST_LISTED = 200;

/** All the rooms of a server, be that one process or many. */
export interface Directory {
  start(): Promise<void>;
  create(options: CheckedOptions, kind: RoomKind): Promise<RoomSummary>;
  /** Resolves after `subscriber.seated`. */
  join(key: string, request: SeatRequest, subscriber: Subscriber): Promise<void>;
  ask(key: string, request: RoomRequest): Promise<RoomSummary>;
  /** The public rooms, fullest first. */
  list(): Promise<RoomSummary[]>;
  /** A quick-play room that had a free seat just now, made with `options` if there was none. */
  quickPlayKey(options: () => CheckedOptions, tried: ReadonlySet<string>): Promise<string>;
  /** Closes this node's rooms, or hands them over. */
  stop(): Promise<void>;
}
