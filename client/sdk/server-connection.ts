import type { Socket } from 'socket.io-client';
import { type Refusal, SnakepitError } from '../../shared/errors.js';
import type { Answer, ClientEvents, ServerEvents } from '../../shared/events.js';
import type { Api } from './api.js';
import { Emitter } from './emitter.js';
import { sleep } from './promises.js';
import { createSocket, cut, type Failure, opening, TRANSPORT_MS } from './socket.js';

const ANSWER_MS = 15_000;
const CONNECT_MS = 10_000;
const SILENCE_MS = 2500;
const RETRY_MS = 1000;
/** Where WebSockets have worked, a few failures more likely mean a restarting node than a blocked transport. */
const WEBSOCKET_TRIES = 3;
const LONGEST_WAIT_MS = 30_000;
/** A node's own address that couldn't be reached is not tried again for this long. */
const UNREACHABLE_MS = 60_000;

export type ServerMessage = {
  [Name in keyof ServerEvents]: [Name, ...Parameters<ServerEvents[Name]>];
}[keyof ServerEvents];

interface ConnectionEvents {
  up: [];
  down: [];
  /** It goes on with another node. */
  moved: [];
  /** Connecting failed; `final` if there will be no more attempts. */
  failed: [error: SnakepitError, final: boolean];
  message: [message: ServerMessage];
}

export const toError = ({ code, message }: Refusal): SnakepitError => new SnakepitError(code, message);
export const offline = (): SnakepitError =>
  new SnakepitError('disconnected', 'The link to the server is down.');

/** The Socket.IO connection. It reconnects by itself, and buffers nothing: what is sent while it is down is dropped. */
export class ServerConnection extends Emitter<ConnectionEvents> {
  /** A new socket for each attempt, so that nothing left over from one reaches the next. */
  #socket: Socket | undefined;
  #watchdog: ReturnType<typeof setInterval> | undefined;
  #heard = true;
  #isConnecting = false;
  #hadWebSocket = false;
  #hadPolling = false;
  #wentSilent = false;
  #upAt = -Infinity;
  readonly #closing = new AbortController();
  /** Whether there is a seat to resume. The server then lets the connection in with an expired token. */
  hasSeat: () => boolean = () => false;
  /** During a move to another node, takes the `removed` that ends the old connection's part. */
  onReplaced: (() => void) | undefined;
  /** While a whole state is on its way, no answer can overtake it, so a silence means nothing. */
  isAwaitingState = false;
  #held: (() => void)[] | undefined;
  readonly #unanswered = new Set<Promise<void>>();
  readonly #failedAt = new Map<string, number>();
  readonly #api: Api;

  constructor(api: Api) {
    super();
    this.#api = api;
  }

  get isUp(): boolean {
    return !!this.#socket?.connected;
  }

