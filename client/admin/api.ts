import type {
  AdminAccount,
  AdminAccountDetails,
  AdminRoomDetails,
  AdminRoomPage,
  AdminStats,
} from '../../shared/admin-types.js';
import { type Refusal, SnakepitError } from '../../shared/errors.js';

const TIMEOUT_MS = 10_000;
const DOWNLOAD_MS = 120_000;

function refusalOf(answer: { error?: Refusal } | undefined): SnakepitError {
  const { code = 'disconnected', message = 'The server does not answer.' } = answer?.error ?? {};
  return new SnakepitError(code, message);
}

const roomPath = (id: string): string => `rooms/${encodeURIComponent(id)}`;
const accountPath = (id: string, ...rest: string[]): string =>
  ['accounts', id, ...rest].map(encodeURIComponent).join('/');

/** The operator's routes. Their addresses are relative to the page's, so it works under any path. */
export class AdminApi {
  constructor(private readonly key: string) {}

  stats(): Promise<AdminStats> {
    return this.call('GET', 'stats');
  }

  rooms(search: string, after: string | undefined, limit: number): Promise<AdminRoomPage> {
    const query = new URLSearchParams({
      order: 'players',
      limit: String(limit),
      search,
      ...(after && { after }),
    });
    return this.call('GET', `rooms?${query}`);
  }

  room(id: string): Promise<AdminRoomDetails> {
    return this.call('GET', roomPath(id));
  }

  async journal(id: string): Promise<Blob> {
    const response = await this.fetch('GET', `${roomPath(id)}/journal`, undefined, DOWNLOAD_MS);
    const file = response?.ok && (await response.blob().catch(() => undefined));
    if (file) return file;
    throw refusalOf(await response?.json().catch(() => undefined));
  }

  close(id: string): Promise<unknown> {
    return this.call('DELETE', roomPath(id));
  }

  remove(id: string, member: string): Promise<unknown> {
    return this.call('DELETE', `${roomPath(id)}/members/${encodeURIComponent(member)}`);
  }

  announce(text: string): Promise<{ members: number }> {
    return this.call('POST', 'announce', { text });
  }

  accounts(search: string): Promise<{ accounts: AdminAccount[] }> {
    return this.call('GET', `accounts?${new URLSearchParams({ search })}`);
  }

  account(id: string): Promise<AdminAccountDetails> {
    return this.call('GET', accountPath(id));
  }

  rename(id: string, name: string): Promise<unknown> {
    return this.call('POST', accountPath(id, 'name'), { name });
  }

  removeEntry(id: string, game: string, board: string): Promise<unknown> {
    return this.call('DELETE', accountPath(id, 'entries', game, board));
  }

  bar(id: string): Promise<{ seats: number }> {
    return this.call('POST', accountPath(id, 'bar'));
  }

  liftBar(id: string): Promise<unknown> {
    return this.call('DELETE', accountPath(id, 'bar'));
  }

  private async call<Answer>(method: string, path: string, body?: object): Promise<Answer> {
    const response = await this.fetch(method, path, body, TIMEOUT_MS);
    const answer = await response?.json().catch(() => undefined);
    if (response?.ok && answer) return answer;
    throw refusalOf(answer);
  }

  private fetch(
    method: string,
    path: string,
    body: object | undefined,
    ms: number,
  ): Promise<Response | undefined> {
    // A header holds bytes, not characters.
    const key = String.fromCharCode(...new TextEncoder().encode(this.key));
    return fetch(`api/admin/${path}`, {
      method,
      headers: { authorization: `Bearer ${key}`, ...(body && { 'content-type': 'application/json' }) },
      body: body && JSON.stringify(body),
      signal: AbortSignal.timeout(ms),
    }).catch(() => undefined);
  }
}
