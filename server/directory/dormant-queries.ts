// Empty lasting rooms, as the operator's routes show them. No node answers for these.
import type { AdminRoom, AdminRoomDetails } from '../../shared/admin-types.js';
import { parseRoomKey } from '../../shared/room-key.js';
import { comparePlaces, type NodeAnswers, type RoomQuery } from '../node/queries.js';
import { Access } from '../room/access.js';
import type { RoomRecord } from '../room/record.js';
import type { DormantRooms, ReadDormant } from './dormant-rooms.js';

const accessTo = ({ key, access = {} }: RoomRecord): Access => new Access(key, access);

function describe({ id, common }: RoomRecord): AdminRoom {
  const { game, maxPlayers, tickRate } = common;
  const idle = { quickPlay: false, players: 0, spectators: 0, tick: 0, node: '', dormant: true };
  return { id, game, public: common.public, maxPlayers, tickRate, ...idle };
}

export interface DormantRoom {
  details: AdminRoomDetails;
  /** The one that works now. */
  key: string;
}

export async function dormantById(dormant: DormantRooms, id: string): Promise<DormantRoom | undefined> {
  const record = await (await dormant.list()).get(id)?.();
  if (!record) return undefined;
  const options = { ...record.own, ...record.common };
  const details = { ...describe(record), options, members: [], state: null, stateBytes: 'null'.length };
  return { details, key: accessTo(record).joinKey };
}

async function matching(dormant: DormantRooms, search: string): Promise<Map<string, ReadDormant>> {
  const found = new Map([...(await dormant.list())].filter(([id]) => id.startsWith(search)));
  const key = parseRoomKey(search);
  const byKey = key && (await dormant.find(key));
  if (byKey && accessTo(byKey).roleOf(key)) found.set(byKey.id, async () => byKey);
  return found;
}

/** It reads only the rooms of the page, so a search goes by id and key alone. */
export async function pageOfDormant(
  dormant: DormantRooms,
  { search, after, limit }: RoomQuery,
): Promise<NodeAnswers['rooms']> {
  const found = await matching(dormant, search);
  const ids = [...found.keys()].filter((id) => !after || comparePlaces({ players: 0, id }, after) > 0).sort();
  const rooms: AdminRoom[] = [];
  let total = found.size;
  while (ids.length > 0 && rooms.length < limit) {
    const records = await Promise.all(ids.splice(0, limit - rooms.length).map((id) => found.get(id)?.()));
    for (const record of records) {
      if (record) rooms.push(describe(record));
      else total -= 1;
    }
  }
  return { rooms, total };
}
