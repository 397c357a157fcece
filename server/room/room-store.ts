import type { AccountEffect } from '../accounts/types.js';

type Unnumbered<Effect> = Effect extends unknown ? Omit<Effect, 'number' | 'at'> : never;
export type NewAccountEffect = Unnumbered<AccountEffect>;

/**
 * Where a room's changes are kept safe before anyone hears of them. The callbacks of `commit` and `append` run in the
 * order of the calls. Their promises reject if the room leaves this node first, and may be left unawaited.
 */
export interface RoomStore {
  /** False while the room may be another node's without this one knowing it. */
  readonly holdsLease: boolean;
  /** Runs `change` now, or once the lease is held again. What it changed is stored with the next checkpoint. */
  update(change: () => void): void;
  /** Stores the whole room at once, and calls `then`. */
  commit(then?: () => void): Promise<void>;
  /** Stores only the new callbacks, which costs far less, and calls `then`. */
  append(then?: () => void): Promise<void>;
  /** Has it applied exactly once, after the next checkpoint. */
  enqueue(effect: NewAccountEffect): void;
}

/** How a stored room is found, and for how long. */
export interface Listing {
  /** How long it is worth keeping if its node vanishes now. */
  keepMs: number;
  /** The keys beside its first that lead to it. */
  aliases: string[];
  /** Whether it is among the public rooms. */
  isListed: boolean;
  /** For a room of quick play. */
  offer?: { pool: string; freeSeats: number } | undefined;
  /** Who made it, if it is lasting. */
  creator?: string | undefined;
  /** It is lasting, and empty. */
  isDormant?: boolean | undefined;
  /** Set if it must run though no one asks for it: when it next has work, in milliseconds since 1970. */
  dueAt?: number | undefined;
  /** No node runs it until then. */
  isAsleep?: boolean;
}
