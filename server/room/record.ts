import { z } from 'zod';
import type { Game } from '../game/game.js';
import { type CheckedOptions, checkRoomOptions, randomSeed } from '../game/room-options.js';
import { randomId } from '../random-id.js';
import { savedBotsSchema } from '../simulation/bot-minds.js';
import type { SavedSimulation } from '../simulation/simulation.js';
import { type AccessRecord, accessSchema } from './access.js';
import { rematchSchema } from './held-seats.js';
import { lineUpSchema, partySchema } from './match/records.js';
import { noticeSchema } from './play/effects.js';
import { type Seat, seatSchema } from './seat.js';

const fields = z.record(z.string(), z.unknown());

/** All that a room is, its callback backlog aside. It is the body of a checkpoint, so it is a stored format. */
export const roomRecordSchema = z.object({
  id: z.string(),
  /** Its first key, under which it is stored and routed for all its life. */
  key: z.string(),
  /** `hosted` rooms were made by a member and have a host; `quickPlay` ones by the server, to be filled. */
  kind: z.enum(['hosted', 'plain', 'quickPlay']),
  /** Quick-play rooms with equal options share a pool. Those of a bare quick play have none written. */
  pool: z.string().optional(),
  /** How a queue made it. */
  match: z.object({ queue: z.string(), teams: z.array(z.int()), rated: z.boolean() }).optional(),
  rematch: rematchSchema.optional(),
  /** Until its match begins. */
  lineUp: lineUpSchema.optional(),
  /** While its players are in a queue. */
  party: partySchema.optional(),
  host: z.string().nullable(),
  access: accessSchema.optional(),
  common: z.object({
    game: z.string(),
    public: z.boolean(),
    maxPlayers: z.int().positive(),
    tickRate: z.int().min(1).max(60),
    record: z.boolean().optional(),
    lasting: z.boolean().optional(),
  }),
  own: fields,
  given: fields,
  tick: z.int(),
  gameVersion: z.number(),
  state: z.unknown().optional(),
  /** Inputs that wait for their tick. */
  held: z
    .array(
      z.object({
        playerId: z.string(),
        input: z.unknown(),
        tick: z.int(),
        seenTick: z.number().optional(),
        isHost: z.boolean().optional(),
      }),
    )
    .optional(),
  /** What the game has published since its last frame. */
  notices: z.array(noticeSchema).optional(),
  isGameLocked: z.boolean().optional(),
  bots: savedBotsSchema.optional(),
  /** What the game last gave to `describe`. */
  details: z.unknown().optional(),
  wakeAt: z.number().nullish(),
  /** The game has ended, and the room has yet to close. */
  ending: z.object({ result: z.unknown().optional() }).optional(),
  seats: z.array(seatSchema),
  lastCallback: z.int(),
  replay: z.object({ id: z.string().regex(/^[\w-]{22}$/), episode: z.number().nullable() }).nullable(),
  /** When the room closes, unless someone joins. */
  emptyUntil: z.number().nullable(),
  /** Its last member was lost, and it waits off the public list. */
  isUnlisted: z.boolean().optional(),
  /** Who made a lasting room, as a hash of the address, and when it last had a member. */
  lasting: z.object({ creator: z.string(), usedAt: z.number() }).optional(),
  /** It has left memory until then, or until someone comes. Its timers run on meanwhile. */
  sleepsUntil: z.number().optional(),
  /** It has closed, and has no state. A lasting room starts afresh for its next member. */
  isDormant: z.boolean().optional(),
});

export type RoomRecord = z.infer<typeof roomRecordSchema> & {
  /** Never stored. The watchdog has stopped its game, so it is opened without its state, only to be closed. */
  wasStopped?: true;
};
export type RoomKind = RoomRecord['kind'];

/** The part of a record that doesn't depend on a game being played. */
export type RoomIdentity = Pick<
  RoomRecord,
  'id' | 'key' | 'kind' | 'pool' | 'match' | 'lasting' | 'access' | 'common' | 'own' | 'given'
>;

/** The part that its game's loop gives. */
export type GameRecord = SavedSimulation & Pick<RoomRecord, 'gameVersion' | 'wakeAt' | 'notices' | 'replay'>;

const UNPLAYED = {
  host: null,
  tick: 0,
  gameVersion: 1,
  seats: [],
  lastCallback: 0,
  replay: null,
  emptyUntil: null,
};

/** With what a room starts. */
export interface NewRoom extends CheckedOptions {
  carried?: Pick<RoomRecord, 'access' | 'rematch'> | undefined;
}

/** A room whose game has not been set up yet. */
export function newRoomRecord(
  { common, own, given, creator = '', lineUp, match, carried }: NewRoom,
  kind: RoomKind,
  pool: string | undefined,
  key: string,
): RoomRecord {
  const lasting = common.lasting ? { creator, usedAt: Date.now() } : undefined;
  return {
    id: randomId(9),
    key,
    kind,
    pool,
    match,
    lineUp,
    common,
    own: { ...own },
    given,
    lasting,
    ...carried,
    ...UNPLAYED,
  };
}

/** What is kept of a room that has closed. The lock is not, since no one would be there to lift it. */
export function closedRecord({
  id,
  key,
  kind,
  common,
  own,
  given,
  lasting,
  access,
}: RoomIdentity): RoomRecord {
  const kept = { ...access, isLocked: undefined, departed: undefined };
  return { id, key, kind, common, own, given, lasting, access: kept, isDormant: true, ...UNPLAYED };
}

/** A dormant room's options as today's game reads them, or as they were stored if it no longer takes them. */
export function wakingSetup(
  record: RoomRecord,
  games: ReadonlyMap<string, Game>,
): Pick<CheckedOptions, 'own' | 'seed'> {
  try {
    return checkRoomOptions({ ...record.given, game: record.common.game }, games);
  } catch {
    return { own: record.own, seed: randomSeed() };
  }
}

/** A watcher's seat is resumed by the key that it came by, even when that has been replaced. */
export function aliasesOf({ joinKey, watchKey, name }: AccessRecord, seats: Seat[]): string[] {
  const keys = [joinKey, watchKey, name, ...seats.map((seat) => seat.watchKey)];
  return [...new Set(keys)].filter((key) => key !== undefined);
}

export const DAY_MS = 86_400_000;

/** It is reckoned anew each time, so that a change of `--lasting-days` holds for all rooms. */
export const lastingExpiry = (
  { usedAt }: { usedAt: number },
  { lastingDays }: { lastingDays: number },
): number => usedAt + lastingDays * DAY_MS;
