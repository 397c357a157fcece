import {
  KEEP_TICKET_MS,
  type StoredTicket,
  type TicketStore,
  type TicketTable,
} from '../matchmaking/queues/ticket-store.js';
import { outOfTouch, type RedisConnection } from '../redis/connection.js';
import type { Argument } from '../redis/link.js';

/** So many tickets are read at a time, which keeps both Redis and this node's ticks from waiting. */
const PAGE = 500;

type Row = [text: string, version: string];

const ticketOf = ([text, version]: Row): StoredTicket => ({ ...JSON.parse(text), version: Number(version) });

/** The tickets of all nodes. A node reads only what has changed since it last looked. */
export class RedisTickets implements TicketStore {
  /** How far Redis's clock is ahead of this one. */
  private aheadMs = 0;

  constructor(private readonly redis: RedisConnection) {}

  get node(): string {
    return this.redis.inbox;
  }

  now(): number {
    return Date.now() + this.aheadMs;
  }

  livingNodes(): Promise<string[]> {
    return this.call('living', this.redis.keys.nodes);
  }

  open(queue: string): TicketTable {
    const keys = this.redis.keys.queue(queue);
    const read = async (name: string, ...args: Argument[]): Promise<StoredTicket[]> => {
      const [now, ...rows] = await this.call<[number, ...Row[]]>(name, ...keys, ...args);
      this.aheadMs = now - Date.now();
      return rows.map(ticketOf);
    };
    let seen = { node: this.node, version: 0 };
    return {
      get: async (id) => (await read('read_ticket', id))[0],
      swap: async (tickets) => {
        const rows = tickets.flatMap(({ version, ...ticket }) => [
          ticket.id,
          String(version),
          ticket.node ? '1' : '0',
          JSON.stringify(ticket),
        ]);
        return Number(await this.call('swap_tickets', ...keys, KEEP_TICKET_MS, rows));
      },
      changes: async () => {
        // After a break this may be another Redis, which has lost writes.
        if (seen.node !== this.node) seen = { node: this.node, version: 0 };
        const tickets = await read('changed_tickets', seen.version, PAGE, KEEP_TICKET_MS);
        seen.version = tickets.at(-1)?.version ?? seen.version;
        return tickets;
      },
    };
  }

  private call<Result>(name: string, ...args: Argument[]): Promise<Result> {
    return this.redis.call<Result>(name, ...args).catch(() => Promise.reject(outOfTouch()));
  }
}
