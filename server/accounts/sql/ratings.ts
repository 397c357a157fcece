import { FIRST_RATING, shownRating } from '../rating.js';
import type { Rating } from '../types.js';
import { selectIn } from './rows.js';
import type { Db, RatingRow } from './tables.js';

/** Keyed by account and game, with a space between. */
export async function ratingRowsOf(db: Db, accounts: Iterable<string>): Promise<Map<string, RatingRow>> {
  const rows = await selectIn(accounts, (some) =>
    db.selectFrom('ratings').selectAll().where('account', 'in', some),
  );
  return new Map(rows.map((row) => [`${row.account} ${row.game}`, row]));
}

export async function readRatings(db: Db, ids: string[], game: string): Promise<Rating[]> {
  const rows = await ratingRowsOf(db, ids);
  return ids.map((id) => {
    const row = rows.get(`${id} ${game}`);
    return row ? { value: shownRating(row), matches: row.matches } : FIRST_RATING;
  });
}
