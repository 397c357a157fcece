import type { RoomSummary } from '../../shared/room-types.js';
import type { Ending, LastingEffect } from '../room/ending.js';
import type { Entry } from '../room/messages/backlog.js';
import type { RoomRecord } from '../room/record.js';
import type { Listing } from '../room/room-store.js';

/** A room, open or closed, as its saver reads it. */
export interface Storable {
  readonly id: string;
  readonly game: string;
  /** Shares the room's live objects, so encode it at once. */
  readonly record: RoomRecord;
  readonly endings: Ending[];
  readonly backlog: { readonly last: number; readonly size: number; after(number: number): Entry[] };
  readonly listing: Listing;
  readonly summary: RoomSummary | undefined;
  /** No one is connected, and nothing runs until someone comes or a timer is due. */
  readonly isResting: boolean;
  /** Does an effect from the outbox. Rejects if it should be tried again. */
  apply(effect: LastingEffect, repeated: boolean): Promise<void>;
  /** The outbox has emptied, and that is stored. */
  drained(): void;
  fail(error: unknown): void;
  /** Another node has taken the room. */
  lost(): void;
}
