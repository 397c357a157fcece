import { connect } from 'snakepit/client';
// Only the type: the rules stay on the server.
import type { game } from './game.js';

/** The server that sent the page, unless the build names another. `account` signs this browser in as a guest. */
export const connected = connect(import.meta.env.VITE_SERVER_URL || '.', { account: true });

/** A browser may deny its storage to a page in a frame. */
function withStorage<Result>(use: (storage: Storage) => Result) {
  try {
    return use(sessionStorage);
  } catch {
    return undefined;
  }
}

/** Takes back the seat that this tab had before a reload, or finds a new one. */
export async function takeSeat(gameName: string) {
  const client = await connected;
  const name = client.account?.name || `Guest ${100 + Math.floor(Math.random() * 900)}`;
  const findRoom = () => client.quickPlay<typeof game>({ game: gameName, name });
  const slot = `seat in ${gameName}`;
  const token = withStorage((storage) => storage.getItem(slot));
  const room = await (token ? client.resume<typeof game>(token).catch(findRoom) : findRoom());
  withStorage((storage) => storage.setItem(slot, room.resumeToken));
  room.on('removed', () => withStorage((storage) => storage.removeItem(slot)));
  return room;
}

export type Room = Awaited<ReturnType<typeof takeSeat>>;
