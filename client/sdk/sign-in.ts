import type { OwnAccount, SignInRequest } from '../../shared/account-types.js';
import { SnakepitError } from '../../shared/errors.js';
import type { ClientEvents } from '../../shared/events.js';
import type { Api, Credentials } from './api.js';
import { KeptKey } from './kept-key.js';
import { ignore } from './promises.js';
import type { ServerConnection } from './server-connection.js';

export interface AccountOptions {
  /**
   * `true`: this browser's guest account, or in Node a new one. A string: the account with that key. A token that has
   * a `user` signs in to that user's account, unless this is `false`.
   */
  account?: boolean | string;
  /** With a key: makes that account this browser's, in place of the one that `account: true` gave so far. */
  keepAccount?: boolean;
}

/** Who a client is to the server, on every connection that it makes: its token's user, and its account. */
export class SignIn {
  account: OwnAccount | undefined;
  /** Undefined asks for no guest, but takes the account of the token's user. */
  #wanted: AccountOptions['account'];
  #keepsKey: boolean | undefined;
  /** A resume does not wait for the token function, so the connection may not know its user yet. */
  #owesToken: boolean | undefined;
  /** The present connection's, unless it has failed. */
  #attempt: Promise<void> | undefined;
  /** What the browser held when this tab last looked. */
  #keptBefore: string | undefined;
  #key: string | undefined;
  readonly #kept: KeptKey;
  readonly #api: Api;
  readonly #connection: ServerConnection;

  constructor(
    api: Api,
    connection: ServerConnection,
    options: AccountOptions & Credentials & { resuming?: boolean },
  ) {
    this.#api = api;
    this.#connection = connection;
    this.#kept = new KeptKey(api.base);
    this.#wanted = options.account ?? (options.token ? undefined : false);
    this.#keepsKey = options.keepAccount;
    this.#owesToken = !!options.account && options.resuming && typeof options.token === 'function';
    if (typeof this.#wanted === 'string') this.#key = this.#wanted;
  }

  /** A connection that was let in for a resume needs a good token before it does anything else. */
  async withGoodToken<Result>(task: () => Promise<Result>): Promise<Result> {
    try {
      return await task();
    } catch (error) {
      if ((error as SnakepitError).code !== 'unauthorized' || !this.#api.forgetToken()) throw error;
      await this.#connection.request('auth', [{ token: await this.#api.token() }]);
      return task();
    }
  }

  /** For a new connection. Nothing waits for this, and after a failure `ensure` tries again. */
  again(): void {
    this.#attempt = undefined;
    this.#tryOnce().catch(ignore);
  }

  /** Resolves when the connection is up and signed in, or has no account to sign in to. */
  async ensure(): Promise<void> {
    if (this.#wanted === false) return;
    await this.#connection.open(true);
    await this.withGoodToken(() => this.#tryOnce());
  }

  /** Sends an event for the account. */
  async request<Fields>(event: keyof ClientEvents, ...args: unknown[]): Promise<Fields> {
    await this.#connection.open(true);
    await this.ensure();
    const { ok, ...fields } = await this.withGoodToken(() =>
      this.#connection.request<{ ok: true }>(event, args),
    );
    return fields as Fields;
  }

  /** As `ensure`, but games go on while the database is down. */
  ifAvailable(): Promise<void> {
    return this.ensure().catch((error) => {
      if (error.code !== 'unavailable') throw error;
    });
  }

  playedAs(name: string | undefined): void {
    if (this.account && this.#attempt !== undefined && name) this.account = { ...this.account, name };
  }

  deleted(): void {
    if (this.#kept.get() === this.account?.key) this.#kept.set(undefined);
    this.account = undefined;
    this.#wanted = false;
  }

  async #tryOnce(): Promise<void> {
    if (this.#wanted === false) return;
    if (this.#takeKeptKey() || !this.#attempt) this.#attempt = this.#signIn();
    const attempt = this.#attempt;
    try {
      await attempt;
    } catch (error) {
      // A move to the room's own node has cut this one short, and begun another.
      if (this.#attempt !== attempt && this.#attempt !== undefined) return this.#tryOnce();
      this.#attempt = undefined;
      throw error;
    }
  }

  /** True if the browser has a key that is new to this tab, as when another tab has made the account. */
  #takeKeptKey(): boolean {
    const kept = this.#wanted === true && this.#kept.get();
    if (!kept || kept === this.#keptBefore) return false;
    this.#key = this.#keptBefore = kept;
    return true;
  }

  async #signIn(): Promise<void> {
    const isUser = !!this.account && !this.account.key;
    const key = this.#key;
    // A resume may have been let in without the token, and a user must not turn into a guest by that.
    const account = await this.#ask(isUser ? { create: false } : { key, create: this.#wanted === true });
    if (this.#wanted === false) return;
    if (!account && isUser) throw new SnakepitError('unauthorized', "This account needs its user's token.");
    if (!account && typeof this.#wanted === 'string')
      throw new SnakepitError('unsupported', 'This server keeps no accounts.');
    if (account?.key) {
      if (this.#takeKeptKey() || this.#key !== key) return this.#signIn();
      this.#key = account.key;
      if (this.#keepsKey || account.key !== key) {
        this.#kept.set(account.key);
        this.#keptBefore = this.#kept.get();
        this.#keepsKey = false;
      }
    }
    this.account = account;
  }

  async #ask(request: SignInRequest): Promise<OwnAccount | undefined> {
    try {
      const token = this.#owesToken && (await this.#api.token());
      if (token) await this.#connection.request('auth', [{ token }]);
      this.#owesToken = false;
      const answer = await this.#connection.request<{ account: OwnAccount | null }>('sign in', [request]);
      return answer.account ?? undefined;
    } catch (error) {
      // A node of release 0.2 or before.
      if (/^There is no event/.test((error as Error).message)) return undefined;
      throw error;
    }
  }
}
