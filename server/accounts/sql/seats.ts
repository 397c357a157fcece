// The rooms in which an account has a seat.
import { LIMITS } from '../limits.js';
import type { SeatEffect } from '../types.js';
import { changeAccount, newsOfPlay } from './identity.js';
import { upsertRows } from './rows.js';
import type { Db } from './tables.js';

export async function writeSeat(db: Db, { account, key, name, at }: SeatEffect): Promise<void> {
  if (name === undefined) return deleteSeats(db, account, [key]);
  await upsertRows(db, 'seats', [{ account, room_key: key, taken_at: at }]);
  const news = await newsOfPlay(db, account, name);
  if (news) await changeAccount(db, account, news);
}

export async function deleteSeats(db: Db, account: string, keys: string[]): Promise<void> {
  await db.deleteFrom('seats').where('account', '=', account).where('room_key', 'in', keys).execute();
}

export async function readSeats(db: Db, account: string): Promise<string[]> {
  const rows = await db
    .selectFrom('seats')
    .select('room_key')
    .where('account', '=', account)
    .orderBy('taken_at', 'desc')
    .limit(LIMITS.pageRows)
    .execute();
  return rows.map(({ room_key }) => room_key);
}
