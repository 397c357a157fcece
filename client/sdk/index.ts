export type {
  Leaderboard,
  LeaderboardEntry,
  Match as PastMatch,
  OwnAccount,
  Rating,
} from '../../shared/account-types.js';
export { type ErrorCode, SnakepitError } from '../../shared/errors.js';
export type { ClientEvents, QueueStatus, ServerEvents } from '../../shared/events.js';
export type { FrameDecoder } from '../../shared/frames.js';
export { ReplayError } from '../../shared/replay/format.js';
export type { Ban, Member, Player, ServerInfo } from '../../shared/room-types.js';
export type { Death, Direction, Match, Point, Snake, SnakeState } from '../../shared/snake/state.js';
export {
  type Client,
  type ConnectOptions,
  connect,
  type JoinOptions,
  type QuickPlayOptions,
} from './client.js';
export type { RoomInfo, RoomOptions, RoomSummary } from './defaults.js';
export type { GameRoom } from './game-room.js';
export type { Moment, SmoothOptions } from './netcode/netcode.js';
export type { Advance } from './netcode/room-timing.js';
export type * from './peers/index.js';
export type { QueueOptions } from './queues.js';
export { type Replay, readReplay } from './replay.js';
export type { Room } from './room.js';
export type { RoomEvents, RoomStatus } from './room-events.js';
