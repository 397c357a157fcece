import { DAY_MS, LIMITS } from '../limits.js';
import { deleteEntries } from './boards.js';
import { Ranges } from './ranges.js';
import type { Db } from './tables.js';

/** Of each kind, in one transaction. */
const ROWS = 500;

async function pruneGuests(db: Db, now: number): Promise<boolean> {
  const idle = db
    .selectFrom('accounts')
    .select('id')
    .where('played_at', 'is', null)
    .where('user_id', 'is', null)
    .where('created_at', '<', now - LIMITS.idleGuestDays * DAY_MS)
    .orderBy('created_at')
    .limit(ROWS);
  const { numDeletedRows } = await db.deleteFrom('accounts').where('id', 'in', idle).executeTakeFirst();
  return numDeletedRows >= ROWS;
}

async function pruneMarks(db: Db, now: number): Promise<boolean> {
  const old = db
    .selectFrom('room_marks')
    .select('room')
    .where('used_at', '<', now - LIMITS.markDays * DAY_MS)
    .orderBy('used_at')
    .limit(ROWS);
  const { numDeletedRows } = await db.deleteFrom('room_marks').where('room', 'in', old).executeTakeFirst();
  return numDeletedRows >= ROWS;
}

/** The counts stay true throughout, since a late effect may yet write to a board that is half gone. */
async function pruneBoard(db: Db, now: number): Promise<boolean> {
  const past = await db
    .selectFrom('boards')
    .select('id')
    .where('period', '<>', 'all')
    .where('ends_at', '<', now - LIMITS.pastPeriodDays * DAY_MS)
    .orderBy('id')
    .limit(1)
    .executeTakeFirst();
  if (!past) return false;
  const board = past.id;
  const rows = await (await Ranges.of(db, board)).page(0, ROWS).execute();
  await deleteEntries(
    db,
    rows.map((row) => ({ ...row, board })),
  );
  if (rows.length < ROWS) {
    await db.deleteFrom('entry_ranges').where('board', '=', board).execute();
    await db.deleteFrom('boards').where('id', '=', board).execute();
  }
  return true;
}

/** Deletes some of what is due, and says whether there may be more. */
export async function pruneSome(db: Db, now: number): Promise<boolean> {
  return [await pruneGuests(db, now), await pruneMarks(db, now), await pruneBoard(db, now)].includes(true);
}
