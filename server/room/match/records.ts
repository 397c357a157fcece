// What a room stores of queues. It is part of the checkpoint's format.
import { z } from 'zod';

/** Who is to come to a match that has not begun. */
export const lineUpSchema = z.object({
  places: z.array(
    z.object({
      ticket: z.string(),
      team: z.int(),
      /** The secret that its player joins with. */
      attempt: z.string(),
      account: z.string().optional(),
      party: z.string().optional(),
      color: z.int().optional(),
    }),
  ),
  botLevel: z.union([z.string(), z.number()]).optional(),
});

/** A party's ticket. */
export const partySchema = z.object({
  ticket: z.string(),
  game: z.string(),
  queue: z.string(),
  wantsBots: z.boolean(),
  players: z.array(z.object({ id: z.string(), name: z.string() })),
  /** The key of the match that its players have been sent to. */
  found: z.string().optional(),
});

export type PartyRecord = z.infer<typeof partySchema>;
