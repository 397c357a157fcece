import { useCallback, useEffect, useState } from 'react';
import type { Leaderboard, LeaderboardRequest } from '../../shared/account-types.js';
import type { Client } from '../sdk/index.js';

interface Reading {
  /** Undefined until it has been read. A read that fails leaves the last one. */
  board: Leaderboard | undefined;
  error: Error | undefined;
}

const LOADING: Reading = { board: undefined, error: undefined };

/**
 * A page of a leaderboard. It is read when `request` changes, at each call of `refresh`, and every `everySeconds`.
 *
 * @example const { board, error, refresh } = useLeaderboard(client, { board: 'best', period: 'week' });
 */
export function useLeaderboard(
  client: Pick<Client, 'leaderboard'> | null | undefined,
  request: LeaderboardRequest,
  { everySeconds }: { everySeconds?: number } = {},
): Reading & { refresh(): void } {
  // `request` is a new object on each render.
  const query = JSON.stringify(request);
  const [latest, setLatest] = useState({ client, query, ...LOADING });
  const [refreshes, setRefreshes] = useState(0);
  const refresh = useCallback(() => setRefreshes((count) => count + 1), []);

  useEffect(() => {
    if (!client) return;
    let isWanted = true;
    let timer: ReturnType<typeof setTimeout> | undefined;
    const show = (board: Leaderboard | undefined, error?: Error): void => {
      if (!isWanted) return;
      setLatest((last) => {
        const kept = last.client === client && last.query === query ? last.board : undefined;
        return { client, query, board: board ?? kept, error };
      });
      if (everySeconds) timer = setTimeout(refresh, Math.max(1, everySeconds) * 1000);
    };
    client.leaderboard(JSON.parse(query)).then(show, (error) => show(undefined, error));
    return () => {
      isWanted = false;
      clearTimeout(timer);
    };
  }, [client, query, everySeconds, refresh, refreshes]);

  const { board, error } = latest.client === client && latest.query === query ? latest : LOADING;
  return { board, error, refresh };
}
