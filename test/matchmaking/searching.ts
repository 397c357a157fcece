import { sdkClient } from '../support/server.js';
import { arena } from './arena.js';

export const withArena = (server) => server.register(arena);
export const casual = { game: 'arena', queue: 'casual' };
export const pairs = { game: 'arena', queue: 'pairs' };

/** Starts a search. `status(test)` resolves to its next status that passes. */
export function search(queuer, options = {}) {
  const watchers = new Set<(status) => void>();
  const aborter = new AbortController();
  const onStatus = (status) => {
    for (const watcher of watchers) watcher(status);
  };
  const room = queuer.queue({ ...casual, signal: aborter.signal, onStatus, ...options });
  room.catch(() => {});
  const status = (test = (_status) => true) =>
    new Promise((resolve) => watchers.add((one) => test(one) && resolve(one)));
  return { room, status, abort: () => aborter.abort() };
}

export const clientsAt = (urls, options = {}) =>
  Promise.all(urls.map((url, index) => sdkClient(url, { name: `P${index}`, ...options })));

export const teamOf = (room) => room.state.players[room.playerId].team;

/** A host at the first address, and a guest at the second. */
export async function partyAt(urls, options = {}, how = {}) {
  const clients = await clientsAt(urls, how);
  const host = await clients[0].create({ game: 'arena', ...options });
  const guest = await clients[1].join(host.key, { data: 'my hat' });
  return { clients, host, guest };
}
