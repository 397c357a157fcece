import { SnakepitError } from '../../shared/errors.js';
import { ignore, sleep, withTimeout } from './promises.js';

const TOKEN_MS = 9000;
const RESUME_TOKEN_MS = 1000;
const READY_POLL_MS = 800;
const READY_ANSWER_MS = 4000;

type Token = string | { token: string };

export interface Credentials {
  /** A session token, or a function that fetches one. The function is called again when its token has expired. */
  token?: string | (() => Token | Promise<Token>);
  /** Buys tokens from the server. For programs that you run yourself: whoever can read a page can read its key. */
  masterKey?: string;
}

async function callTokenFunction(give: () => Token | Promise<Token>): Promise<string | undefined> {
  const late = (): Error => new SnakepitError('disconnected', 'The token function gave no answer.');
  let given: Token | undefined;
  try {
    given = await withTimeout(Promise.resolve(give()), TOKEN_MS, late);
  } catch (error) {
    throw error && typeof error === 'object' ? error : new Error(`The token function failed: ${error}`);
  }
  const token = (typeof given === 'object' ? given?.token : given) ?? undefined;
  if (token === undefined || typeof token === 'string') return token;
  throw new SnakepitError('bad-request', 'The token function must give text, or {token}.');
}

/** The server's HTTP side, and the session token that opens it. */
export class Api {
  readonly base: URL;
  #current: string | undefined;
  readonly #credentials: Credentials;

  constructor(url: string | URL, credentials: Credentials) {
    this.#credentials = credentials;
    const page = globalThis.location?.href;
    if (!/^(http|ws)s?:\/\//i.test(String(url)) && (!page || /^[\w.-]+:/.test(String(url)))) {
      throw new SnakepitError(
        'bad-request',
        `The server's URL must start with http:// or https://, not "${url}".`,
      );
    }
    this.base = new URL(url, page);
    this.base.protocol = this.base.protocol.replace('ws', 'http');
    this.base.pathname = this.base.pathname.replace(/\/*$/, '/');
  }

  async token(): Promise<string | undefined> {
    this.#current ??= await this.#fetchToken();
    return this.#current;
  }

  /** A resume needs no good token, so it neither waits long for one nor fails with it. */
  tokenForResume(): Promise<string | undefined> {
    return withTimeout(this.token(), RESUME_TOKEN_MS, () => new Error()).catch(() => undefined);
  }

  /** Resolves when the server answers, or after `ms` in any case. Requests overlap, since one may hang in an outage. */
  async untilReady(ms: number, closed: AbortSignal): Promise<void> {
    const done = new AbortController();
    const finish = (): void => done.abort();
    closed.addEventListener('abort', finish);
    const deadline = performance.now() + ms;
    for (
      let pause = 100;
      !done.signal.aborted && !closed.aborted && performance.now() < deadline;
      pause *= 2
    ) {
      const request = new AbortController();
      sleep(READY_ANSWER_MS, done.signal).then(() => request.abort());
      // In a promise, because some test environments have no fetch.
      Promise.resolve()
        .then(() => fetch(new URL('readyz', this.base), { method: 'HEAD', signal: request.signal }))
        .then(({ status }) => status < 500 && finish(), ignore);
      await sleep(Math.min(pause, READY_POLL_MS), done.signal);
    }
    finish();
    closed.removeEventListener('abort', finish);
  }

  /** Drops a token that was refused, and says whether another can be had. */
  forgetToken(): boolean {
    this.#current = undefined;
    return this.#canRenew;
  }

  get hasRenewableToken(): boolean {
    return this.#current !== undefined && this.#canRenew;
  }

  get #canRenew(): boolean {
    return typeof this.#credentials.token === 'function' || !!this.#credentials.masterKey;
  }

  async get<Body>(path: string, mayRenew = true): Promise<Body> {
    try {
      return await this.#call('GET', path, await this.token());
    } catch (error) {
      const isStale = (error as SnakepitError).code === 'unauthorized' && mayRenew && this.forgetToken();
      if (!isStale) throw error;
      return this.get(path, false);
    }
  }

  async #fetchToken(): Promise<string | undefined> {
    const { token, masterKey } = this.#credentials;
    const fetched = typeof token === 'function' ? await callTokenFunction(token) : token;
    const found =
      fetched ?? (masterKey ? await this.#call<Token>('POST', 'api/sessions', masterKey) : undefined);
    return typeof found === 'object' ? found.token : found;
  }

  async #call<Body>(method: string, path: string, key: string | undefined): Promise<Body> {
    // Headers carry bytes, so a key with accents or emoji travels as its UTF-8.
    const bytes = key && String.fromCharCode(...new TextEncoder().encode(key.trim()));
    const response = await fetch(new URL(path, this.base), {
      method,
      headers: bytes ? { authorization: `Bearer ${bytes}` } : {},
      signal: AbortSignal.timeout(10_000),
    }).catch(() => undefined);
    const body = await response?.json().catch(() => undefined);
    if (response?.ok && body) return body;
    throw body?.error?.code ? new SnakepitError(body.error.code, body.error.message) : this.unreachable();
  }

  unreachable(): SnakepitError {
    const { origin, pathname } = this.base;
    return new SnakepitError(
      'disconnected',
      `No Snakepit server answers at ${origin}${pathname}. A page on another site also needs --allow-origin.`,
    );
  }
}