  /** Resolves once the connection is up. With `patient`, it outlasts failed attempts. */
  open(patient: boolean): Promise<void> {
    if (this.isClosed) return Promise.reject(new SnakepitError('disconnected', 'This client is closed.'));
    if (this.isUp) return Promise.resolve();
    return new Promise((resolve, reject) => {
      const finish = (error?: SnakepitError): void => {
        clearTimeout(timer);
        stopUp();
        stopFailed();
        if (error) reject(error);
        else resolve();
      };
      const timer = setTimeout(() => finish(this.#api.unreachable()), CONNECT_MS);
      const stopUp = this.on('up', finish);
      const stopFailed = this.on('failed', (error, final) => (final || !patient) && finish(error));
      this.#connect();
    });
  }

  send(event: keyof ClientEvents, ...args: unknown[]): void {
    if (this.#held) this.#held.push(() => this.send(event, ...args));
    else if (this.isUp) {
      const last = args.at(-1);
      if (typeof last === 'function')
        args[args.length - 1] = this.#awaited(last as (answer: unknown) => void);
      this.#socket?.emit(event, ...args);
    }
  }

  /** `onAnswer` runs before any later event does, which a promise's continuation would not. */
  request<Fields>(
    event: keyof ClientEvents,
    args: unknown[],
    onAnswer?: (fields: Fields) => void,
  ): Promise<Fields> {
    return new Promise((resolve, reject) => {
      const socket = this.#socket;
      const held = this.#held;
      if (held) return void held.push(() => this.request(event, args, onAnswer).then(resolve, reject));
      if (!socket?.connected) return reject(offline());
      const answered = (error: Error | null, answer: Answer<Fields>) => {
        if (error) {
          this.#drop(socket);
          return reject(offline());
        }
        if (!answer.ok) return reject(toError(answer.error));
        onAnswer?.(answer);
        resolve(answer);
      };
      // A move to another node signs in again, so it need not wait for the database.
      socket
        .timeout(ANSWER_MS)
        .emit(event, ...args, event === 'sign in' ? answered : this.#awaited(answered));
    });
  }

  /** Keeps what is sent from now on, until the returned function is called or the connection goes down. */
  hold(): () => void {
    const held: (() => void)[] = [];
    const release = (): void => {
      stop();
      if (this.#held === held) this.#held = undefined;
      for (const send of held.splice(0)) send();
    };
    const stop = this.on('down', release);
    this.#held = held;
    return release;
  }

  allAnswered(): Promise<unknown> {
    return Promise.all(this.#unanswered);
  }

  /** A second socket, to one node's own address. Undefined if that can't be reached. */
  async dial(url: string, pass: string | undefined): Promise<Socket | undefined> {
    if (performance.now() < (this.#failedAt.get(url) ?? -Infinity) + UNREACHABLE_MS) return undefined;
    const auth = { token: await this.#api.tokenForResume(), resume: true };
    if (this.isClosed) return undefined;
    const socket = createSocket(new URL(url, this.#api.base), {
      transports: ['websocket'],
      auth,
      query: { pass },
    });
    const abort = (): void => void socket.disconnect();
    this.#closing.signal.addEventListener('abort', abort);
    const failure = await opening(socket);
    this.#closing.signal.removeEventListener('abort', abort);
    if (failure) this.avoid(url);
    return failure ? undefined : socket;
  }

  /** For a while, `dial` gives nothing for this address. */
  avoid(url: string): void {
    this.#failedAt.set(url, performance.now());
  }

  /** Goes on with a socket from `dial`, with no `down` or `up`. After it, reconnecting starts at the common address. */
  replace(socket: Socket): void {
    clearInterval(this.#watchdog);
    this.#socket?.off().offAny().disconnect();
    this.#socket = socket;
    this.#listen(socket);
    this.emit('moved');
  }

  /** Connects afresh, perhaps to another node. The server holds the seat. */
  restart(): void {
    if (this.#socket?.connected) cut(this.#socket);
  }

  close(): void {
    this.#closing.abort();
    this.#socket?.disconnect();
    this.emit('failed', offline(), true);
  }

  get isClosed(): boolean {
    return this.#closing.signal.aborted;
  }

  #awaited<Args extends unknown[]>(callback: (...args: Args) => void): (...args: Args) => void {
    let settle: () => void;
    const answered = new Promise<void>((resolve) => {
      settle = resolve;
    });
    this.#unanswered.add(answered);
    return (...args) => {
      this.#unanswered.delete(answered);
      settle();
      callback(...args);
    };
  }

  /** Tries until the connection is up, the client is closed, or the server wants a token that can't be had. */
  async #connect(): Promise<void> {
    if (this.#isConnecting) return;
    this.#isConnecting = true;
    let polling = this.#hadPolling && !this.#hadWebSocket;
    let failures = 0;
    let refusedTokens = 0;
    let waitMs = this.#wentSilent ? TRANSPORT_MS : 0;
    let fatal: SnakepitError | undefined;
    // A server that lets connections in and drops them at once must not cause a tight loop.
    if (performance.now() - this.#upAt < RETRY_MS) await this.#backOff(1);

    while (!this.isClosed && !fatal) {
      // Firefox delays each WebSocket by more for every one that has failed, so an outage is waited out over HTTP.
      if (waitMs) await this.#api.untilReady(waitMs, this.#closing.signal);
      try {
        // A token that can be renewed is tried as it is, to learn whether it has expired. If even `resume` was
        // refused, the node is of release 0.1, and wants a good token.
        const resume =
          this.hasSeat() && (refusedTokens === 0 ? !this.#api.hasRenewableToken : refusedTokens === 1);
        const token = await (resume ? this.#api.tokenForResume() : this.#api.token());
        if (this.isClosed) break;
        const failure = await this.#attempt(polling, resume ? { token, resume } : { token });
        if (!failure) return;
        const mayRenew = failure.refusal?.code === 'unauthorized' && this.#api.forgetToken();
        if (mayRenew && ++refusedTokens <= (this.hasSeat() ? 2 : 1)) continue;
        if (failure.refusal) throw toError(failure.refusal);

        failures++;
        if (polling || failure.timedOut || !this.#hadWebSocket || failures % WEBSOCKET_TRIES === 0)
          polling = !polling;
        const isFirstTry = failures === 1 && !this.#hadWebSocket && !this.#hadPolling;
        if (isFirstTry) continue;
        this.emit('failed', this.#api.unreachable(), false);
        waitMs = Math.min(LONGEST_WAIT_MS, waitMs * 2 || TRANSPORT_MS);
        await this.#backOff(failures);
      } catch (error) {
        if ((error as SnakepitError).code === 'unauthorized') fatal = error as SnakepitError;
        else {
          this.emit('failed', error as SnakepitError, false);
          await sleep(RETRY_MS, this.#closing.signal);
        }
      }
    }
    this.#isConnecting = false;
    if (fatal) this.emit('failed', fatal, true);
  }

  #backOff(failures: number): Promise<void> {
    return sleep(Math.min(RETRY_MS, 40 * 2 ** failures) * (0.5 + Math.random() / 2), this.#closing.signal);
  }

  /** WebSocket alone is the first choice, since it needs no sticky routing. Polling upgrades itself where it can. */
  #attempt(polling: boolean, auth: object): Promise<Failure | undefined> {
    const transports = polling ? ['polling', 'websocket'] : ['websocket'];
    const socket = createSocket(this.#api.base, { transports, auth });
    this.#socket = socket;
    return opening(socket, () => this.#connected(socket));
  }

  #connected(socket: Socket): void {
    const { engine } = socket.io;
    const noteTransport = (): void => {
      if (engine.transport.name === 'websocket') this.#hadWebSocket = true;
      else this.#hadPolling = true;
    };
    noteTransport();
    engine.on('upgrade', noteTransport);
    this.#isConnecting = this.#wentSilent = false;
    this.#upAt = performance.now();
    this.#listen(socket);
    this.emit('up');
  }

  #listen(socket: Socket): void {
    this.#watchdog = setInterval(() => this.#probe(socket), SILENCE_MS);
    socket.onAny((...message) => {
      this.#heard = true;
      if (this.onReplaced && message[0] === 'removed' && message[1].code === 'replaced') this.onReplaced();
      else this.emit('message', message as ServerMessage);
    });
    socket.on('disconnect', (reason) => {
      clearInterval(this.#watchdog);
      this.#unanswered.clear();
      this.emit('down');
      // The server disconnects an idle client on purpose. Its next join connects again.
      if (reason !== 'io server disconnect' || this.hasSeat()) this.#connect();
    });
  }

  /** TCP takes minutes to notice a dead link, or a frozen server: after a silence, ask. */
  #probe(socket: Socket): void {
    const wasSilent = !this.#heard;
    this.#heard = false;
    if (!wasSilent) return;
    socket.timeout(SILENCE_MS - 100).emit('echo', (error: Error | null) => {
      if (!error) this.#heard = true;
      else if (!this.#heard && !this.isAwaitingState) this.#drop(socket);
    });
  }

  /** Ends a connection that has stopped answering without a goodbye, so that the server holds the seat. */
  #drop(socket: Socket): void {
    if (!socket.connected) return;
    this.#wentSilent = true;
    cut(socket);
  }
}
