import type { QueueRequest } from '../../shared/events.js';
import type { RunningSearch } from '../matchmaking/queues/searches.js';
import { randomId } from '../random-id.js';
import { type Packet, packetOf } from '../replication/packet.js';
import type { Services } from '../services.js';
import type { SessionAccount } from './session-account.js';

/** One socket's own ticket. A party's is with the party's room. */
export class SessionQueue {
  /** `search` comes when the socket's account is known. */
  private present: { ticket: string; search?: RunningSearch } | undefined;

  constructor(
    private readonly services: Services,
    private readonly account: SessionAccount,
    private readonly send: (packet: Packet) => void,
  ) {}

  get isSearching(): boolean {
    return !!this.present;
  }

  /** A ticket that this socket holds already stays as it is. Any other takes its place. */
  async enter(request: QueueRequest, user: string | undefined): Promise<{ ticket: string }> {
    const { game, queue, bots = false, ticket = randomId(16) } = request;
    const tellFound = (room: string): void => this.send(packetOf('match found', { room, attempt: ticket }));
    if (this.present?.ticket === ticket) {
      const { search } = this.present;
      await search?.entered;
      if (search?.found) tellFound(search.found);
      return { ticket };
    }
    const left = this.leave(false);
    const own: SessionQueue['present'] = { ticket };
    const end = (): void => {
      if (this.present === own) this.present = undefined;
    };
    this.present = own;
    try {
      const [account] = await Promise.all([this.account.idFor(user), left]);
      if (this.present !== own) return { ticket };
      own.search = this.services.queues.start(
        {
          id: `alone ${ticket}`,
          game,
          queue,
          wantsBots: bots,
          players: [{ attempt: ticket, account, user }],
        },
        {
          status: (status) => this.send(packetOf('queue status', status)),
          found: tellFound,
          began: end,
          left: (refusal) => {
            end();
            this.send(packetOf('queue left', { ...refusal, ticket }));
          },
        },
      );
      await own.search.entered;
      return { ticket };
    } catch (error) {
      end();
      throw error;
    }
  }

  /** With `forNow`, the ticket keeps its waited time. Never rejects. */
  async leave(forNow: boolean): Promise<void> {
    const search = this.present?.search;
    this.present = undefined;
    await search?.stop(forNow);
  }
}
