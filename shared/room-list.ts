// How a list of rooms is kept up to date: the server sends changes, and a client applies them.
import type { RoomSummary } from './room-types.js';

export interface RoomChanges {
  /** Whose list it is. Null for that of all games. */
  game: string | null;
  /** Whole summaries. Each replaces any with its id. */
  added: RoomSummary[];
  /** A room's id, and its fields that have a new value. */
  changed: (Partial<RoomSummary> & { id: string })[];
  /** Ids. */
  removed: string[];
}

/** Undefined if nothing has changed. */
export function changesBetween(
  before: RoomSummary[],
  after: RoomSummary[],
): Omit<RoomChanges, 'game'> | undefined {
  const left = new Map(before.map((room) => [room.id, room]));
  const added: RoomChanges['added'] = [];
  const changed: RoomChanges['changed'] = [];
  for (const room of after) {
    const old = left.get(room.id);
    left.delete(room.id);
    if (!old || Object.keys(old).some((name) => !Object.hasOwn(room, name))) {
      added.push(room);
      continue;
    }
    const fields = Object.entries(room).filter(
      ([name, value]) => value !== old[name] && JSON.stringify(value) !== JSON.stringify(old[name]),
    );
    if (fields.length > 0) changed.push({ ...Object.fromEntries(fields), id: room.id });
  }
  return added.length + changed.length + left.size > 0
    ? { added, changed, removed: [...left.keys()] }
    : undefined;
}

/** The new list, fullest first. Equally full rooms keep their order. */
export function applyChanges(rooms: RoomSummary[], changes: Omit<RoomChanges, 'game'>): RoomSummary[] {
  const byId = new Map(rooms.map((room) => [room.id, room]));
  for (const id of changes.removed) byId.delete(id);
  for (const room of changes.added) byId.set(room.id, room);
  for (const fields of changes.changed)
    byId.set(fields.id, { ...byId.get(fields.id), ...fields } as RoomSummary);
  return [...byId.values()].sort((a, b) => b.players - a.players);
}
