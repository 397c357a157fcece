import { randomBytes, randomInt, timingSafeEqual } from 'node:crypto';
import { z } from 'zod';
import { type Refusal, SnakepitError } from '../../shared/errors.js';
import { parseRoomKey } from '../../shared/room-key.js';
import type { Member, Player } from '../../shared/room-types.js';
import type { SeatRequest } from './subscriber.js';

const refusalSchema = z.object({ code: z.string(), message: z.string() }) as z.ZodType<Refusal>;

/** All that a room keeps of a member. It is part of the checkpoint's format. */
export const seatSchema = z.object({
  id: z.string(),
  secret: z.string(),
  name: z.string(),
  user: z.string().optional(),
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
  /** What a ban goes by, beside `user`. `network` is a hash. */
  device: z.string().optional(),
  network: z.string().optional(),
  /** The watch key that it came by, which is the only key that it may learn. */
  watchKey: z.string().optional(),
});

export type Seat = z.infer<typeof seatSchema>;

export const randomId = (bytes: number): string => randomBytes(bytes).toString('base64url');

export function newSeat(request: SeatRequest, network: string, watchKey: string | undefined): Seat {
  return {
    id: randomId(6),
    secret: randomId(16),
    name: request.name ?? `Player ${randomInt(100, 1000)}`,
    user: request.user,
    spectator: request.spectate,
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
  };
}

export const playerOf = ({ id, name, x, y, color }: Seat): Player => ({ id, name, x, y, color });
export const listingOf = ({ id, name, spectator, away }: Seat): Member => ({
  id,
  name,
  spectator,
  away: !!away,
});

// A resume token is `<room key>.<player id>.<secret>`. The room checks it, so it is good through any node.
export const resumeTokenOf = (key: string, seat: Seat): string => `${key}.${seat.id}.${seat.secret}`;
export const seatIdOf = (proof: string): string => proof.slice(0, proof.indexOf('.'));

export function readResumeToken(token: string): { key: string; proof: string } {
  const key = parseRoomKey(token.slice(0, 9));
  if (!key || token[9] !== '.') throw badResume();
  return { key, proof: token.slice(10) };
}

export function proves(proof: string, seat: Pick<Seat, 'id' | 'secret'>): boolean {
  const given = Buffer.from(proof);
  const right = Buffer.from(`${seat.id}.${seat.secret}`);
  return given.length === right.length && timingSafeEqual(given, right);
}

export function badResume(): SnakepitError {
  return new SnakepitError('bad-resume', 'That seat is no longer held. Join the room again.');
}
