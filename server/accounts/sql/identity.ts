// Accounts themselves. Ids, users and games come here as they are stored; a function that writes needs the write lock.
import { createHash, randomBytes } from 'node:crypto';
import { sql } from 'kysely';
import { MOST_ACCOUNTS_FOUND } from '../../../shared/admin-types.js';
import { SnakepitError } from '../../../shared/errors.js';
import { DAY_MS } from '../limits.js';
import { FIRST_RATING, shownRating } from '../rating.js';
import type { Account, GameAccount } from '../types.js';
import { deleteEntries, entriesOf } from './boards.js';
import { chunksOf } from './rows.js';
import type { AccountRow, Db } from './tables.js';
import { plainText, searchName, storedName, storedText } from './text.js';

/** A key is 192 random bits, so a fast hash with no salt leaves nothing to guess. */
const hashOf = (key: string): string => createHash('sha256').update(key).digest('base64url');

const accountOf = (row: AccountRow): Account => ({
  id: row.id,
  name: plainText(row.name),
  user: row.user_id === null ? undefined : plainText(row.user_id),
  isBarred: row.barred_at !== null,
  createdAt: row.created_at,
  playedAt: row.played_at ?? undefined,
});

const barred = (): SnakepitError => new SnakepitError('banned', 'This account is barred from the server.');

export function admit(row: AccountRow): Account {
  if (row.barred_at !== null) throw barred();
  return accountOf(row);
}

export const accountBy = (
  db: Db,
  column: 'id' | 'key_hash' | 'user_id',
  value: string,
): Promise<AccountRow | undefined> =>
  db.selectFrom('accounts').selectAll().where(column, '=', value).executeTakeFirst();

export const accountByKey = (db: Db, key: string): Promise<AccountRow | undefined> =>
  accountBy(db, 'key_hash', hashOf(key));

export async function changeAccount(db: Db, id: string, changes: Partial<AccountRow>): Promise<boolean> {
  const { numUpdatedRows } = await db
    .updateTable('accounts')
    .set(changes)
    .where('id', '=', id)
    .executeTakeFirst();
  return numUpdatedRows > 0n;
}

async function createAccount(db: Db, login: Pick<AccountRow, 'key_hash' | 'user_id'>): Promise<AccountRow> {
  const row: AccountRow = {
    id: randomBytes(10).toString('hex'),
    ...login,
    name: '',
    search_name: '',
    replaced_name: null,
    created_at: Date.now(),
    played_at: null,
    barred_at: null,
  };
  await db.insertInto('accounts').values(row).execute();
  return row;
}

export async function createGuest(db: Db): Promise<Account & { key: string }> {
  const key = randomBytes(24).toString('base64url');
  return { ...accountOf(await createAccount(db, { key_hash: hashOf(key), user_id: null })), key };
}

export async function claimUser(db: Db, user: string, guestKey: string | undefined): Promise<AccountRow> {
  const known = await accountBy(db, 'user_id', user);
  if (known) return known;
  // The key goes, or it would still open the account on a shared computer after the user has logged out.
  const login = { key_hash: null, user_id: user };
  const guest = guestKey === undefined ? undefined : await accountByKey(db, guestKey);
  if (!guest) return createAccount(db, login);
  await changeAccount(db, guest.id, login);
  return { ...guest, ...login };
}

/** What playing under a name changes, if anything. */
export async function newsOfPlay(db: Db, id: string, name: string): Promise<Partial<AccountRow> | undefined> {
  const row = await accountBy(db, 'id', id);
  if (!row) return undefined;
  const played_at = Date.now();
  const stored = storedName(name);
  if (stored !== row.name && stored !== row.replaced_name)
    return { played_at, name: stored, search_name: searchName(name) };
  return played_at - (row.played_at ?? 0) < DAY_MS ? undefined : { played_at };
}

export async function rename(db: Db, id: string, name: string): Promise<boolean> {
  const row = await accountBy(db, 'id', id);
  if (!row) return false;
  const stored = storedName(name);
  if (stored !== row.name)
    await changeAccount(db, id, { name: stored, search_name: searchName(name), replaced_name: row.name });
  await db.updateTable('match_players').set({ name: stored }).where('account', '=', id).execute();
  return true;
}

export async function loadAccount(db: Db, id: string, game: string): Promise<GameAccount | undefined> {
  const row = await db
    .selectFrom('accounts')
    .leftJoin('saves', (join) => join.onRef('saves.account', '=', 'id').on('saves.game', '=', game))
    .leftJoin('ratings', (join) => join.onRef('ratings.account', '=', 'id').on('ratings.game', '=', game))
    .select(['barred_at', 'data', 'mu', 'ratings.matches'])
    .where('id', '=', id)
    .executeTakeFirst();
  if (!row) return undefined;
  if (row.barred_at !== null) throw barred();
  const { data, mu, matches } = row;
  const rating = mu === null || matches === null ? FIRST_RATING : { value: shownRating({ mu }), matches };
  return { id, data: data === null ? {} : JSON.parse(data), rating };
}

export async function findAccounts(db: Db, text: string): Promise<Account[]> {
  const exact = storedText(text.trim());
  const start = searchName(text);
  // A range, since the index serves it on both databases and no character is a wildcard.
  const named = db
    .selectFrom('accounts')
    .selectAll()
    .where('search_name', '>=', start)
    .where('search_name', '<', `${start}\u{10FFFF}`)
    .orderBy('search_name')
    .orderBy('id')
    .limit(MOST_ACCOUNTS_FOUND);
  const rows = [
    await accountBy(db, 'id', exact),
    await accountBy(db, 'user_id', exact),
    ...(start ? await named.execute() : []),
  ].filter((row) => row !== undefined);
  return [...new Map(rows.map((row) => [row.id, row])).values()].slice(0, MOST_ACCOUNTS_FOUND).map(accountOf);
}

export async function deleteAccount(db: Db, id: string): Promise<boolean> {
  const { numDeletedRows } = await db.deleteFrom('accounts').where('id', '=', id).executeTakeFirst();
  if (numDeletedRows === 0n) return false;
  await db.deleteFrom('saves').where('account', '=', id).execute();
  await db.deleteFrom('seats').where('account', '=', id).execute();
  await db.deleteFrom('ratings').where('account', '=', id).execute();
  await deleteEntries(db, await entriesOf(db, [id]));

  // A match in which no other account played is in nobody's history any more.
  const others = db
    .selectFrom('match_players as other')
    .select('seat')
    .where('other.match_id', '=', sql<number>`mine.match_id`)
    .where('other.account', '<>', id);
  const orphans = await db
    .selectFrom('match_players as mine')
    .select('match_id')
    .where('account', '=', id)
    .where(({ not, exists }) => not(exists(others)))
    .execute();
  for (const some of chunksOf(orphans.map(({ match_id }) => match_id))) {
    await db.deleteFrom('match_players').where('match_id', 'in', some).execute();
    await db.deleteFrom('matches').where('id', 'in', some).execute();
  }
  const erased = { account: null, name: null, rating: null, rating_change: null };
  await db.updateTable('match_players').set(erased).where('account', '=', id).execute();
  return true;
}
