import type { RoomRecord } from '../room/record.js';

/** Gives undefined if the room has expired, or is running by now. */
export type ReadDormant = () => Promise<RoomRecord | undefined>;

/** The lasting rooms that are empty, and so run on no node. Looking at one doesn't wake it. */
export interface DormantRooms {
  /** By id. */
  list(): Promise<Map<string, ReadDormant>>;
  /** By any of its keys, which may be a dead one. */
  find(key: string): Promise<RoomRecord | undefined>;
}

export const ifDormant = (record: RoomRecord | undefined): RoomRecord | undefined =>
  record?.isDormant && record.lasting ? record : undefined;
