import { SnakepitError } from '../../shared/errors.js';
import type { CallbackId, JoinRequest } from '../../shared/events.js';
import { decodePatches } from '../../shared/patch/decoder.js';
import type { ServerInfo } from '../../shared/room-types.js';
import { AccountClient } from './account-client.js';
import { Api, type Credentials } from './api.js';
import { type DefaultState, defaultCodecs, type RoomOptions, type RoomSummary } from './defaults.js';
import { deviceId, randomId } from './device.js';
import { Emitter } from './emitter.js';
import type { AnyGame, GameRoom, IfNamed } from './game-room.js';
import { copyJson, toJson } from './json.js';
import { Membership, type MembershipOwner } from './membership.js';
import { revivePage } from './page-cache.js';
import { ignore, sleep } from './promises.js';
import { type QueueOptions, Queues } from './queues.js';
import { askForRematch, watchRematch } from './rematch.js';
import { type AnyCallbacks, Room, type Subscriber } from './room.js';
import { RoomLists } from './room-lists.js';
import { requestSeat, type Seating } from './seat-request.js';
import { ServerConnection } from './server-connection.js';
import { type AccountOptions, SignIn } from './sign-in.js';
import type { Codecs } from './state-stream.js';
import { PASSING_FAILURES } from './watch.js';

const RESUME_RETRY_MS = 500;

export interface ConnectOptions extends Credentials, AccountOptions {
  name?: string;
  /** Decoders for games that have `customFrames`, by the game's name. Without one, such a game sends whole states. */
  codecs?: Codecs;
  /** Connects even if the token has expired, which is enough for `resume` after a page reload. */
  resuming?: boolean;
  /** False keeps the SDK from reloading a page that the Back button brings back without its seat. */
  reloadOnReturn?: boolean;
}

export type JoinOptions = Pick<JoinRequest, 'name' | 'spectate' | 'x' | 'y' | 'data' | 'hostKey' | 'device'>;

export interface QuickPlayOptions extends JoinOptions {
  game?: string;
  /** Only players who ask for equal options meet. */
  options?: RoomOptions;
}

/** A connection to a server. It is in one room at a time. */
export class Client<Callbacks = AnyCallbacks> extends AccountClient {
  readonly #api: Api;
  readonly #connection: ServerConnection;
  readonly #signIn: SignIn;
  readonly #name: string | undefined;
  readonly #device = deviceId();
  readonly #owner: MembershipOwner;
  readonly #roomLists: RoomLists;
  readonly #queues: Queues;
  /** The resume token of the seat that waits in the party's room. */
  #party: string | undefined;
  #membership: Membership | undefined;
  #room: unknown;
  #stopRematchNews: (() => void) | undefined;
  #isResuming = false;
  /** A join whose answer was lost with the link. It may have made a seat. */
  #lostJoin: { room: string; attempt: string } | undefined;
  /** Joins and leaves, one at a time. */
  #queue: Promise<unknown> = Promise.resolve();
  #resumed: Promise<unknown> = Promise.resolve();

