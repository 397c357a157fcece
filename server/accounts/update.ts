import { SnakepitError } from '../../shared/errors.js';
import type { DatabaseThread } from './database-thread.js';
import { LIMITS } from './limits.js';
import type { AccountStore } from './types.js';

const MOST_TRIES = 50;

function jsonOf(data: unknown): string {
  const json: string | undefined = JSON.stringify(data);
  if (!json?.startsWith('{')) throw new SnakepitError('bad-request', 'An update must return an object.');
  if (Buffer.byteLength(json) > LIMITS.dataBytes)
    throw new SnakepitError(
      'too-large',
      `An account's data may be at most ${LIMITS.dataBytes} bytes a game.`,
    );
  return json;
}

/** The host's function runs on this thread and holds no lock: its result is written only if the data is unchanged. */
export function createUpdate(thread: DatabaseThread): AccountStore['update'] {
  const update: AccountStore['update'] = async (id, game, change) => {
    for (let tries = 0; tries < MOST_TRIES; tries++) {
      const before = await thread.call('readData', id, game);
      if (before === undefined) throw new SnakepitError('not-found', 'There is no such account.');
      const after = jsonOf(await change(JSON.parse(before)));
      if (await thread.call('swapData', id, game, before, after)) return JSON.parse(after);
    }
    throw new SnakepitError(
      'unavailable',
      `The data changed during each of ${MOST_TRIES} tries to update it.`,
    );
  };

  // Updates of the same data take turns, or each would make all the others try again.
  const latest = new Map<string, Promise<unknown>>();
  return (id, game, change) => {
    const key = `${id} ${game}`;
    const run = (): ReturnType<typeof update> => update(id, game, change);
    // Those in line behind one that finds the database down fail with it, rather than each wait in turn.
    const afterFailure = (error: unknown): ReturnType<typeof update> =>
      error instanceof SnakepitError && error.code === 'unavailable' ? Promise.reject(error) : run();
    const result = latest.get(key)?.then(run, afterFailure) ?? run();
    latest.set(key, result);
    return result.finally(() => {
      if (latest.get(key) === result) latest.delete(key);
    });
  };
}
