import type { Refusal } from '../../shared/errors.js';
import type { QueueStatus } from '../../shared/events.js';
import type { Player, RematchNews } from '../../shared/room-types.js';
import type { DefaultDeath, DefaultState, RoomInfo } from './defaults.js';

/** `moving`: the room is passing to another node. `closed`: this member is no longer in it. */
export type RoomStatus = 'connected' | 'reconnecting' | 'moving' | 'closed';

export interface RoomEvents<State = DefaultState, Match = unknown> {
  tick: [state: State];
  /** In a registered game, whatever its step gave to `die`. */
  die: [death: State extends DefaultState ? DefaultDeath : Record<string, unknown>];
  playerJoined: [player: Player];
  playerLeft: [player: Player];
  playerMoved: [player: Player];
  /** A player, who may be this one, took a new name or colour. */
  playerUpdated: [player: Player];
  status: [status: RoomStatus];
  /** The options, the key, the host or the replay changed. */
  info: [info: RoomInfo];
  /** More was published during a lost connection than the backlog holds. */
  missed: [count: number];
  /** The server refused something that was sent from this room. */
  refused: [error: Refusal];
  /** The game is over, and `state` is its last. `removed` follows. */
  ended: [result: unknown];
  /** After `ended`: who has come to the rematch, whenever that changes. The last has `seconds: 0`. */
  rematch: [news: Omit<RematchNews, 'roomId'>];
  /** Once a second, while this room's players wait in a queue as a party. */
  queueStatus: [status: QueueStatus];
  /** The party has left its queue with no match. */
  queueLeft: [reason: Refusal];
  /** The party's match has begun, and this is its room. One who called `queue` gets it from that instead. */
  matched: [room: Match];
  /** From the server's operator, to every room. */
  announcement: [announcement: { text: string }];
  /** Out of the room without `leave`: the room closed, the host removed this player, or the seat expired. */
  removed: [reason: Refusal];
}
