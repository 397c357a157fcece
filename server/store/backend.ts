import type { RoomSummary } from '../../shared/room-types.js';
import type { Listing } from '../room/room-store.js';

/** What one write stores. Its texts are JSON. */
export interface Snapshot {
  /** Undefined if only callbacks, or nothing, need storing. */
  checkpoint: string | undefined;
  /** The callbacks that the store lacks. */
  entries: string[];
  /** How many of the newest callbacks are still needed. */
  backlogSize: number;
  /** It has all of the room, and replaces whatever is stored. */
  isRewrite: boolean;
  listing: Listing;
  /** With a listed room's checkpoint. */
  summary: RoomSummary | undefined;
  /** On a room's last write from this node: it goes on elsewhere, or waits for its next member. */
  release?: 'moving' | 'dormant' | 'asleep' | undefined;
}

/** One room's place on a disk or in Redis. It only writes, leases and fails. */
export interface Backend {
  readonly holdsLease: boolean;
  /** While `down`, the room plays on unstored. While `cut-off`, it may be another node's, and nothing is acknowledged. */
  readonly state: 'up' | 'down' | 'cut-off';
  /** What is stored can't be added to. */
  readonly needsRewrite: boolean;
  /** Whether it wants a write now, though nothing waits for one. */
  isDue(hasChanged: boolean, isResting: boolean): boolean;
  /** Never rejects, and calls don't overlap. `again` asks for a rewrite. It calls `onDown` if it is `down` before it ends. */
  write(snapshot: Snapshot, onDown: () => void): Promise<'ok' | 'failed' | 'again' | 'lost'>;
  /** Deletes the room. Never rejects. */
  remove(): Promise<void>;
}
