// The queues, as a session or a party's room sees them.
import type { Refusal } from '../../../shared/errors.js';
import type { QueueStatus } from '../../../shared/events.js';

export interface TicketPlayer {
  /** The secret that this player joins the match with. */
  attempt: string;
  account?: string | undefined;
  user?: string | undefined;
  /** The resume token of its seat in the party's room, and its colour there. */
  party?: string | undefined;
  color?: number | undefined;
}

export interface TicketRequest {
  /** A ticket that comes again under its id keeps its waited time, and its match if it has one. */
  id: string;
  game: string | undefined;
  queue: string;
  wantsBots: boolean;
  players: TicketPlayer[];
}

export interface SearchListener {
  status(status: QueueStatus): void;
  /** The players are to join this room. If the match is called off, the search goes on by itself. */
  found(key: string): void;
  wentBack?(): void;
  /** Either of these ends the search. After `unavailable`, the ticket may be sent again. */
  began(key: string): void;
  left(refusal: Refusal): void;
}

export interface RunningSearch {
  /** The room that its players are to join now. */
  readonly found: string | undefined;
  /** Resolves when the ticket is in the queue. After a rejection, the listener hears nothing. */
  readonly entered: Promise<void>;
  /** Calls its match off, unless that has begun. With `forNow`, the ticket keeps its waited time. Never rejects. */
  stop(forNow: boolean): Promise<void>;
}

/** With neither, the match is off, and this ticket is not to blame. */
export interface MatchOutcome {
  hasBegun?: boolean;
  refusal?: Refusal | undefined;
}

export interface Searches {
  /** Throws if the queue can't take this ticket. */
  check(request: TicketRequest): void;
  start(request: TicketRequest, listener: SearchListener): RunningSearch;
  /** Waits until that room's match begins or is called off. With `giveUp`, this ticket calls it off. */
  outcome(key: string, ticket: string, giveUp?: boolean): Promise<MatchOutcome>;
}
