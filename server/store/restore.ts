import { getHeapStatistics } from 'node:v8';
import type { RoomContext } from '../room/context.js';
import { RETURN_MS } from '../room/expected-members.js';
import { CheckpointError, readCheckpoint, type StoredRoom, type WasStopped } from './checkpoint.js';

/** From this size on, a checkpoint may not fit the heap. */
export const LARGE_CHECKPOINT = 2 ** 20;
/** About what a text and the objects in it take together, for each of its bytes. */
const HEAP_PER_BYTE = 5;

/** A room as a back end has read it. */
export interface StoredTexts {
  checkpoint: string | Buffer;
  entries: string[];
  /** For how long no node has run it. */
  downtimeMs: number;
  wasStopped?: WasStopped | undefined;
}

export type RestoredRoom = StoredRoom & Pick<StoredTexts, 'downtimeMs'>;

/** Opens a stored room. No one could play or come back while it was down, so that time counts against none of its timers. */
export function restoreRoom(
  { checkpoint, entries, downtimeMs: unownedMs, wasStopped }: StoredTexts,
  { games, config }: Pick<RoomContext, 'games' | 'config'>,
): RestoredRoom {
  const bytes = Buffer.byteLength(checkpoint);
  if (bytes > LARGE_CHECKPOINT && bytes * HEAP_PER_BYTE > getHeapStatistics().total_available_size)
    throw new CheckpointError(`The room's ${bytes} bytes don't fit the heap. Raise --max-old-space-size.`);
  const stored = readCheckpoint(String(checkpoint), entries, games, wasStopped);
  const { wakeAt, emptyUntil, isDormant, sleepsUntil } = stored.room;
  const downtimeMs = sleepsUntil ? 0 : unownedMs;
  // Its next save would close it.
  if (bytes > config.maxRoomBytes && !isDormant)
    throw new CheckpointError(`The room's ${bytes} bytes are more than --max-room-bytes.`);

  const later = (time: number): number => Math.max(time + downtimeMs, Date.now() + RETURN_MS);
  const seats = stored.room.seats.map((seat) =>
    seat.away ? { ...seat, away: { ...seat.away, until: later(seat.away.until) } } : seat,
  );
  return {
    ...stored,
    room: {
      ...stored.room,
      seats,
      wakeAt: wakeAt && wakeAt + downtimeMs,
      emptyUntil: emptyUntil && emptyUntil + downtimeMs,
    },
    endings: stored.endings?.map((ending) => ({ ...ending, until: ending.until + downtimeMs })),
    downtimeMs,
  };
}
