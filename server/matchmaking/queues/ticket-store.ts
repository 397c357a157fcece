import type { Refusal } from '../../../shared/errors.js';
import type { Ticket } from '../match-tickets.js';
import type { TicketPlayer } from './searches.js';

/** How long a ticket that no node holds is remembered. */
export const KEEP_TICKET_MS = 120_000;

/** A ticket as the nodes share it. Old and new nodes meet in a rolling deploy, so a release may only add to this. */
export interface StoredTicket extends Ticket {
  players: (Ticket['players'][number] & TicketPlayer)[];
  /** Given by the store at each write. It is 0 for a ticket that the store doesn't have. */
  version: number;
  /** The search that sent it last, and that search's node for as long as it runs. */
  search: string;
  node?: string | undefined;
  /** Its player has left the queue, so its waited time no longer counts. */
  isCancelled?: boolean | undefined;
  /** It is taken at `at`, and gets the `key` once the room is made, or else the `refusal`. */
  match?: { id: string; at: number; key?: string; refusal?: Refusal; hasBegun?: boolean } | undefined;
}

/** One queue's tickets. */
export interface TicketTable {
  get(id: string): Promise<StoredTicket | undefined>;
  /** Writes all of these, or none if any has a newer version in the store. Resolves to their new version, or to 0. */
  swap(tickets: StoredTicket[]): Promise<number>;
  /** What has been written since the last call. The first brings every ticket. */
  changes(): Promise<StoredTicket[]>;
}

/** Where the tickets are: in this process, or where all nodes reach them. */
export interface TicketStore {
  /** This node's name. It takes a new one when it has been out of touch. */
  readonly node: string;
  /** Milliseconds since 1970, by a clock that all nodes share. */
  now(): number;
  livingNodes(): Promise<string[]>;
  open(queue: string): TicketTable;
}

/** Rewrites a ticket, trying again if another write comes between. `change` gives undefined to leave it as it is. */
export async function updateTicket(
  table: TicketTable,
  id: string,
  change: (stored: StoredTicket | undefined) => StoredTicket | undefined,
): Promise<StoredTicket | undefined> {
  for (;;) {
    const stored = await table.get(id);
    const changed = change(stored);
    if (!changed) return undefined;
    const version = await table.swap([{ ...changed, version: stored?.version ?? 0 }]);
    if (version) return { ...changed, version };
  }
}
