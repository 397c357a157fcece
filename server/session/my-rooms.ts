import type { RoomSummary } from '../../shared/room-types.js';
import { hasCode } from '../refusal.js';
import type { Services } from '../services.js';

/** The rooms in which an account has a seat. The database remembers where to look, and each room has the last word. */
export async function roomsOf(account: string, { accounts, directory }: Services): Promise<RoomSummary[]> {
  const store = await accounts.caughtUp(account);
  const gone: string[] = [];
  const summaryOf = (key: string): Promise<RoomSummary | undefined> =>
    directory.request(key, { type: 'summary', key, account }).catch((error) => {
      if (!hasCode(error, 'no-such-room')) throw error;
      gone.push(key);
      return undefined;
    });
  const rooms = await Promise.all((await store.seats(account)).map(summaryOf));
  if (gone.length > 0) await store.forgetSeats(account, gone);
  return rooms.filter((room) => room !== undefined);
}
