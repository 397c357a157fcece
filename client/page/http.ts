import { type ServerInfo, SnakepitError } from '../sdk/index.js';
import { pageUrl } from './address.js';

/** Asks one of the server's routes, for the few things that the page does without a connection. */
export async function request(path: string, method = 'GET', key?: string): Promise<Response> {
  // A header holds bytes, not characters.
  const bytes = key && String.fromCharCode(...new TextEncoder().encode(key));
  const headers: HeadersInit = bytes ? { authorization: `Bearer ${bytes}` } : {};
  const response = await fetch(new URL(path, pageUrl()), { method, headers }).catch(() => undefined);
  if (response?.ok) return response;
  const refusal = (await response?.json().catch(() => undefined))?.error;
  throw new SnakepitError(refusal?.code ?? 'disconnected', refusal?.message ?? 'The server did not answer.');
}

/** For an `import()` that fails: the link is down, or the server was updated and has other files now. */
export function failToLoad(): never {
  throw new Error('A part of the game could not be loaded. Reload the page to try again.');
}

export async function fetchShareUrl(): Promise<string | null> {
  const info: ServerInfo = await (await request('api/info')).json();
  return info.shareUrl;
}
