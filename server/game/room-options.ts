import { randomInt } from 'node:crypto';
import { z } from 'zod';
import { SnakepitError } from '../../shared/errors.js';
import type { CommonOptions } from '../../shared/room-types.js';
import { check, quote, wholeRange } from './check.js';
import type { Game } from './game.js';

export function whole(min: number, max: number): z.ZodInt {
  return z.int(wholeRange(min, max)).min(min).max(max);
}

export const trueOrFalse = z.boolean('must be true or false');

export const commonOptionsSchema = z.object(
  {
    game: z.string('must be the name of a game').optional(),
    public: trueOrFalse.default(false),
    maxPlayers: whole(1, 1000).default(16),
    tickRate: whole(1, 60).default(10),
    seed: z.int('must be a whole number').optional(),
  },
  'Room options must be an object.',
);

export interface CheckedOptions {
  common: CommonOptions;
  /** The game's own. */
  own: object;
  seed: number;
  /** As they were asked for, so that a later change keeps these and takes fresh defaults for the rest. */
  given: Record<string, unknown>;
}

/** A room that names no game gets the one that was registered first. */
export const defaultGameOf = (games: ReadonlyMap<string, Game>): string =>
  games.keys().next().value as string;

export function checkRoomOptions(asked: unknown, games: ReadonlyMap<string, Game>): CheckedOptions {
  const { seed = randomInt(2 ** 48 - 1), ...general } = check(commonOptionsSchema, asked);
  const common = Object.assign({ game: '' }, general, { game: general.game ?? defaultGameOf(games) });
  const game = games.get(common.game);
  if (!game) {
    const known = [...games.keys()].join(', ');
    throw new SnakepitError(
      'bad-request',
      `game: there is no game ${quote(common.game)}; there are ${known}`,
    );
  }
  const given = Object.entries(asked as object).filter(([, value]) => value !== undefined);
  const rest = given.filter(([name]) => !Object.hasOwn(commonOptionsSchema.shape, name));
  const own = game.options ? check(game.options, Object.fromEntries(rest)) : {};
  const unknown = rest.find(([name]) => !Object.hasOwn(own, name));
  if (unknown) {
    throw new SnakepitError('bad-request', `${quote(unknown[0])} is not an option of a ${game.name} room`);
  }
  return { common, own, seed, given: Object.fromEntries(given) };
}
