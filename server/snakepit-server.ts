import type { Server as HttpServer } from 'node:http';
import { setTimeout as delay } from 'node:timers/promises';
import express, { type Application } from 'express';
import type { SavedData } from '../shared/account-types.js';
import { readCallbackId } from '../shared/callback-id.js';
import { SnakepitError } from '../shared/errors.js';
import type { CallbackId } from '../shared/events.js';
import { createPatchEncoder } from '../shared/patch/encoder.js';
import type { RoomOptions, RoomSummary } from '../shared/room-types.js';
import { Accounts } from './accounts/accounts.js';
import { AccountReads } from './accounts/reads.js';
import type { AccountStore } from './accounts/types.js';
import { Cluster } from './cluster/cluster.js';
import { checkSetup } from './config/check-setup.js';
import type { Directory } from './directory/directory.js';
import { DiskRooms } from './directory/disk-rooms.js';
import { LocalRooms } from './directory/local-rooms.js';
import { Catalog } from './game/catalog.js';
import { check, quote } from './game/check.js';
import { checkDefinition } from './game/definition.js';
import type { Game } from './game/game.js';
import { throughJson } from './game/plain-json.js';
import { relay } from './game/relay.js';
import { checkRoomOptions, defaultGameOf } from './game/room-options.js';
import { type SessionToken, SessionTokens } from './guard/access.js';
import { Addresses } from './guard/addresses.js';
import { BlockedWords } from './guard/blocked-words.js';
import { readRoomKey } from './guard/room-key.js';
import { sessionRequest } from './http/api.js';
import { Listener } from './http/listener.js';
import { checkOwnSite } from './http/own-site.js';
import { createRouter } from './http/router.js';
import { type AdminPlace, adminPlaceOf } from './http/sharing.js';
import { Ice } from './ice/index.js';
import { JournalFolder } from './journal/folder.js';
import { createLog, logFailure } from './log.js';
import type { Machine, Passes } from './machine.js';
import { Lobby } from './matchmaking/lobby.js';
import { NamedRooms } from './matchmaking/named-rooms.js';
import { Queues } from './matchmaking/queues/queues.js';
import { QuickPlay } from './matchmaking/quick-play.js';
import { Rematches } from './matchmaking/rematches.js';
import { type Census, Metrics } from './metrics.js';
import { NodeBudget } from './node/delivery-budget.js';
import { GameFaults } from './node/game-faults.js';
import { type Hook, type HookEvents, Hooks } from './node/hooks.js';
import { Throttle } from './node/throttle.js';
import { Ticker } from './node/ticker.js';
import { loadPlugins } from './plugins.js';
import { ReplayStore } from './replays/index.js';
import type { DevTools } from './room/play/debugger.js';
import type { RoomRequest } from './room/requests.js';
import type { Services } from './services.js';
import { readConfig, type ServerOptions } from './settings.js';
import { createWebhooks } from './snake/bots/webhooks/index.js';
import { createSnakeGame } from './snake/index.js';
import { stoppedFileOf } from './store/disk/room-folder.js';
import { Sockets } from './transport/sockets.js';
import { startWatchdog } from './watchdog/watchdog.js';

// It brings the types of snake's room options to everyone who imports the server.
export type { SnakeOptions } from '../shared/snake/state.js';

const QUICK_PLAY_BOTS = 4;

export interface AttachOptions {
  /** Where Snakepit lives on the app, such as `/game`. Clients connect to that URL. */
  path?: string;
  /** False leaves the snake page out. */
  page?: boolean;
  /** True puts the operator's page and routes ahead of the app's own, even with no `path`. False leaves them out. */
  admin?: boolean;
}

/** What games have saved for accounts, from the host's own code. */
export interface ServerAccounts {
  /**
   * Undefined if there is no such account.
   *
   * @example const data = await server.accounts.get(id, 'cards');
   */
  get<Data extends object = SavedData>(id: string, game: string): Promise<Data | undefined>;
  /**
   * Replaces the data in one transaction, and resolves to it. `change` runs again if the data changed meanwhile.
   *
   * @example await server.accounts.update(id, 'cards', (data) => ({ ...data, skin: 'gold' }));
   */
  update<Data extends object = SavedData>(
    id: string,
    game: string,
    change: (data: Data) => Data | Promise<Data>,
  ): Promise<Data>;
}

