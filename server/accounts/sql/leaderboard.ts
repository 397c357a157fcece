// Reading a leaderboard.
import { type Expression, sql } from 'kysely';
import type { AdminEntry } from '../../../shared/admin-types.js';
import { SnakepitError } from '../../../shared/errors.js';
import type { Leaderboard, LeaderboardEntry, LeaderboardQuery } from '../types.js';
import { endOfPeriod, entriesOf, oriented, PERIODS, RATING_BOARD } from './boards.js';
import { Ranges } from './ranges.js';
import { checkLimit } from './rows.js';
import type { BoardRow, Db, Position } from './tables.js';
import { plainText, storedGame, storedLabel, storedText } from './text.js';

function findBoard(
  db: Db,
  { game, board, keep, period = 'all' }: LeaderboardQuery,
): Promise<BoardRow | undefined> {
  const kept = board === RATING_BOARD ? 'last' : keep;
  if (!kept) throw new SnakepitError('not-found', 'This game has no such leaderboard.');
  if (!PERIODS.includes(period)) throw new SnakepitError('bad-request', 'period: must be all, week or day');
  return db
    .selectFrom('boards')
    .selectAll()
    .where('game', '=', storedGame(game))
    .where('name', '=', storedLabel(board, "A board's name"))
    .where('keep', '=', kept)
    .where('period', '=', period)
    .where('ends_at', '=', endOfPeriod(period, Date.now()))
    .executeTakeFirst();
}

const nameOf = (db: Db, id: string | Expression<string>) =>
  db.selectFrom('accounts').select('name').where('id', '=', id);

export async function readLeaderboard(db: Db, query: LeaderboardQuery): Promise<Leaderboard> {
  const { limit = 10, account, aroundMe } = query;
  let { offset = 0 } = query;
  checkLimit(limit);
  if (!Number.isSafeInteger(offset) || offset < 0)
    throw new SnakepitError('bad-request', 'offset: must be a whole number from 0');
  const board = await findBoard(db, query);
  if (!board) return { entries: [], total: 0, offset };

  const ranges = await Ranges.of(db, board.id);
  const { total } = ranges;
  const mine = (await entriesOf(db, account ? [storedText(account)] : [])).find(
    (row) => row.board === board.id,
  );
  if (mine && aroundMe) {
    const above = Math.floor(limit / 2);
    offset = Math.max(0, Math.min((await ranges.countBefore(mine)) - above, total - limit));
  }
  const rows = await db
    .selectFrom(ranges.page(Math.min(offset, total), limit).as('page'))
    .selectAll()
    .select(nameOf(db, sql.ref('page.account')).as('name'))
    .orderBy('sort_key')
    .orderBy('reached_at')
    .orderBy('account')
    .execute();
  const entryOf = (row: Position & { name?: string | null }, rank: number): LeaderboardEntry => ({
    rank,
    account: row.account,
    name: plainText(row.name ?? ''),
    value: oriented(board.keep, row.sort_key),
  });

  // The first row may share its rank with rows on the pages before.
  let rank = rows[0] && offset > 0 ? 1 + (await ranges.countBetter(rows[0].sort_key)) : 1;
  const entries = rows.map((row, index) => {
    if (index > 0 && row.sort_key !== rows[index - 1]?.sort_key) rank = offset + index + 1;
    return entryOf(row, rank);
  });
  const own =
    mine &&
    (entries.find((entry) => entry.account === mine.account) ??
      entryOf(
        { ...mine, ...(await nameOf(db, mine.account).executeTakeFirst()) },
        1 + (await ranges.countBetter(mine.sort_key)),
      ));
  return { entries, own, total, offset };
}

export async function readEntries(db: Db, account: string): Promise<AdminEntry[]> {
  const mine = new Map((await entriesOf(db, [account])).map((row) => [row.board, row.sort_key]));
  const boards = db.selectFrom('boards').selectAll().where('period', '=', 'all');
  const entries: AdminEntry[] = [];
  for (const { id, game, name, keep } of await boards.orderBy('game').orderBy('name').execute()) {
    const sortKey = mine.get(id);
    if (sortKey === undefined) continue;
    const ranges = await Ranges.of(db, id);
    entries.push({
      game: plainText(game),
      board: plainText(name),
      keep,
      value: oriented(keep, sortKey),
      rank: 1 + (await ranges.countBetter(sortKey)),
      total: ranges.total,
    });
  }
  return entries;
}
