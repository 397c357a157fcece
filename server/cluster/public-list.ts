import type { RoomSummary } from '../../shared/room-types.js';
import { MOST_LISTED } from '../directory/directory.js';
import type { RedisConnection } from '../redis/connection.js';

const PARTITIONS_AT_ONCE = 32;

/** The public rooms, fullest first. It reads no more partitions than it needs, and at most `MOST_LISTED` rooms. */
export async function listRooms(redis: RedisConnection, game: string | undefined): Promise<RoomSummary[]> {
  const { keys } = redis;
  const { partitions } = keys;
  const found = new Set<string>();
  const read = async (set: string, most: number): Promise<void> => {
    // By expiry, which puts rooms with members before those that wait empty.
    for (const key of await redis.call<string[]>('zrange', set, 0, most - 1)) found.add(key);
  };
  for (let first = 0; first < partitions.length && found.size < MOST_LISTED; first += PARTITIONS_AT_ONCE) {
    const batch = partitions.slice(first, first + PARTITIONS_AT_ONCE);
    const share = Math.min(MOST_LISTED, Math.ceil((MOST_LISTED * 4) / batch.length));
    await Promise.all(batch.map((partition) => read(keys.listed(partition, game), share)));
  }
  const chosen = [...found].slice(0, MOST_LISTED);
  const texts = await Promise.all(
    chosen.map((key) => redis.call<string | null>('hget', keys.room(key).room, 'summary')),
  );
  return texts
    .flatMap((text): RoomSummary[] => (text ? [JSON.parse(text)] : []))
    .sort((a, b) => b.players - a.players);
}
