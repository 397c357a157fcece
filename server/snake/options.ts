import { z } from 'zod';
import { LONGEST_SIDE, LONGEST_START, MOST_TEAMS } from '../../shared/snake/frame-codes.js';
import type { SnakeOptions } from '../../shared/snake/state.js';
import { quote } from '../game/check.js';
import { trueOrFalse, whole } from '../game/room-options.js';

export const BOT_LEVELS = ['easy', 'medium', 'hard'] as const;
export const MODES = ['arena', 'rounds', 'battlesnake'] as const;
const MOST_FOOD = 5000;

export const MODE_DEFAULTS = {
  arena: { width: 48, height: 32, startLength: 4, record: false },
  rounds: { width: 48, height: 32, startLength: 4, record: true },
  battlesnake: { width: 11, height: 11, startLength: 3, record: true, food: 1 },
};

const oneOf = (words: readonly string[]): string => `must be one of ${words.join(', ')}`;

export function snakeOptionsSchema(maxBots: number, webhookNames: string[]): z.ZodType<SnakeOptions> {
  const known = webhookNames.length > 0 ? `it has ${webhookNames.join(', ')}` : 'it has none';
  const webhookName = z.string('must be the name of a bot').refine((name) => webhookNames.includes(name), {
    error: ({ input }) => `this server has no bot ${quote(String(input))}; ${known}`,
  });
  const side = whole(5, LONGEST_SIDE).optional();
  return z
    .object({
      mode: z.enum(MODES, oneOf(MODES)).default('arena'),
      width: side.describe('48, or 11 in battlesnake mode'),
      height: side.describe('32, or 11 in battlesnake mode'),
      wrap: trueOrFalse.default(false),
      startLength: whole(2, LONGEST_START).optional().describe('4, or 3 in battlesnake mode'),
      food: whole(0, MOST_FOOD).optional().describe('Left out, it grows with the players'),
      teams: whole(2, MOST_TEAMS).optional().describe('In rounds. Left out, each plays for itself'),
      bots: whole(0, maxBots).default(0),
      botLevel: z.enum(BOT_LEVELS, oneOf(BOT_LEVELS)).default('medium'),
      botsMakeWay: trueOrFalse.default(false),
      webhookBots: z.array(webhookName, 'must be a list of names').default([]),
      record: trueOrFalse.optional().describe('On, except in an arena'),
    })
    .refine(({ bots, webhookBots }) => webhookBots.length === 0 || bots + webhookBots.length <= maxBots, {
      path: ['webhookBots'],
      error: `with bots, must come to at most ${maxBots}`,
    })
    .refine(({ teams, mode }) => teams === undefined || mode === 'rounds', {
      path: ['teams'],
      error: "needs the mode 'rounds'",
    })
    .transform((given) => ({ ...MODE_DEFAULTS[given.mode], ...given }));
}
