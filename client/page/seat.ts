import { parseRoomKey } from '../../shared/room-key.js';
import type { Client, Room } from '../sdk/index.js';
import { keepSecret } from './hidden-key.js';
import { request } from './http.js';
import { forgetKey, type KeptRoom, keepRoom, keptRooms } from './kept-rooms.js';
import { ownName } from './own-name.js';
import { saved } from './storage.js';
import { hasCode } from './ui/feedback.js';
import { toast } from './ui/toast.js';

/** Joins a room, as its host if this browser made it. */
export async function takeSeat(client: Client, typedKey: string, spectate: boolean): Promise<Room> {
  const key = parseRoomKey(typedKey) ?? typedKey;
  const join = (kept?: KeptRoom) => client.join(key, { name: ownName(), spectate, hostKey: kept?.hostKey });
  const byKey = keptRooms().find((kept) => kept.key === key);
  try {
    const room = await join(byKey);
    // Another host may have changed the key since this browser was here.
    const byId = !byKey && !room.watchOnly && keptRooms().find(({ id }) => id === room.id);
    return byId ? await join(byId) : room;
  } catch (error) {
    if (hasCode(error, 'no-such-room')) forgetKey(key);
    const isShutOut = (['room-locked', 'banned', 'room-full'] as const).some((code) => hasCode(error, code));
    const own = isShutOut && !byKey && (await ownRoomAt(key));
    if (own) return join(own);
    throw error;
  }
}

/** The room of this key, if this browser made it under another. */
async function ownRoomAt(key: string): Promise<KeptRoom | undefined> {
  if (keptRooms().length === 0) return undefined;
  const summary = await request(`api/rooms/${encodeURIComponent(key)}`, 'GET', saved.token.get())
    .then((response) => response.json())
    .catch(() => undefined);
  return keptRooms().find(({ id }) => id === summary?.id);
}

/** After a reload, takes this tab's seat back if it is still held. */
export async function resumeOrTakeSeat(client: Client, key: string, spectate: boolean): Promise<Room> {
  const token = saved.seatKey.get() === parseRoomKey(key) && saved.seatToken.get();
  const resumed = token && (await client.resume(token).catch(staysOut));
  const isAsAsked = resumed && (resumed.spectator === spectate || resumed.watchOnly);
  if (isAsAsked) return resumed;
  const wasQuickPlay = token && saved.quickPlayKey.get() === saved.seatKey.get();
  return takeSeat(client, key, spectate).catch(async (error) => {
    if (!wasQuickPlay || !(hasCode(error, 'no-such-room') || hasCode(error, 'room-full'))) throw error;
    // There is no host to ask for a link, and one arena is as good as another.
    const room = await client.quickPlay({ name: ownName(), spectate });
    toast('You were away for a while, so this is a new arena.');
    return room;
  });
}

/** One who was sent away while the page was closed is told so, and is not brought back in unasked. */
function staysOut(error: unknown): undefined {
  if (!hasCode(error, 'kicked') && !hasCode(error, 'banned')) return undefined;
  saved.seatToken.set(undefined);
  throw error;
}

export function rememberSeat(room: Room): void {
  saved.seatKey.set(room.key);
  saved.seatToken.set(room.resumeToken);
  if (room.profile) saved.playedName.set(room.profile.name);
  saved.matchKey.set(room.info.match && !room.spectator ? room.key : undefined);
  // The server's own arenas, however the player came to one.
  const { public: isListed, host, botsMakeWay } = room.info;
  saved.quickPlayKey.set(isListed && host === null && botsMakeWay ? room.key : undefined);
  if (room.watchOnly) return;
  keepSecret(room.key);
  keepRoom(room);
}
