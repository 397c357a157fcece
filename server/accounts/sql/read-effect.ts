import { z } from 'zod';
import { SnakepitError } from '../../../shared/errors.js';
import { LIMITS } from '../limits.js';
import type { AccountEffect } from '../types.js';
import { RATING_BOARD } from './boards.js';

/** An effect that is refused still has its number, so that the room's mark moves past it. */
export type ReadEffect = AccountEffect | { type: 'refused'; number: number; reason: string };

const label = z.string().min(1).max(LIMITS.labelChars);
const account = z.string().regex(/^[\w-]{1,64}$/);
const optional = <Schema extends z.ZodType>(schema: Schema) =>
  schema
    .nullish()
    .transform((value) => value ?? undefined)
    .optional();
/** Not z.record, whose copy would lose a field named `__proto__`. */
const fields = <Value>() =>
  z.custom<Record<string, Value>>(
    (value) => typeof value === 'object' && !Array.isArray(value),
    'must be an object',
  );
const numbered = { number: z.number(), at: z.number().min(0).max(8.64e15).transform(Math.floor) };
const player = z.object({ account: optional(account), name: z.string(), team: optional(z.int32()) });

const effectSchema = z.discriminatedUnion('type', [
  z.object({
    ...numbered,
    type: z.literal('save'),
    account,
    set: optional(fields<unknown>()),
    add: optional(fields<number>()),
    max: optional(fields<number>()),
  }),
  z.object({
    ...numbered,
    type: z.literal('score'),
    account,
    board: label.refine((name) => name !== RATING_BOARD, 'only rated matches write to this board'),
    keep: z.enum(['max', 'min', 'sum']),
    value: z.number().min(-Number.MAX_SAFE_INTEGER).max(Number.MAX_SAFE_INTEGER),
  }),
  z.object({ ...numbered, type: z.literal('seat'), account, key: account, name: optional(z.string()) }),
  z.object({
    ...numbered,
    type: z.literal('report'),
    ranking: z
      .array(z.array(player))
      .refine(
        (places) => places.flat().length <= LIMITS.playersInMatch,
        `may hold ${LIMITS.playersInMatch} players`,
      ),
    details: z.unknown().optional(),
    replay: optional(label),
    rated: optional(z.boolean()),
  }),
]);

/** Throws only for numbers, without which "once" has no meaning. Anything else costs its own effect alone. */
export function readEffects(effects: AccountEffect[]): ReadEffect[] {
  let last = -1;
  return effects.map((effect) => {
    const number = effect?.number;
    if (!Number.isSafeInteger(number) || number <= last)
      throw new SnakepitError('bad-request', "Effects' numbers must be whole numbers from 0, and must grow.");
    last = number;
    const { data, error } = effectSchema.safeParse(effect);
    const [issue] = error?.issues ?? [];
    return (
      data ?? {
        type: 'refused',
        number,
        reason: `An effect was dropped: ${issue?.path.join('.')}: ${issue?.message}.`,
      }
    );
  });
}
