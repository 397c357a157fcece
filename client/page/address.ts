import { isQueue, type Queue } from './queues.js';

/** Where a link leads. With no room, replay or queue, to the lobby. */
export interface Place {
  room?: string;
  spectate?: boolean;
  replay?: string;
  queue?: Queue;
}

export interface CarriedAccount {
  key: string;
  color: string | undefined;
}

/** The page's own folder, wherever a proxy has put it. */
export const pageUrl = (): URL => new URL('.', location.href);

export function placeOf(link: string): Place {
  const query = new URL(link).searchParams;
  const queue = query.get('queue');
  return {
    room: query.get('room') || undefined,
    spectate: query.has('spectate') && !/^(0|false|no)$/i.test(query.get('spectate') ?? ''),
    // Without the full stop or bracket that a chat program may take for a part of the link.
    replay: query.get('replay')?.replace(/^([\w-]{22})[^\w-].*/s, '$1') || undefined,
    queue: isQueue(queue) ? queue : undefined,
  };
}

/** While the key is hidden, the history's entry holds the place, so that a reload still finds the room. */
export const presentPlace = (): Place => history.state?.hiddenPlace ?? placeOf(location.href);

export function linkTo({ room, spectate, replay, queue }: Place, base: URL | string = pageUrl()): string {
  const url = new URL(base);
  url.pathname = url.pathname.replace(/\/*$/, '/');
  if (room) url.searchParams.set('room', room);
  if (spectate) url.searchParams.set('spectate', '1');
  if (replay) url.searchParams.set('replay', replay);
  if (queue) url.searchParams.set('queue', queue);
  return url.href;
}

/** A link for other devices. They can't reach a page on localhost, so then it takes the server's `shareUrl`. */
export function shareLink(place: Place, shareUrl: string | null, page: URL = pageUrl()): string {
  const isLocal = /^(localhost|.+\.localhost|127(\.\d+){3}|0\.0\.0\.0|\[::1?\])$/.test(page.hostname);
  return linkTo(place, isLocal && shareUrl ? shareUrl : page);
}

/** A link that carries an account to another device. A browser sends the fragment to no server. */
export function accountLink({ key, color }: CarriedAccount, shareUrl: string | null): string {
  return `${shareLink({}, shareUrl)}#${new URLSearchParams({ account: key, ...(color && { color }) })}`;
}

/** Takes an account's key out of the address, so that Back and a copied link don't hold it. */
export function takeAccount(): CarriedAccount | undefined {
  const url = new URL(location.href);
  const fragment = new URLSearchParams(url.hash.slice(1));
  const key = fragment.get('account');
  if (key === null) return undefined;
  const color = fragment.get('color')?.match(/^\d\d?$/)?.[0];
  fragment.delete('account');
  fragment.delete('color');
  url.hash = fragment.toString();
  history.replaceState(null, '', url);
  return { key, color };
}

/** Takes a session token out of the address, so that it stays out of the history and of copied links. */
export function takeToken(): string | undefined {
  const url = new URL(location.href);
  const fragment = new URLSearchParams(url.hash.slice(1));
  const token = fragment.get('token') ?? url.searchParams.get('token');
  if (token === null) return undefined;
  fragment.delete('token');
  url.searchParams.delete('token');
  url.hash = fragment.toString();
  history.replaceState(null, '', url);
  return token || undefined;
}
