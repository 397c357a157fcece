export { useLeaderboard } from './use-leaderboard.js';
export { useQueue } from './use-queue.js';
export { useRoom } from './use-room.js';
export { useRoomList } from './use-room-list.js';
export { useRoomState } from './use-room-state.js';
