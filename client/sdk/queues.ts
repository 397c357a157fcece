import { type Refusal, SnakepitError } from '../../shared/errors.js';
import type { JoinRequest, MatchFound, QueueRequest, QueueStatus } from '../../shared/events.js';
import { randomId } from './device.js';
import { callGuarded } from './emitter.js';
import { toJson } from './json.js';
import { ignore, sleep } from './promises.js';
import { offline, type ServerConnection, type ServerMessage, toError } from './server-connection.js';
import type { SignIn } from './sign-in.js';
import { onEveryConnection, PASSING_FAILURES } from './watch.js';

const RETRY_MS = 500;
/** After these, the server says what becomes of the ticket. */
const CALLED_OFF = ['match-off', 'no-such-room', 'room-closed'];

const isUnavailable = (error: unknown): boolean => (error as Refusal).code === 'unavailable';

export interface QueueOptions extends Omit<QueueRequest, 'ticket'>, Pick<JoinRequest, 'name' | 'data'> {
  /** Aborting it leaves the queue, and rejects with its reason. A match that has just begun still resolves. */
  signal?: AbortSignal;
  /** Called once a second. */
  onStatus?(status: QueueStatus): unknown;
}

/** What a party needs of the seat in its room. */
export interface PartySeat {
  readonly status: string;
  readonly info: { queued?: string };
  /** What this player brings to the party's match. */
  readonly bringing: Pick<JoinRequest, 'name' | 'data'>;
  readonly events: {
    on(event: 'status', listener: (status: string) => unknown): () => void;
    emit(event: 'matched' | 'queueStatus' | 'queueLeft', value: never): void;
  };
  request(event: 'party queue', request: QueueRequest): Promise<unknown>;
}

interface Search {
  options: QueueOptions;
  /** Undefined for a party's. */
  ticket?: string;
  /** Once it is set, the search ends with it, unless a join that is under way succeeds. */
  failure?: unknown;
  resolve(room: unknown): void;
  fail(error: unknown): void;
  sendAgain?(): void;
  /** For a party's, until its request is answered. A `party left` that comes meanwhile may be of the search before it. */
  unanswered?: { left?: SnakepitError };
}

interface Owner {
  seat(): PartySeat | undefined;
  join(request: JoinRequest): Promise<unknown>;
  /** Has any seat that this join made given up, once the link is back. */
  disown(join: MatchFound): void;
}

/** A client's wait in a queue, alone or with the other players of its room. */
export class Queues {
  #search: Search | undefined;
  /** The joins of matches, one at a time, and the room of the last that is not over. */
  #joins: Promise<unknown> = Promise.resolve();
  #joining: string | undefined;
  readonly #connection: ServerConnection;
  readonly #signIn: SignIn;
  readonly #owner: Owner;

