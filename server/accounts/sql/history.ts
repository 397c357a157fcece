// Reading an account's matches.
import { sql } from 'kysely';
import { SnakepitError } from '../../../shared/errors.js';
import type { Match, Matches, MatchesQuery, MatchPlayer } from '../types.js';
import { checkLimit, selectIn } from './rows.js';
import type { Db, MatchPlayerRow } from './tables.js';
import { plainText, storedGame } from './text.js';

const playerOf = (row: MatchPlayerRow): MatchPlayer => ({
  account: row.account ?? undefined,
  name: row.name === null ? null : plainText(row.name),
  place: row.place,
  team: row.team ?? undefined,
  rating: row.rating ?? undefined,
  ratingChange: row.rating_change ?? undefined,
});

export async function readMatches(
  db: Db,
  account: string,
  { game, limit = 20, after }: MatchesQuery,
): Promise<Matches> {
  checkLimit(limit);
  // Distinct, since an account may have had two seats.
  let query = db
    .selectFrom('match_players as mine')
    .select(['mine.ended_at', 'mine.match_id'])
    .distinct()
    .where('account', '=', account);
  if (game !== undefined) {
    const gameOf = db.selectFrom('matches').select('game').where('id', '=', sql<number>`mine.match_id`);
    query = query.where(gameOf, '=', storedGame(game));
  }
  if (after !== undefined) {
    const [, endedAt, id] = /^(\d{1,16})-(\d{1,16})$/.exec(after) ?? [];
    if (!id) throw new SnakepitError('bad-request', 'after: must be the `next` of an earlier page');
    query = query.where(sql`(ended_at, match_id)`, '<', sql`(${Number(endedAt)}, ${Number(id)})`);
  }
  const found = await query
    .orderBy('ended_at', 'desc')
    .orderBy('match_id', 'desc')
    .limit(limit + 1)
    .execute();

  const ids = found.slice(0, limit).map(({ match_id }) => match_id);
  const rows = await selectIn(ids, (some) =>
    db
      .selectFrom('matches')
      .selectAll()
      .where('id', 'in', some)
      .orderBy('ended_at', 'desc')
      .orderBy('id', 'desc'),
  );
  const seats = await selectIn(ids, (some) =>
    db
      .selectFrom('match_players')
      .selectAll()
      .where('match_id', 'in', some)
      .orderBy('match_id')
      .orderBy('seat'),
  );
  const matches = rows.map((row): Match => {
    const players = seats.filter(({ match_id }) => match_id === row.id).map(playerOf);
    const { place, rating, ratingChange } = players.find(
      (player) => player.account === account,
    ) as MatchPlayer;
    return {
      id: String(row.id),
      game: plainText(row.game),
      endedAt: row.ended_at,
      place,
      players,
      rating,
      ratingChange,
      details: row.details === null ? undefined : JSON.parse(row.details),
      replay: row.replay === null ? undefined : plainText(row.replay),
    };
  });
  const last = found.length > limit ? matches.at(-1) : undefined;
  return { matches, next: last && `${last.endedAt}-${last.id}` };
}
