// The server's side of the database. Nothing here may import from sql/, which loads the drivers.
import { SnakepitError } from '../../shared/errors.js';
import { databaseAddress } from '../config/database-url.js';
import type { Log } from '../log.js';
import { DatabaseThread } from './database-thread.js';
import { LIMITS } from './limits.js';
import { ReadThread } from './read-thread.js';
import type { AccountStore, Dropped } from './types.js';
import { createUpdate } from './update.js';

export { LIMITS } from './limits.js';
export type * from './types.js';

export interface DatabaseOptions {
  log: Log;
  /** Where the file of a plain `sqlite` is. */
  dataDir?: string;
  /** Opens even if the database does not answer, with a warning. It is then checked and migrated once it does. */
  mayBeDown?: boolean;
  /** Leaves the start of its thread, and so every check, to the first call. */
  onFirstUse?: boolean;
  /** How long a call may take. */
  callMs?: number;
}

const FIRST_PRUNE_MS = 60_000;
const PRUNE_MS = 3_600_000;
/** A backlog goes in pieces, each of which is done well within a call's time. */
const EFFECTS_IN_CALL = 250;

function storeOn(thread: DatabaseThread, reads: ReadThread): AccountStore {
  async function prune(now = Date.now()): Promise<void> {
    while (await thread.call('pruneSome', now));
  }
  const pruning = (ms: number): NodeJS.Timeout =>
    setTimeout(() => {
      timer = pruning(PRUNE_MS);
      // The thread has logged the cause.
      if (thread.wasUsed) prune().catch(() => {});
    }, ms).unref();
  let timer = pruning(FIRST_PRUNE_MS);
  let isClosed = false;

  return {
    createGuest: () => thread.call('createGuest'),
    signInByKey: (key) => reads.current.call('signInByKey', key),
    signInUser: (user, guestKey) => thread.call('signInUser', user, guestKey),
    deleteAccount: (id) => thread.call('deleteAccount', id),
    load: (id, game) => reads.current.call('load', id, game),
    async savedData(id, game) {
      const json = await reads.current.call('readData', id, game);
      return json === undefined ? undefined : JSON.parse(json);
    },
    update: createUpdate(thread),
    ratings: (ids, game) => reads.current.call('ratings', ids, game),
    leaderboard: (query) => reads.current.call('leaderboard', query),
    matches: (id, query) => reads.current.call('matches', id, query),
    seats: (id) => reads.current.call('seats', id),
    forgetSeats: (id, keys) => thread.call('forgetSeats', id, keys),
    async apply(roomId, game, effects) {
      // The caller's list may grow, or be trimmed, while this waits.
      const rest = [...effects];
      const dropped: Dropped[] = [];
      while (rest.length > 0)
        dropped.push(...(await thread.call('apply', roomId, game, rest.splice(0, EFFECTS_IN_CALL))).dropped);
      if (!isClosed) reads.separate();
      return { dropped };
    },
    find: (text) => reads.current.call('find', text),
    entries: (id) => reads.current.call('entries', id),
    rename: (id, name) => thread.call('rename', id, name),
    removeEntry: (id, game, board) => thread.call('removeEntry', id, game, board),
    setBarred: (id, isBarred) => thread.call('setBarred', id, isBarred),
    prune,
    async close() {
      isClosed = true;
      clearTimeout(timer);
      await Promise.all([reads.close(), thread.close()]);
    },
  };
}

/**
 * Opens `sqlite`, `sqlite:FILE` or `postgres://…`, and migrates it. Throws a ConfigError for a database that cannot
 * be used, and `unavailable` for one that does not answer. Both name the place and the cause.
 */
export async function openDatabase(setting: string, options: DatabaseOptions): Promise<AccountStore> {
  const address = databaseAddress(setting, options.dataDir);
  const newThread = (): DatabaseThread =>
    new DatabaseThread(address, options.log, options.callMs ?? LIMITS.callMs);
  const thread = newThread();
  try {
    const failure = options.onFirstUse ? undefined : await thread.open();
    if (failure !== undefined && !options.mayBeDown)
      throw new SnakepitError('unavailable', `Cannot open ${address.place}: ${failure}`);
    thread.noteOutcome(failure);
  } catch (error) {
    await thread.close();
    throw error;
  }
  return storeOn(thread, new ReadThread(thread, address.kind === 'sqlite' ? newThread : undefined));
}