  constructor(connection: ServerConnection, signIn: SignIn, owner: Owner) {
    this.#connection = connection;
    this.#signIn = signIn;
    this.#owner = owner;
    connection.on('message', (message) => this.#receive(message));
  }

  /** With `party`, for all the players of that seat's room. */
  enter(options: QueueOptions, party?: PartySeat): Promise<unknown> {
    return new Promise((resolve, reject) => {
      const { game, queue, bots, name, data, signal } = options;
      const request = { game, queue, bots };
      const connection = this.#connection;
      if (signal?.aborted) return reject(signal.reason);
      const stops: (() => void)[] = [];
      const stop = (): void => {
        for (const one of stops.splice(0)) one();
      };
      const search: Search = {
        options: { ...options, ...JSON.parse(toJson({ name, data })) },
        ticket: party ? undefined : randomId(),
        resolve: (room) => {
          stop();
          if (this.#search === search) this.#search = undefined;
          resolve(room);
        },
        fail: (error) => {
          search.failure ??= error;
          stop();
          const end = (): void => {
            if (this.#search === search) this.#search = undefined;
            reject(search.failure);
          };
          if (this.#joining && connection.isUp) this.#joins.then(end);
          else end();
        },
      };
      this.#cancel(new SnakepitError('replaced', 'Another search has taken the place of this one.'));
      this.#search = search;
      const abort = (): void => void (this.#search === search && this.#cancel(signal?.reason));
      signal?.addEventListener('abort', abort);
      stops.push(
        () => signal?.removeEventListener('abort', abort),
        connection.on('failed', (error, final) => final && search.fail(error)),
      );
      if (party) {
        // The reason for leaving the queue may have been lost with the link.
        let lost: unknown;
        const check = (status: string): void => {
          if (!this.#joining && (status === 'closed' || (status === 'connected' && !party.info.queued)))
            search.fail(lost ?? new SnakepitError('left-queue', 'The party is no longer in the queue.'));
        };
        stops.push(party.events.on('status', check));
        const wasConnected = party.status === 'connected';
        search.unanswered = {};
        const entered = (): void => {
          const left = search.unanswered?.left;
          search.unanswered = undefined;
          if (left && !party.info.queued) search.fail(left);
        };
        party.request('party queue', request).then(entered, (error) => {
          search.unanswered = undefined;
          // The request may have arrived all the same, which the resume will show.
          if (error.code !== 'disconnected' || !wasConnected || party.status === 'connected')
            search.fail(error);
          else if (!party.info.queued) lost = error;
        });
        return;
      }
      const send = async (): Promise<void> => {
        // A join that is under way is tried again first, since a server that has restarted knows only its room.
        await this.#joins;
        // A queue that is not rated goes on while the database is down.
        const outage = await this.#signIn
          .ensure()
          .catch((error) => (isUnavailable(error) ? error : Promise.reject(error)));
        try {
          await this.#signIn.withGoodToken(async () => {
            if (stops.length > 0) await connection.request('queue', [{ ...request, ticket: search.ticket }]);
          });
        } catch (error) {
          const { code, message } = error as Refusal;
          // This node may be cut off from the others, and the balancer will choose again.
          if (isUnavailable(error) && this.#owner.seat()?.status !== 'connected') connection.restart();
          if (/^There is no event/.test(message))
            throw new SnakepitError('unsupported', 'This server is too old for queues.');
          throw (code === 'unauthorized' && outage) || error;
        }
      };
      let stopSending = ignore;
      search.sendAgain = () => {
        stopSending();
        if (stops.length > 0) stopSending = onEveryConnection(connection, send, search.fail);
      };
      stops.push(() => stopSending());
      search.sendAgain();
    });
  }

  #cancel(reason: unknown): void {
    const search = this.#search;
    if (!search || search.failure !== undefined) return;
    this.#connection.request(search.ticket ? 'leave queue' : 'party leave queue', []).catch(ignore);
    search.fail(reason);
  }

  #receive([event, payload]: ServerMessage): void {
    const seat = this.#owner.seat();
    const isParty = event.startsWith('party ');
    const search = isParty === !this.#search?.ticket ? this.#search : undefined;
    switch (event) {
      case 'party call':
        this.#connection.request('party ready', []).catch(ignore);
        break;
      case 'party status':
      case 'queue status':
        if (isParty) seat?.events.emit('queueStatus', payload as never);
        if (search?.failure === undefined)
          callGuarded('onStatus', () => search?.options.onStatus?.({ ...payload }));
        break;
      case 'party left':
        seat?.events.emit('queueLeft', payload as never);
        if (search?.unanswered) search.unanswered.left = toError(payload);
        else search?.fail(toError(payload));
        break;
      case 'queue left':
        if (payload.ticket === search?.ticket) this.#failed(search, payload);
        break;
      case 'party match':
        if (seat) this.#join(payload, search, seat);
        break;
      case 'match found':
        if (payload.attempt === search?.ticket) this.#join(payload, search);
        break;
    }
  }

  #failed(search: Search, refusal: Refusal): void {
    // Only this client knows the ticket, so what has replaced it is its own request, held up on a link that it gave up.
    if ([...PASSING_FAILURES, 'replaced'].includes(refusal.code)) sleep(RETRY_MS).then(search.sendAgain);
    else search.fail(toError(refusal));
  }

  #join(found: MatchFound, search: Search | undefined, party?: PartySeat): void {
    if (this.#joining === found.room) return;
    this.#joining = found.room;
    this.#joins = this.#joins.then(async () => {
      const { name = party?.bringing.name, data = party?.bringing.data } = search?.options ?? {};
      try {
        const room = await this.#takeSeat({ ...found, name, data }, search);
        if (search) search.resolve(room);
        else party?.events.emit('matched', room as never);
        this.#cancel(new SnakepitError('replaced', 'You have been seated in another match.'));
      } catch (error) {
        const { code } = error as Refusal;
        if (search?.ticket && !CALLED_OFF.includes(code) && search === this.#search) this.#cancel(error);
        else if (search?.ticket) sleep(RETRY_MS).then(search.sendAgain);
        else if (party?.status === 'closed') search?.fail(error);
      }
      if (this.#joining === found.room) this.#joining = undefined;
    });
  }

  /** The same attempt leads to the same seat, so a lost answer only means asking again. */
  async #takeSeat(request: JoinRequest & MatchFound, search: Search | undefined): Promise<unknown> {
    for (let isRepeat = false; ; isRepeat = true) {
      if (search?.failure !== undefined || this.#connection.isClosed) {
        if (isRepeat) this.#owner.disown({ room: request.room, attempt: request.attempt });
        throw offline();
      }
      try {
        return await this.#owner.join(request);
      } catch (error) {
        if (!PASSING_FAILURES.includes((error as Refusal).code)) throw error;
      }
      await sleep(RETRY_MS / 2);
    }
  }
}
