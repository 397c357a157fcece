export { useRoom } from './use-room.js';
export { useRoomState } from './use-room-state.js';
