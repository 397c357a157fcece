import type { SnakepitError } from '../../shared/errors.js';
import type { CallbackId, InitSetup, JoinRequest } from '../../shared/events.js';
import type { RoomOptions, RoomSummary, ServerInfo } from '../../shared/room-types.js';
import type { SnakeState } from '../../shared/snake/state.js';
import { Api, type Credentials } from './api.js';
import { Connection, offline, type ServerMessage } from './connection.js';
import { Emitter } from './emitter.js';
import { type AnyCallbacks, Room, type Subscriber } from './room.js';
import { Stay, type Subscriptions } from './stay.js';

const RESUME_RETRY_MS = 500;

export interface ConnectOptions extends Credentials {
  name?: string;
}

export type JoinOptions = Pick<JoinRequest, 'name' | 'spectate' | 'x' | 'y'>;

/** A connection to a server. It is in one room at a time. */
export class Client<Callbacks = AnyCallbacks> {
  readonly #api: Api;
  readonly #connection: Connection;
  readonly #name: string | undefined;
  readonly #callbacks: Subscriptions = new Emitter();
  #stay: Stay | undefined;
  #room: Room<Callbacks, unknown> | undefined;
  #onSetup: ((setup: InitSetup) => void) | undefined;
  /** Joins and leaves, one at a time. */
  #turn: Promise<unknown> = Promise.resolve();
  #resumed: Promise<void> = Promise.resolve();

  /** @internal */
  constructor(api: Api, connection: Connection, name: string | undefined) {
    this.#api = api;
    this.#connection = connection;
    this.#name = name;
    connection.on('message', (message) => this.#receive(message));
    connection.on('up', () => {
      this.#resumed = this.#resumeStay();
    });
    connection.on('down', () => {
      this.#stay?.lost();
      if (this.#isSeated) setTimeout(() => connection.wake());
    });
    connection.on('failed', (error, final) => final && this.#stay?.end(error));
  }

  /** @example const room = await client.create({ game: 'relay' }); */
  create<State = SnakeState>(options: RoomOptions = {}, how?: JoinOptions): Promise<Room<Callbacks, State>> {
    return this.#enter({ ...how, create: options });
  }

  /** Takes a key as people type it, or a share link. A refusal leaves the client in its present room. */
  join<State = SnakeState>(key: string, how?: JoinOptions): Promise<Room<Callbacks, State>> {
    return this.#enter({ ...how, room: key ?? '' });
  }

  quickPlay(how?: JoinOptions): Promise<Room<Callbacks>> {
    return this.#enter({ ...how });
  }

  /** Takes a seat back after a page reload, by its `room.resumeToken`. A lost link needs no such call. */
  resume<State = SnakeState>(resumeToken: string): Promise<Room<Callbacks, State>> {
    return this.#enter({ resume: resumeToken ?? '' });
  }

  /** As `room.subscribe`, but it follows the client from room to room. */
  subscribe<Id extends keyof Callbacks & CallbackId>(
    id: Id,
    subscriber: Subscriber<Callbacks[Id]>,
  ): () => void {
    return this.#callbacks.on(String(id), subscriber as Subscriber<unknown>);
  }

  /** The public rooms. */
  async rooms(): Promise<RoomSummary[]> {
    return (await this.#api.get<{ rooms: RoomSummary[] }>('api/rooms')).rooms;
  }

  serverInfo(): Promise<ServerInfo> {
    return this.#api.get('api/info');
  }

  /** The round trip to the server, in milliseconds. */
  async ping(): Promise<number> {
    const start = performance.now();
    await this.#connection.request('echo', []);
    return performance.now() - start;
  }

  /** Leaves the room and ends the connection for good. */
  close(): void {
    this.#stay?.end();
    this.#connection.close();
  }

  get #isSeated(): boolean {
    return !!this.#stay && this.#stay.status !== 'closed';
  }

  #receive(message: ServerMessage): void {
    if (message[0] === 'init setup' && this.#onSetup) this.#onSetup(message[1]);
    else this.#stay?.receive(message);
  }

  #inTurn<Result>(task: () => Promise<Result>): Promise<Result> {
    const result = this.#turn.then(task);
    this.#turn = result.catch(() => {});
    return result;
  }

  #enter<State>(request: JoinRequest): Promise<Room<Callbacks, State>> {
    return this.#inTurn(async () => {
      await this.#connection.open(true);
      await this.#resumed;
      const previous = this.#stay;
      await previous?.pause();
      try {
        return (await this.#ask({ ...request, name: request.name ?? this.#name })) as Room<Callbacks, State>;
      } finally {
        previous?.unpause();
      }
    });
  }

  #ask(request: JoinRequest): Promise<Room<Callbacks, unknown>> {
    return new Promise((resolve, reject) => {
      let stopWatching: (() => void) | undefined;
      const welcomed = (welcome: Stay['welcome']): void => {
        stopWatching = this.#connection.on('down', () => {
          stopWatching?.();
          this.#onSetup = undefined;
          reject(offline());
        });
        this.#onSetup = (setup) => {
          stopWatching?.();
          this.#onSetup = undefined;
          resolve(this.#settleIn(welcome, setup));
        };
      };
      this.#connection.request('join game', [{ ...request, frames: 'delta' }], welcomed).catch(reject);
    });
  }

  #settleIn(welcome: Stay['welcome'], setup: InitSetup): Room<Callbacks, unknown> {
    if (this.#room && this.#isSeated && this.#room.resumeToken === welcome.resume) {
      // A join of the room that it is in already: the stay goes on.
      this.#stay?.receive(['init setup', setup]);
      return this.#room;
    }
    this.#stay?.end();
    this.#stay = new Stay(this.#connection, welcome, this.#callbacks, (task) => this.#inTurn(task));
    this.#stay.begin(setup);
    this.#room = new Room(this.#stay);
    return this.#room;
  }

  async #resumeStay(): Promise<void> {
    const stay = this.#stay;
    if (!stay) return;
    let isThisLink = true;
    const stop = this.#connection.on('down', () => {
      isThisLink = false;
    });
    while (isThisLink && (this.#isSeated || stay.owesLeave)) {
      try {
        const request: JoinRequest = { resume: stay.welcome.resume, seen: stay.seen, frames: 'delta' };
        await this.#connection.request<Stay['welcome']>('join game', [request], ({ seen }) => {
          stay.seen = seen;
        });
        if (!this.#isSeated) await this.#connection.request('leave', []);
      } catch (error) {
        const { code } = error as SnakepitError;
        const mayPass = code === 'disconnected' || code === 'unavailable' || code === 'rate-limited';
        if (mayPass) {
          await new Promise((resolve) => setTimeout(resolve, RESUME_RETRY_MS));
          continue;
        }
        stay.end(error as SnakepitError);
      }
      stay.owesLeave = false;
      break;
    }
    stop();
  }
}

/**
 * Connects to a server; in a browser, to the page's own origin unless `url` says otherwise.
 *
 * @example
 * const client = await connect('http://localhost:3000', { name: 'Ada' });
 * const room = await client.quickPlay();
 */
export async function connect<Callbacks = AnyCallbacks>(
  url: string | URL = '/',
  options: ConnectOptions = {},
): Promise<Client<Callbacks>> {
  const api = new Api(url, options);
  const connection = new Connection(api);
  try {
    await connection.open(false);
  } catch (error) {
    connection.close();
    throw error;
  }
  return new Client(api, connection, options.name);
}
