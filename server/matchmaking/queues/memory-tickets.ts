import { KEEP_TICKET_MS, type StoredTicket, type TicketStore, type TicketTable } from './ticket-store.js';

class MemoryTable implements TicketTable {
  private readonly tickets = new Map<string, StoredTicket>();
  private readonly changed = new Map<string, StoredTicket>();
  /** When each ticket that no search holds is forgotten, soonest first. */
  private readonly expiries = new Map<string, number>();
  private version = 0;

  async get(id: string): Promise<StoredTicket | undefined> {
    for (const [old, expiry] of this.expiries) {
      if (expiry > Date.now()) break;
      this.expiries.delete(old);
      this.tickets.delete(old);
    }
    return this.tickets.get(id);
  }

  async swap(tickets: StoredTicket[]): Promise<number> {
    if (tickets.some(({ id, version }) => (this.tickets.get(id)?.version ?? 0) !== version)) return 0;
    const version = ++this.version;
    for (const ticket of tickets) {
      const { id, node } = ticket;
      const stored = { ...ticket, version };
      this.tickets.set(id, stored);
      this.changed.set(id, stored);
      this.expiries.delete(id);
      if (!node) this.expiries.set(id, Date.now() + KEEP_TICKET_MS);
    }
    return version;
  }

  async changes(): Promise<StoredTicket[]> {
    const changes = [...this.changed.values()];
    this.changed.clear();
    return changes;
  }
}

/** The tickets of a server that is one process. */
export class MemoryTickets implements TicketStore {
  readonly node = 'here';
  private readonly tables = new Map<string, MemoryTable>();

  now(): number {
    return Date.now();
  }

  async livingNodes(): Promise<string[]> {
    return [this.node];
  }

  open(queue: string): TicketTable {
    const table = this.tables.get(queue) ?? new MemoryTable();
    this.tables.set(queue, table);
    return table;
  }
}
