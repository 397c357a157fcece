import { useEffect, useState } from 'react';
import type { Client, RoomSummary } from '../sdk/index.js';

interface RoomList {
  /** Undefined until the first list has come. */
  rooms: RoomSummary[] | undefined;
  error: Error | undefined;
}

const LOADING: RoomList = { rooms: undefined, error: undefined };

/**
 * The public rooms, fullest first, for as long as the component is mounted. It waits while `client` is null.
 *
 * @example const { rooms, error } = useRoomList(client, { game: 'cards' });
 */
export function useRoomList(
  client: Pick<Client, 'watchRooms'> | null | undefined,
  { game }: { game?: string | undefined } = {},
): RoomList {
  const [latest, setLatest] = useState({ client, game, list: LOADING });
  useEffect(
    () =>
      client?.watchRooms(
        { game },
        (rooms) => setLatest({ client, game, list: { rooms, error: undefined } }),
        (error) => setLatest({ client, game, list: { rooms: undefined, error } }),
      ),
    [client, game],
  );
  return latest.client === client && latest.game === game ? latest.list : LOADING;
}
