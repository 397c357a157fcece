import type { Refusal } from '../../shared/errors.js';
import type { Player, RoomInfo } from '../../shared/room-types.js';
import type { Death, SnakeState } from '../../shared/snake/state.js';

/** `moving`: the room is passing to another node. `closed`: the stay is over. */
export type RoomStatus = 'connected' | 'reconnecting' | 'moving' | 'closed';

export interface RoomEvents<State = SnakeState> {
  tick: [state: State];
  /** In a registered game, whatever its step gave to `die`. */
  die: [death: State extends SnakeState ? Death : Record<string, unknown>];
  playerJoined: [player: Player];
  playerLeft: [player: Player];
  playerMoved: [player: Player];
  status: [status: RoomStatus];
  /** The options, the host or the replay changed. */
  info: [info: RoomInfo];
  /** More was published during a lost link than the backlog holds. */
  missed: [count: number];
  /** The server refused something that was sent from this room. */
  refused: [error: Refusal];
  /** The stay ended without `leave`: the room closed, the host removed this player, or the seat expired. */
  removed: [reason: Refusal];
}