  /** @internal */
  constructor(api: Api, connection: ServerConnection, signIn: SignIn, options: ConnectOptions) {
    super(signIn);
    const { name, codecs, reloadOnReturn = true } = options;
    this.#signIn = signIn;
    this.#api = api;
    this.#connection = connection;
    this.#name = name;
    this.#roomLists = new RoomLists(connection, signIn);
    this.#queues = new Queues(connection, signIn, {
      seat: () => this.#membership,
      join: (request) => this.#enter(request),
      disown: (join) => {
        this.#lostJoin = join;
        if (connection.isUp) this.#cancelLostJoin();
      },
    });
    this.#owner = {
      connection,
      codecs: new Map(Object.entries({ ...defaultCodecs, ...codecs, patch: decodePatches })),
      callbacks: new Emitter(),
      enqueue: (task) => this.#enqueue(task),
      queueAsParty: (options, seat) => this.#queues.enter(options, seat),
      resync: () => this.#enqueue(() => this.#resync()),
      rematch: (ended, data) => {
        const present = this.#membership;
        return askForRematch(
          () => this.#enter({ rematch: ended.welcome.resume, data }),
          () => this.#membership === present && !connection.isClosed,
        );
      },
      watchRematch: (ended) => {
        if (ended !== this.#membership) return;
        this.#stopRematchNews?.();
        this.#stopRematchNews = watchRematch(connection, signIn, ended);
      },
    };
    connection.hasSeat = () => this.#hasSeat || this.#isResuming;
    connection.on('message', (message) => {
      if (message[0] === 'player updated' && message[1].id === this.#membership?.welcome.playerId)
        signIn.playedAs(message[1].name);
      this.#membership?.receive(message);
    });
    connection.on('up', () => {
      this.#resumed = Promise.all([this.#resumeSeat(), this.#cancelLostJoin()]);
      signIn.again();
    });
    connection.on('moved', () => signIn.again());
    connection.on('down', () => this.#membership?.lost());
    connection.on('failed', (error, final) => final && this.#membership?.end(error));
    revivePage(connection, () => this.#membership, reloadOnReturn);
  }

  /** As below, with the types of `typeof game`. */
  create<Game extends AnyGame = never>(
    this: IfNamed<Game>,
    options?: RoomOptions,
    how?: JoinOptions,
  ): Promise<GameRoom<Callbacks, Game>>;
  /** @example const room = await client.create({ game: 'relay' }); */
  create<State = DefaultState>(options?: RoomOptions, how?: JoinOptions): Promise<Room<Callbacks, State>>;
  create(options: RoomOptions = {}, how?: JoinOptions): Promise<unknown> {
    return this.#enter({ ...how, create: options });
  }

  /** As below, with the types of `typeof game`. */
  join<Game extends AnyGame = never>(
    this: IfNamed<Game>,
    key: string,
    how?: JoinOptions,
  ): Promise<GameRoom<Callbacks, Game>>;
  /**
   * Takes a key as people type it, or a share link. A refusal leaves the client in its present room.
   *
   * @example const room = await client.join('K7QM-2XPD', { name: 'Ada' });
   */
  join<State = DefaultState>(key: string, how?: JoinOptions): Promise<Room<Callbacks, State>>;
  join(key: string, how?: JoinOptions): Promise<unknown> {
    return this.#enter({ ...how, room: key ?? '' });
  }

  /** As below, with the types of `typeof game`. */
  joinOrCreate<Game extends AnyGame = never>(
    this: IfNamed<Game>,
    label: string,
    options?: RoomOptions,
    how?: JoinOptions,
  ): Promise<GameRoom<Callbacks, Game>>;
  /**
   * Joins the game's one private room with this label, or makes it with these options. Whoever knows the label gets in.
   *
   * @example const room = await client.joinOrCreate(channelId, { game: 'cards' });
   */
  joinOrCreate<State = DefaultState>(
    label: string,
    options?: RoomOptions,
    how?: JoinOptions,
  ): Promise<Room<Callbacks, State>>;
  joinOrCreate(label: string, options: RoomOptions = {}, how?: JoinOptions): Promise<unknown> {
    return this.#enter({ ...how, label: label ?? '', create: options });
  }

  /** As below, with the types of `typeof game`. */
  quickPlay<Game extends AnyGame = never>(
    this: IfNamed<Game>,
    how?: QuickPlayOptions,
  ): Promise<GameRoom<Callbacks, Game>>;
  /** @example const room = await client.quickPlay({ game: 'cards', options: { stakes: 5 } }); */
  quickPlay<State = DefaultState>(how?: QuickPlayOptions): Promise<Room<Callbacks, State>>;
  quickPlay(how?: QuickPlayOptions): Promise<unknown> {
    return this.#enter({ ...how });
  }

  /** As below, with the types of `typeof game`. */
  resume<Game extends AnyGame = never>(
    this: IfNamed<Game>,
    resumeToken: string,
  ): Promise<GameRoom<Callbacks, Game>>;
  /**
   * Takes a seat back after a page reload, by its `room.resumeToken`. A lost link needs no such call.
   *
   * @example const room = await client.resume(sessionStorage.seat);
   */
  resume<State = DefaultState>(resumeToken: string): Promise<Room<Callbacks, State>>;
  resume(resumeToken: string): Promise<unknown> {
    return this.#enter({ resume: resumeToken ?? '' });
  }

  /** As below, with the types of `typeof game`. */
  queue<Game extends AnyGame = never>(
    this: IfNamed<Game>,
    options: QueueOptions,
  ): Promise<GameRoom<Callbacks, Game>>;
  /**
   * Waits for a match, and resolves to its room with every seat taken. Meanwhile the client stays in its present room.
   *
   * @example const room = await client.queue({ game: 'cards', queue: 'duel', onStatus: showWait });
   */
  queue<State = DefaultState>(options: QueueOptions): Promise<Room<Callbacks, State>>;
  queue(options: QueueOptions): Promise<unknown> {
    return this.#queues.enter(options);
  }

  /** Whether this client has gone to a match with a party, and not been back to the party's room since. */
  get hasParty(): boolean {
    return !!this.#party;
  }

  /**
   * Takes the seat that waits in the party's room.
   *
   * @example room.on('ended', () => client.hasParty && client.backToParty().then(showParty));
   */
  async backToParty<State = DefaultState>(): Promise<Room<Callbacks, State>> {
    if (!this.#party) throw new SnakepitError('not-in-room', 'You have no party to go back to.');
    return this.resume<State>(this.#party).catch((error) => {
      if (!PASSING_FAILURES.includes(error.code)) this.#party = undefined;
      throw error;
    });
  }

  /**
   * As `room.subscribe`, but it follows the client from room to room.
   *
   * @example client.subscribe('news', (news) => showBanner(news));
   */
  subscribe<Id extends keyof Callbacks & CallbackId>(
    id: Id,
    subscriber: Subscriber<Callbacks[Id]>,
  ): () => void {
    return this.#owner.callbacks.on(String(id), (payload, from) =>
      subscriber(copyJson(payload) as Callbacks[Id], from),
    );
  }

  /**
   * The public rooms, of one game or of all.
   *
   * @example const tables = await client.rooms({ game: 'cards' });
   */
  async rooms({ game }: { game?: string } = {}): Promise<RoomSummary[]> {
    const query = game === undefined ? '' : `?game=${encodeURIComponent(game)}`;
    const { rooms } = await this.#api.get<{ rooms: RoomSummary[] }>(`api/rooms${query}`);
    // A node of release 0.1 ignores the query.
    return rooms.filter((room) => game === undefined || room.game === game);
  }

  /**
   * Calls `listener` with the public rooms: now, and whenever they change. It goes on through a lost link. Returns a
   * function that stops it.
   *
   * @example const stop = client.watchRooms({ game: 'cards' }, (rooms) => showTables(rooms));
   */
  watchRooms(
    { game }: { game?: string },
    listener: (rooms: RoomSummary[]) => unknown,
    onError: (error: SnakepitError) => unknown = console.error,
  ): () => void {
    return this.#roomLists.watch(game ?? null, { listener, failed: onError });
  }

  /** @example const { version, games } = await client.serverInfo(); */
  serverInfo(): Promise<ServerInfo> {
    return this.#api.get('api/info');
  }

  /**
   * The round trip to the server, in milliseconds.
   *
   * @example label.textContent = `${Math.round(await client.ping())} ms`;
   */
  ping(): Promise<number> {
    return this.#signIn.withGoodToken(async () => {
      const start = performance.now();
      await this.#connection.request('echo', []);
      return performance.now() - start;
    });
  }

  /**
   * Leaves the room and ends the connection for good.
   *
   * @example quitButton.onclick = () => client.close();
   */
  close(): void {
    this.#membership?.end();
    this.#connection.close();
  }

  get #isSeated(): boolean {
    return !!this.#membership && this.#membership.status !== 'closed';
  }

  get #hasSeat(): boolean {
    return this.#isSeated || !!this.#membership?.owesLeave;
  }

  #enqueue<Result>(task: () => Promise<Result>): Promise<Result> {
    const result = this.#queue.then(task);
    this.#queue = result.catch(ignore);
    return result;
  }

  async #enter(asked: JoinRequest): Promise<unknown> {
    // A copy, since the join may wait its turn.
    const request: JoinRequest = JSON.parse(toJson(asked));
    request.name ??= this.#name;
    request.device ??= this.#device;
    request.frames = 'patch';
    const attempt = randomId();
    // A match's join brings its own, and is tried again if its answer is lost.
    if (request.room) request.attempt ??= attempt;
    return this.#enqueue(async () => {
      this.#isResuming = request.resume !== undefined;
      await this.#connection.open(true).finally(() => {
        this.#isResuming = false;
      });
      await this.#resumed;
      if (request.resume === undefined) await this.#signIn.ifAvailable();
      const previous = this.#membership;
      await previous?.pause();
      try {
        return await this.#signIn.withGoodToken(() =>
          requestSeat(this.#connection, request, (seating) => this.#seated(seating, request)),
        );
      } catch (error) {
        if (request.room && request.attempt === attempt && (error as SnakepitError).code === 'disconnected')
          this.#lostJoin = { room: request.room, attempt };
        throw error;
      } finally {
        previous?.unpause();
      }
    });
  }

  #seated(seating: Seating, request: JoinRequest): unknown {
    const present = this.#membership;
    const isSameSeat = this.#isSeated && present?.welcome.resume === seating.welcome.resume;
    // If `leave` was called meanwhile, as React's strict mode does, that `Room` closes and a new one takes the seat over.
    if (present && isSameSeat && !present.leaving) present.resumed(seating);
    else {
      present?.release();
      present?.end();
      this.#stopRematchNews?.();
      this.#stopRematchNews = undefined;
      this.#membership = new Membership(this.#owner, seating);
      this.#membership.data =
        request.data ?? (seating.welcome.resume === this.#party ? present?.data : undefined);
      this.#room = new Room(this.#membership);
    }
    const { party, resume } = seating.welcome;
    this.#party = party ?? (resume === this.#party ? undefined : this.#party);
    (this.#membership as Membership).hostKey ??= seating.welcome.hostKey ?? request.hostKey;
    if (request.resume === undefined && !seating.welcome.spectator)
      this.#signIn.playedAs(seating.welcome.name);
    return this.#room;
  }

  async #cancelLostJoin(): Promise<void> {
    if (!this.#lostJoin) return;
    const isSettled = await this.#connection.request('cancel join', [this.#lostJoin]).then(
      () => true,
      ({ code }) => !PASSING_FAILURES.includes(code),
    );
    if (isSettled) this.#lostJoin = undefined;
  }

  async #resync(): Promise<void> {
    await this.#resumed;
    if (!this.#connection.isUp || !this.#membership?.isStale) return;
    this.#resumed = this.#resumeSeat();
    await this.#resumed;
  }

  /** Tries for as long as the present connection lasts. */
  async #resumeSeat(): Promise<void> {
    const connection = this.#connection;
    const membership = this.#membership;
    if (!membership) return;
    let isSameConnection = true;
    const stop = connection.on('down', () => {
      isSameConnection = false;
    });
    while (isSameConnection && this.#hasSeat) {
      try {
        const { welcome, seen, stream } = membership;
        const request: JoinRequest = {
          resume: welcome.resume,
          seen,
          frames: stream.needsJson ? 'json' : 'patch',
        };
        await requestSeat(connection, request, (seating) => membership.resumed(seating));
        if (!this.#isSeated) await connection.request('leave', [membership.howLeft]);
      } catch (error) {
        if (PASSING_FAILURES.includes((error as SnakepitError).code)) {
          if (isSameConnection) await sleep(RESUME_RETRY_MS);
          // This node may be cut off from the others, and the balancer will choose again.
          if (isSameConnection && (error as SnakepitError).code === 'unavailable') connection.restart();
          continue;
        }
        membership.end(error as SnakepitError);
        // After a resync that was refused, the connection is still in the room.
        if (membership.isStale) connection.send('leave', { forNow: true });
      }
      membership.owesLeave = false;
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
  const connection = new ServerConnection(api);
  connection.hasSeat = () => !!options.resuming;
  try {
    await connection.open(false);
    const signIn = new SignIn(api, connection, options);
    const client = new Client<Callbacks>(api, connection, signIn, options);
    if (options.resuming) signIn.again();
    else await (typeof options.account === 'string' ? signIn.ensure() : signIn.ifAvailable());
    return client;
  } catch (error) {
    connection.close();
    throw error;
  }
}