interface Internals {
  hasDefaultDatabase?: boolean;
  /** The process runs nothing but this server, so a game that can't be stopped may end it. */
  mayEndProcess?: boolean;
  devTools?: DevTools;
  machine?: Machine;
}

export class SnakepitServer {
  readonly accounts: ServerAccounts = {
    get: (id, game) =>
      this.#call('accounts.get', async () => (await this.#storeFor(id, game)).savedData(id, game) as never),
    update: (id, game, change) =>
      this.#call(
        'accounts.update',
        async () => (await this.#storeFor(id, game)).update(id, game, change as never) as never,
      ),
  };
  readonly #services: Services;
  readonly #faults: GameFaults;
  readonly #catalog: Catalog;
  readonly #games: ReadonlyMap<string, Game>;
  readonly #rooms: LocalRooms;
  readonly #replays: ReplayStore;
  readonly #mayEndProcess: boolean;
  #stopWatchdog: (() => void) | undefined;
  #sockets: Sockets | undefined;
  #listener: Listener | undefined;
  #started: Promise<unknown> | undefined;
  #closed: Promise<void> | undefined;

  /** @internal */
  constructor(
    options: ServerOptions,
    { hasDefaultDatabase = false, mayEndProcess = false, devTools, machine }: Internals = {},
  ) {
    this.#mayEndProcess = mayEndProcess;
    const config = readConfig(options);
    const log = createLog(config.logLevel);
    const metrics = new Metrics();
    this.#catalog = new Catalog(config.games);
    const games = this.#catalog.offered;
    this.#games = games;
    const hooks = new Hooks(log);
    const accounts = new Accounts(config, log, hasDefaultDatabase);
    const replays = new ReplayStore(config, log);
    this.#replays = replays;
    const queues: Queues = new Queues({ games, accounts, metrics, log }, () => directory);
    metrics.queues.figures = () => queues.figures();
    this.#faults = new GameFaults(log, metrics);
    const context = {
      config,
      log,
      metrics,
      games,
      replays,
      hooks,
      accounts,
      queues,
      createEncoder: createPatchEncoder,
      nodeBudget: new NodeBudget(config.maxNodeDeliveries),
      blockedWords: new BlockedWords(config.blockWords),
      journals: new JournalFolder(config.dataDir),
      faults: this.#faults,
      ticker: new Ticker(metrics),
      throttle: new Throttle(),
      devTools,
    };
    this.#rooms = config.keepRooms && !config.redis ? new DiskRooms(context) : new LocalRooms(context);
    const directory: Directory = config.redis ? new Cluster(config.redis, this.#rooms, machine) : this.#rooms;
    const namedRooms = new NamedRooms(directory);
    this.#services = {
      config,
      log,
      metrics,
      games,
      hooks,
      accounts,
      accountReads: new AccountReads({
        ...context,
        findGame: (name) => games.get(name ?? defaultGameOf(games)),
      }),
      directory,
      quickPlay: new QuickPlay(directory),
      queues,
      lobby: new Lobby(directory, log),
      namedRooms,
      rematches: new Rematches(directory, namedRooms),
      sessions: new SessionTokens(config),
      addresses: new Addresses(config, machine?.limits),
      ice: new Ice(config, log, machine?.relay),
      machine,
      phase: 'running',
      quickPlayDefaults: {
        game: 'snake',
        bots: Math.min(QUICK_PLAY_BOTS, config.maxBots),
        botsMakeWay: true,
      },
      about: { webhookBots: config.bot.map(({ name }) => name), maxBots: config.maxBots },
    };
    this.register(createSnakeGame({ maxBots: config.maxBots, webhooks: createWebhooks(config, log) }));
    this.#catalog.add(relay as Game);
    devTools?.takeGames(games);
  }

  /**
   * Adds a hook, and returns a function that removes it.
   *
   * @example server.on('join', ({ player, refuse }) => { if (isBanned(player.user)) refuse('Not today.'); });
   */
  on<Name extends keyof HookEvents>(name: Name, hook: Hook<Name>): () => void {
    return this.#rooms.context.hooks.on(name, hook);
  }

