import type { RoomSummary } from '../../shared/room-types.js';
import type { Directory } from '../directory/directory.js';

const SHORT_LIST = 20;
const SHARED_MS = 1000;

/** Every lobby asks for the list again and again. A short one is always fresh; a long one is made once a second. */
export function roomLister(directory: Directory): (game: string | undefined) => Promise<RoomSummary[]> {
  const shared = new Map<
    string | undefined,
    { rooms: Promise<RoomSummary[]>; until: number; isLong: boolean }
  >();
  return async (game) => {
    const now = performance.now();
    let list = shared.get(game);
    if (!list?.isLong || now > list.until) {
      list = { rooms: directory.list(game), until: now + SHARED_MS, isLong: !!list?.isLong };
      shared.set(game, list);
    }
    const rooms = await list.rooms;
    list.isLong = rooms.length > SHORT_LIST;
    return rooms;
  };
}
