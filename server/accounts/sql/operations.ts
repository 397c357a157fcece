import { LIMITS } from '../limits.js';
import type { Operations } from '../messages.js';
import { removeEntry } from './boards.js';
import type { Connection } from './connection.js';
import { readMatches } from './history.js';
import * as identity from './identity.js';
import { readEntries, readLeaderboard } from './leaderboard.js';
import { pruneSome } from './prune.js';
import { readRatings } from './ratings.js';
import { readEffects } from './read-effect.js';
import { upsertRows } from './rows.js';
import { readData } from './saves.js';
import { deleteSeats, readSeats } from './seats.js';
import type { Db } from './tables.js';
import { storedGame, storedLabel, storedText } from './text.js';
import type { Writer } from './writer.js';

export type Queries = Omit<Operations, 'open' | 'close'>;

/** The answers to one call. */
export function queriesOn({ db, read }: Connection, writer: Writer, deadline: number): Queries {
  const write = <Result>(job: (db: Db) => Promise<Result>): Promise<Result> => writer.write(deadline, job);
  return {
    createGuest: () => write(identity.createGuest),
    async signInByKey(key) {
      const row = await identity.accountByKey(db, key);
      return row && identity.admit(row);
    },
    async signInUser(name, guestKey) {
      const user = storedLabel(name, "A token's user", LIMITS.userChars);
      const known = await identity.accountBy(db, 'user_id', user);
      return identity.admit(known ?? (await write((db) => identity.claimUser(db, user, guestKey))));
    },
    deleteAccount: (id) => write((db) => identity.deleteAccount(db, storedText(id))),

    load: (id, game) => identity.loadAccount(db, storedText(id), storedGame(game)),
    readData: (id, game) => readData(db, storedText(id), storedGame(game)),
    swapData(id, name, expected, data) {
      const [account, game] = [storedText(id), storedGame(name)];
      return write(async (db) => {
        if ((await readData(db, account, game)) !== expected) return false;
        await upsertRows(db, 'saves', [{ account, game, data }]);
        // A guest who has data is not pruned.
        const unplayed = db.updateTable('accounts').where('id', '=', account).where('played_at', 'is', null);
        await unplayed.set({ played_at: Date.now() }).execute();
        return true;
      });
    },
    ratings: (ids, game) => readRatings(db, ids.map(storedText), storedGame(game)),
    leaderboard: (query) => read((db) => readLeaderboard(db, query)),
    matches: (id, query = {}) => read((db) => readMatches(db, storedText(id), query)),
    seats: (id) => readSeats(db, storedText(id)),
    forgetSeats: (id, keys) => write((db) => deleteSeats(db, storedText(id), keys)),

    async apply(roomId, game, effects) {
      const batch = {
        room: storedLabel(roomId, "A room's id"),
        game: storedGame(game),
        effects: readEffects(effects),
      };
      return { dropped: await writer.apply(deadline, batch) };
    },

    find: (text) => identity.findAccounts(db, text),
    entries: (id) => read((db) => readEntries(db, storedText(id))),
    rename: (id, name) => write((db) => identity.rename(db, storedText(id), name)),
    removeEntry: (id, game, board) =>
      write((db) => removeEntry(db, storedText(id), storedText(game), storedText(board))),
    setBarred: (id, isBarred) =>
      write((db) => identity.changeAccount(db, storedText(id), { barred_at: isBarred ? Date.now() : null })),
    pruneSome: (now) => write((db) => pruneSome(db, now)),
  };
}