  /**
   * Adds a game, which rooms then choose with `{ game: name }`.
   *
   * @example server.register(cards);
   */
  register<
    State,
    Options extends object,
    View extends object,
    Input = unknown,
    Reply = unknown,
    OwnView extends object = object,
  >(game: Game<State, Options, View, Input, Reply, OwnView>): void {
    // First, since a member under the wrong name may be why the game is refused.
    if (typeof game?.name === 'string') this.#faults.checkMembers(game as Game);
    checkDefinition(game as Game);
    this.#catalog.add(game as Game);
  }

  /**
   * Makes a room that has no host among its members.
   *
   * @example const { key } = await server.createRoom({ game: 'cards', maxPlayers: 4 });
   */
  createRoom(options: RoomOptions = {}): Promise<RoomSummary> {
    return this.#call('createRoom', () =>
      this.#services.directory.create(checkRoomOptions(options, this.#games), 'plain'),
    );
  }

  /** @example await server.publish(key, 'news', { text: 'Last round!' }, { to: playerId }); */
  publish(key: string, id: CallbackId, payload?: unknown, options: { to?: string } = {}): Promise<void> {
    return this.#call('publish', async () => {
      await this.#request(key, { type: 'publish', id: readCallbackId(id), payload, to: options.to });
    });
  }

  /**
   * Gives a value to the `command` function of a room's game, and resolves to its reply.
   *
   * @example await server.command(key, { grant: 'shield', to: playerId });
   */
  command(key: string, value?: unknown): Promise<unknown> {
    return this.#call(
      'command',
      async () => (await this.#request(key, { type: 'command', value: throughJson(value) })).reply,
    );
  }

  /** @example await server.closeRoom(key, 'The tournament is over.'); */
  closeRoom(key: string, reason?: string): Promise<void> {
    return this.#call('closeRoom', async () => {
      await this.#request(key, { type: 'close', message: reason });
    });
  }

  /**
   * A session token, as `POST /api/sessions` gives. `ttl` is in seconds.
   *
   * @example const { token } = server.createSession({ user: 'ada', ttl: 3600 });
   */
  createSession(options: { user?: string; ttl?: number } = {}): SessionToken {
    return this.#services.sessions.issue(check(sessionRequest, options));
  }

  /**
   * Runs alone, on the port and host of the options.
   *
   * @example const { url } = await server.listen();
   */
  listen(): Promise<{ url: string; port: number }> {
    return this.#start(async () => {
      const app = express().disable('x-powered-by');
      const { config, machine } = this.#services;
      const listener = new Listener(app, config);
      // A worker has no port of its own to open, drain or close.
      if (!machine) this.#listener = listener;
      await this.#prepare();
      this.#mount(app, listener.server, { path: '', withPage: true, isShared: false, admin: 'first' });
      return machine ? this.#serveAsWorker(machine, listener.server) : listener.listen();
    });
  }

  /**
   * Runs on the host's own app and HTTP server, which `close` leaves running.
   *
   * @example await server.attach(app, app.listen(3000), { path: '/game' });
   */
  attach(
    app: Application,
    httpServer: HttpServer,
    { path = '', page = true, admin }: AttachOptions = {},
  ): Promise<void> {
    const attached = this.#start(async () => {
      const folder = `/${path}`.replace(/\/+/g, '/').replace(/\/$/, '');
      const place = adminPlaceOf(admin, !!this.#services.config.adminKey, folder);
      // At once, so that its place among the host's routes doesn't depend on when the promise settles.
      this.#mount(app, httpServer, { path: folder, withPage: page, isShared: true, admin: place });
      await this.#prepare();
    });
    return logFailure(attached, this.#services.log, 'Snakepit could not start', 'error');
  }

  /**
   * Closes the rooms. With `keepRooms` it saves them instead, and in a cluster hands them over. It waits up to five
   * seconds for hooks that are still running.
   *
   * @example process.once('SIGTERM', () => server.close());
   */
  close(): Promise<void> {
    this.#closed ??= this.#call('close', () => Promise.allSettled([this.#started]).then(() => this.#stop()));
    return this.#closed;
  }

  /** A host may well not await these, and a room that has just closed must not end its process. */
  #call<Result>(method: string, work: () => Promise<Result>): Promise<Result> {
    return logFailure((async () => work())(), this.#services.log, `server.${method} failed`);
  }

  #storeFor(account: string, game: string): Promise<AccountStore> {
    if (typeof account !== 'string') throw new SnakepitError('bad-request', "An account's id is text.");
    if (!this.#games.has(game))
      throw new SnakepitError('not-found', `There is no game ${quote(String(game))}.`);
    return this.#services.accounts.caughtUp(account);
  }

  #request(typed: string, request: RoomRequest): Promise<RoomSummary> {
    const key = readRoomKey(typed);
    return this.#services.directory.request(key, { ...request, key });
  }

  #start<Result>(start: () => Promise<Result>): Promise<Result> {
    if (this.#started || this.#closed) return Promise.reject(new Error('A server can be started only once.'));
    const started = start();
    this.#started = started;
    return started.catch(async (error) => {
      await this.close();
      throw error;
    });
  }

  async #prepare(): Promise<void> {
    const { config, log, metrics, accounts, directory, ice } = this.#services;
    checkOwnSite(config);
    checkSetup(config, log);
    await this.#startWatchdog();
    await accounts.start();
    await loadPlugins(config.plugin, this, this.#catalog);
    this.#catalog.checkComplete();
    await directory.start();
    await ice.start();
    if (config.adminKey) metrics.history.start(() => this.#rooms.census().players);
  }

  #serveAsWorker(machine: Machine, server: HttpServer): Promise<{ url: string; port: number }> {
    const services = this.#services;
    return machine.serve({
      server,
      passes: services.directory.addresses as Passes,
      report: () => services.metrics.report(this.#census()),
      drain() {
        if (services.phase === 'running') services.phase = 'draining';
      },
    });
  }

  #census(): Census {
    return { ...this.#rooms.census(), connections: this.#sockets?.count ?? 0 };
  }

  async #startWatchdog(): Promise<void> {
    const { config, log, directory } = this.#services;
    const orders = {
      limitMs: config.maxCallSeconds * 1000,
      mayEndProcess: this.#mayEndProcess,
      cluster:
        directory instanceof Cluster ? { url: config.redis as string, node: directory.node } : undefined,
      stoppedFile: directory instanceof DiskRooms ? stoppedFileOf(config.dataDir) : undefined,
    };
    this.#stopWatchdog = await startWatchdog(orders, {
      stopped: (error) => this.#faults.stopped(error),
      warn: ({ message, reason }) => log.warn({ reason }, message),
    });
  }

  #mount(
    app: Application,
    httpServer: HttpServer,
    where: { path: string; withPage: boolean; isShared: boolean; admin: AdminPlace },
  ): void {
    this.#sockets = new Sockets(httpServer, where, this.#services);
    const census = (): Census => this.#census();
    const withPage = where.withPage && !this.#services.config.static && this.#games.has('snake');
    app.use(
      where.path || '/',
      createRouter(this.#services, { ...where, withPage, replays: this.#replays.routes(), census }),
    );
  }

  async #stop(): Promise<void> {
    const { config, metrics, accounts, directory, ice, hooks } = this.#services;
    this.#services.phase = 'draining';
    if (config.drainSeconds > 0 && this.#listener?.server.listening) await delay(config.drainSeconds * 1000);
    this.#services.phase = 'stopping';
    metrics.history.stop();
    // Rooms leave in turn. A balancer that still sends their members back here must find the port closed, and try the next.
    if (config.redis) this.#listener?.stopAccepting();
    await this.#services.queues.stop();
    await directory.stop();
    await this.#sockets?.close();
    await Promise.all([this.#listener?.close(), ice.stop(), this.#replays.close(), hooks.settle()]);
    await accounts.stop();
    this.#stopWatchdog?.();
  }
}

/**
 * @example
 * const server = createServer({ port: 3000 });
 * const { url } = await server.listen();
 */
export function createServer(options: ServerOptions = {}): SnakepitServer {
  return new SnakepitServer(options);
}
