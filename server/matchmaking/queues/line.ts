import { setImmediate as nextTurn } from 'node:timers/promises';
import { type MatchRules, matchTicketsInSlices } from '../match-tickets.js';
import { KEEP_TICKET_MS, type StoredTicket, type TicketStore, type TicketTable } from './ticket-store.js';

/** How often a node that has searches reads what has changed. */
const READ_MS = 40;
/** With no change, matching runs this often, since a ticket's reach widens as it waits. */
const MATCH_MS = 250;
/** After a pass over more than a few tickets, matching rests for this many times as long as the pass took. */
const REST_FACTOR = 10;
const FEW_TICKETS = 100;
/** More rooms than this at once would hold up the ticks. */
const MOST_ROOMS_AT_ONCE = 8;
const SWEEP_MS = 1000;

/** A search of this node. */
export interface Follower {
  changed(ticket: StoredTicket): void;
  /** The store no longer has its ticket. */
  forgotten(): void;
}

export interface LineDuties {
  readonly rules: MatchRules;
  /** Resolves to false if no room can be made for now. */
  makeMatch(table: TicketTable, teams: StoredTicket[][]): Promise<boolean>;
  failed(error: unknown): void;
}

/**
 * This node's copy of one queue, kept up to date while the node has searches in it. Every such node matches: the store lets only
 * one of them take a ticket.
 */
export class Line {
  /** By their tickets' ids. */
  readonly followers = new Map<string, Set<Follower>>();
  /** How many players wait, on all nodes. */
  players = 0;
  private readonly held = new Map<string, StoredTicket>();
  private readonly waiting = new Map<string, StoredTicket>();
  private timer: NodeJS.Timeout | undefined;
  private readAt = performance.now();
  private reading: Promise<void> | undefined;
  private nextReading: Promise<void> | undefined;
  private hasChanged = false;
  private isMatching = false;
  private matchedAt = 0;
  private restsUntil = 0;
  private sweptAt = -Infinity;

  constructor(
    readonly store: TicketStore,
    readonly table: TicketTable,
    private readonly duties: LineDuties,
  ) {}

  /** It has been idle for so long that the store may have forgotten changes that it has not read. */
  get isStale(): boolean {
    return this.followers.size === 0 && performance.now() > this.readAt + KEEP_TICKET_MS / 2;
  }

  follow(id: string, follower: Follower): void {
    this.timer ??= setInterval(() => void this.refresh(), READ_MS);
    this.followers.set(id, (this.followers.get(id) ?? new Set()).add(follower));
  }

  unfollow(id: string, follower: Follower): void {
    const followers = this.followers.get(id);
    if (followers?.delete(follower) && followers.size === 0) this.followers.delete(id);
    if (this.followers.size > 0) return;
    clearInterval(this.timer);
    this.timer = undefined;
  }

  /** Resolves when the copy shows all that was written before the call. Never rejects. */
  refresh(): Promise<void> {
    if (this.reading) {
      this.nextReading ??= this.reading.then(() => {
        this.nextReading = undefined;
        return this.refresh();
      });
      return this.nextReading;
    }
    this.reading = this.read()
      .catch(this.duties.failed)
      .then(() => {
        this.reading = undefined;
      });
    return this.reading;
  }

  private async read(): Promise<void> {
    if (this.followers.size === 0) return;
    for (const ticket of await this.table.changes()) this.note(ticket);
    this.readAt = performance.now();
    if (performance.now() > this.sweptAt + SWEEP_MS) await this.sweep();
    const now = performance.now();
    const isDue = now >= this.restsUntil && (this.hasChanged || now > this.matchedAt + MATCH_MS);
    if (isDue && !this.isMatching) this.match().catch(this.duties.failed);
  }

  private note(ticket: StoredTicket): void {
    this.drop(ticket.id);
    if (ticket.node) this.held.set(ticket.id, ticket);
    if (ticket.node && !ticket.match) {
      this.waiting.set(ticket.id, ticket);
      this.players += ticket.players.length;
      this.hasChanged = true;
    }
    for (const follower of this.followers.get(ticket.id) ?? []) follower.changed(ticket);
  }

  private drop(id: string): void {
    this.players -= this.waiting.get(id)?.players.length ?? 0;
    this.waiting.delete(id);
    this.held.delete(id);
  }

  /** Lets go of the tickets whose nodes have died. Their players send them again through another. */
  private async sweep(): Promise<void> {
    this.sweptAt = performance.now();
    const living = new Set(await this.store.livingNodes());
    for (const ticket of this.held.values()) {
      if (living.has(ticket.node as string)) continue;
      this.drop(ticket.id);
      this.table.swap([{ ...ticket, node: undefined }]).catch(this.duties.failed);
    }
  }

  private async match(): Promise<void> {
    const start = performance.now();
    this.isMatching = true;
    this.hasChanged = false;
    try {
      const matches = await matchTicketsInSlices(
        [...this.waiting.values()],
        this.duties.rules,
        this.store.now(),
      );
      this.matchedAt = performance.now();
      const tookMs = this.waiting.size > FEW_TICKETS ? this.matchedAt - start : 0;
      this.restsUntil = this.matchedAt + tookMs * REST_FACTOR;
      while (matches.length > 0 && this.followers.size > 0) {
        const batch = matches.splice(0, MOST_ROOMS_AT_ONCE);
        const made = await Promise.all(batch.map(({ teams }) => this.makeMatch(teams)));
        if (made.includes(false)) {
          this.restsUntil = performance.now() + SWEEP_MS;
          break;
        }
        await nextTurn();
      }
    } finally {
      this.isMatching = false;
    }
  }

  private async makeMatch(teams: StoredTicket[][]): Promise<boolean> {
    const tickets = teams.flat();
    if (tickets.some((ticket) => this.waiting.get(ticket.id) !== ticket)) return true;
    const mayGoOn = await this.duties.makeMatch(this.table, teams);
    await this.refresh();
    // Taken or not, each has changed by now, unless the store has lost it or gone back to an older version.
    for (const ticket of tickets) if (this.waiting.get(ticket.id) === ticket) await this.lookUp(ticket);
    return mayGoOn;
  }

  private async lookUp(ticket: StoredTicket): Promise<void> {
    const stored = await this.table.get(ticket.id);
    if (this.waiting.get(ticket.id) !== ticket || (stored && stored.version >= ticket.version)) return;
    this.drop(ticket.id);
    for (const follower of this.followers.get(ticket.id) ?? []) follower.forgotten();
  }
}
