import { z } from 'zod';
import { randomRoomKey } from '../../shared/room-key.js';
import type { CheckedOptions } from '../game/room-options.js';
import { randomId, seatSchema } from './seat.js';

const fields = z.record(z.string(), z.unknown());

/** All that a room is, its callback backlog aside. It is the body of a checkpoint, so it is a stored format. */
export const roomRecordSchema = z.object({
  id: z.string(),
  key: z.string(),
  /** `hosted` rooms were made by a member and have a host; `quickPlay` ones by the server, to be filled. */
  kind: z.enum(['hosted', 'plain', 'quickPlay']),
  host: z.string().nullable(),
  common: z.object({
    game: z.string(),
    public: z.boolean(),
    maxPlayers: z.int().positive(),
    tickRate: z.int().min(1).max(60),
  }),
  own: fields,
  given: fields,
  tick: z.int(),
  gameVersion: z.number(),
  state: z.unknown().optional(),
  seats: z.array(seatSchema),
  lastCallback: z.int(),
  replay: z.object({ id: z.string().regex(/^[\w-]{22}$/), episode: z.number().nullable() }).nullable(),
  /** When the room closes, unless someone joins. */
  emptyUntil: z.number().nullable(),
});

export type RoomRecord = z.infer<typeof roomRecordSchema>;
export type RoomKind = RoomRecord['kind'];

/** A room whose game has not been set up yet. */
export function newRoomRecord({ common, own, given }: CheckedOptions, kind: RoomKind): RoomRecord {
  return {
    id: randomId(9),
    key: randomRoomKey(),
    kind,
    host: null,
    common,
    own: { ...own },
    given,
    tick: 0,
    gameVersion: 1,
    seats: [],
    lastCallback: 0,
    replay: null,
    emptyUntil: null,
  };
}
