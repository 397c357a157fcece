export { type ErrorCode, SnakepitError } from '../../shared/errors.js';
export type { ClientEvents, ServerEvents } from '../../shared/events.js';
export type { Player, RoomInfo, RoomOptions, RoomSummary, ServerInfo } from '../../shared/room-types.js';
export type { Death, Direction, Match, Point, Snake, SnakeState } from '../../shared/snake/state.js';
export { type Client, type ConnectOptions, connect, type JoinOptions } from './client.js';
export type * from './peers/index.js';
export type { Room } from './room.js';
export type { RoomEvents, RoomStatus } from './room-events.js';
