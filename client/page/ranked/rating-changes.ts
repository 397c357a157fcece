import type { PastMatch } from '../../sdk/index.js';
import type { Connection } from '../connection.js';
import { every } from '../ui/every.js';
import type { Outcome } from './outcome.js';

const RETRY_MS = 1000;
const MOST_TRIES = 10;
const NEWEST_MATCHES = 5;

/** A history names no room. Its replay tells the match, or else the players with the ratings that they had before. */
function isSameMatch({ replay, players }: PastMatch, outcome: Outcome): boolean {
  if (replay && outcome.replay) return replay === outcome.replay;
  const wasThere = ({ account, rating }: { account?: string; rating?: number }): boolean =>
    players.some(
      (past) => past.account === account && (past.rating ?? 0) - (past.ratingChange ?? 0) === rating,
    );
  // An account may have been deleted since.
  const known = outcome.result.sides
    .flatMap((side) => side.players)
    .filter(
      ({ id, account }) =>
        id === outcome.playerId || players.some((past) => account && past.account === account),
    );
  return known.every(wasThere);
}

/** Finds a rated match in the account's history, which it enters a moment after its end. Gives undefined in the end. */
export function findRatedMatch(
  outcome: Outcome,
  connection: Connection,
  signal: AbortSignal,
): Promise<PastMatch | undefined> {
  return new Promise((resolve) => {
    const done = new AbortController();
    signal.addEventListener('abort', () => done.abort());
    let tries = 0;
    every(RETRY_MS, done.signal, async () => {
      const page = await connection
        .account((client) => client.matches({ game: 'snake', limit: NEWEST_MATCHES }))
        .catch(() => undefined);
      const found = page?.matches.find((match) => isSameMatch(match, outcome));
      if (!found && ++tries < MOST_TRIES) return;
      done.abort();
      resolve(found);
    });
  });
}
