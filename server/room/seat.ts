import { randomInt } from 'node:crypto';
import { z } from 'zod';
import type { Refusal } from '../../shared/errors.js';
import type { Seen, Welcome } from '../../shared/events.js';
import type { Member, Player, RoomInfo } from '../../shared/room-types.js';
import { randomId } from '../random-id.js';
import type { Arrival } from '../simulation/commands.js';
import { identitySchema } from './identity.js';
import { resumeTokenOf } from './resume-token.js';
import type { SeatRequest } from './subscriber.js';

const refusalSchema = z.object({ code: z.string(), message: z.string() }) as z.ZodType<Refusal>;

/** All that a room keeps of a member. It is part of the checkpoint's format. */
export const seatSchema = z.object({
  id: z.string(),
  secret: z.string(),
  name: z.string(),
  spectator: z.boolean(),
  x: z.number(),
  y: z.number(),
  /** The last callback from before it joined. */
  since: z.int(),
  /** The last callback for it that has left the backlog. */
  lost: z.int(),
  /** Its highest publish number, and the latest ranges of numbers that were refused. */
  published: z.int(),
  refused: z.array(z.tuple([z.int(), z.int()])),
  /** How many times it died, and the last `die`. */
  deaths: z.int(),
  death: z.unknown().optional(),
  peer: z.object({ session: z.string(), voice: z.boolean() }).optional(),
  /** While the connection is lost: until when the seat is held, and what had been sent by then. */
  away: z.object({ until: z.number(), callback: z.int(), die: z.int() }).optional(),
  /** The game was told `away`, and is owed `back`. */
  isAwayInGame: z.boolean().optional(),
  /** Its highest ask number, and the latest answers. */
  asked: z.int().optional(),
  answers: z
    .array(z.object({ number: z.int(), reply: z.unknown().optional(), refusal: refusalSchema.optional() }))
    .optional(),
  color: z.int().optional(),
  team: z.int().optional(),
  /** The server plays it, so it never has a connection. */
  isBot: z.boolean().optional(),
  ...identitySchema.shape,
  /** If the same person has had a seat here before: the id of the first. */
  firstId: z.string().optional(),
  /** In a rematch: its id in the game before. */
  previousId: z.string().optional(),
  /** It made the room, or came with the host key. */
  isCreator: z.boolean().optional(),
  /** The watch key that it came by, and resumes by. It may learn only watch keys. */
  watchKey: z.string().optional(),
  /** Names the join that made it, which may have to be repeated or called off with no token. */
  attempt: z.string().optional(),
  /** In a match: the resume token of its seat in the party's room. */
  party: z.string().optional(),
  /** In a party's room: the match that it has gone to, and until when it is waited for. */
  out: z.object({ key: z.string(), until: z.number() }).optional(),
});

/** Only its `Member` changes it. */
export type Seat = Readonly<z.infer<typeof seatSchema>>;

export function newSeat(
  request: SeatRequest,
  network: string | undefined,
  watchKey: string | undefined,
): Seat {
  return {
    id: randomId(6),
    secret: randomId(16),
    name: request.name ?? `Player ${randomInt(100, 1000)}`,
    user: request.user,
    account: request.account,
    spectator: request.spectate,
    team: request.team,
    color: request.color,
    previousId: request.previousId,
    party: request.party,
    x: request.x,
    y: request.y,
    since: 0,
    lost: 0,
    published: 0,
    refused: [],
    deaths: 0,
    death: undefined,
    peer: undefined,
    away: undefined,
    device: request.device,
    network,
    watchKey,
    attempt: request.attempt,
  };
}

export function newBotSeat({ playerId, name, team }: Arrival): Seat {
  const request = { name, team, spectate: false, x: 0, y: 0, address: '' };
  return { ...newSeat(request, undefined, undefined), id: playerId, isBot: true };
}

export const playerOf = ({ id, name, x, y, color, firstId, previousId, team, isBot }: Seat): Player => ({
  id,
  name,
  x,
  y,
  color,
  firstId,
  previousId,
  team,
  isBot,
});
export const memberOf = ({ id, name, spectator, away, firstId, team, isBot }: Seat): Member => ({
  id,
  name,
  spectator,
  away: !!away,
  firstId,
  team,
  isBot,
});

/** `key` is the one under which the seat is found again. */
export function welcomeOf(seat: Seat, info: RoomInfo, key: string, seen: Seen): Welcome {
  return {
    playerId: seat.id,
    roomId: info.id,
    roomKey: info.key,
    resume: resumeTokenOf(seat.watchKey ?? key, seat),
    spectator: seat.spectator,
    seen,
    published: seat.published,
    asked: seat.asked ?? 0,
    name: seat.name,
    party: seat.party,
    watchOnly: seat.watchKey ? true : undefined,
  };
}
