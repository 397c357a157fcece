import { randomInt } from 'node:crypto';
import type { StandardSchemaV1 } from '@standard-schema/spec';
import { z } from 'zod';
import { SnakepitError } from '../../shared/errors.js';
import type { BotLevel, CommonOptions, RoomMatch } from '../../shared/room-types.js';
import { runRequest } from '../watchdog/requests.js';
import { check, quote, validate, wholeRange } from './check.js';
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

/** Common too, except in a game that has an option of its own by that name. */
export const switchesSchema = z.object({ record: trueOrFalse.optional(), lasting: trueOrFalse.optional() });

/** A player's place in a match that has not begun. */
export interface Place {
  ticket: string;
  team: number;
  /** The secret that its player joins with. */
  attempt: string;
  account?: string | undefined;
  /** The resume token of its seat in the party's room. */
  party?: string | undefined;
  color?: number | undefined;
}

export interface LineUp {
  places: Place[];
  botLevel?: BotLevel | undefined;
}

export interface CheckedOptions {
  common: CommonOptions;
  /** The game's own. */
  own: object;
  seed: number;
  /** As they were asked for, so that a later change keeps these and takes fresh defaults for the rest. */
  given: Record<string, unknown>;
  /** Stands for the address that asked for the room, to count its lasting rooms. */
  creator?: string | undefined;
  /** For a room that a queue makes. */
  match?: RoomMatch | undefined;
  lineUp?: LineUp | undefined;
}

export const randomSeed = (): number => randomInt(2 ** 48 - 1);
export const hasTicks = (game: Game): boolean => !!(game.step || game.turnBased);

/** A room that names no game gets the one that was registered first. */
export const defaultGameOf = (games: ReadonlyMap<string, Game>): string =>
  games.keys().next().value as string;

const withoutUndefined = (fields: object): Record<string, unknown> =>
  Object.fromEntries(Object.entries(fields).filter(([, value]) => value !== undefined));

export const withoutSecrets = (own: object, { secretOptions = [] }: Game): object =>
  Object.fromEntries(Object.entries(own).filter(([name]) => !secretOptions.includes(name)));

export const fixedOptionsOf = ({ room }: Game): Record<string, unknown> =>
  withoutUndefined({ tickRate: room?.tickRate, maxPlayers: room?.maxPlayers });

/** The fields that a schema reads. Its result can't tell, since a transform may rename or drop them. */
function fieldsReadBy(schema: StandardSchemaV1 | undefined, fields: object): Set<string> {
  const read = new Set<string>();
  const watched = {};
  for (const [name, value] of Object.entries(fields)) {
    Object.defineProperty(watched, name, { enumerable: true, get: () => read.add(name) && value, set() {} });
  }
  if (schema) validate(schema, watched);
  return read;
}

function switchesAmong(rest: Record<string, unknown>, game: Game): string[] {
  const asked = (hasTicks(game) ? ['record', 'lasting'] : ['lasting']).filter((name) => name in rest);
  if (asked.length === 0) return asked;
  // A schema that reads even this name passes everything through, and has no such option in mind.
  const read = fieldsReadBy(game.options, { ...rest, '': true });
  return asked.filter((name) => read.has('') || !read.has(name));
}

function checkOwnOptions(asked: Record<string, unknown>, game: Game): object {
  const own = game.options ? check(game.options, { ...asked }) : {};
  const missing = Object.keys(asked).filter((name) => !Object.hasOwn(own, name));
  const read = missing.length > 0 ? fieldsReadBy(game.options, asked) : undefined;
  const unknown = missing.find((name) => !read?.has(name));
  if (unknown === undefined) return own;
  throw new SnakepitError('bad-request', `${quote(unknown)} is not an option of a ${game.name} room`);
}

export function checkRoomOptions(asked: unknown, games: ReadonlyMap<string, Game>): CheckedOptions {
  const {
    seed = randomSeed(),
    game: name = defaultGameOf(games),
    ...general
  } = check(commonOptionsSchema, asked);
  const game = games.get(name);
  if (!game) {
    const known = [...games.keys()].join(', ');
    throw new SnakepitError('bad-request', `game: there is no game ${quote(name)}; there are ${known}`);
  }
  const given = withoutUndefined(asked as object);
  const fixed = fixedOptionsOf(game);
  const clash = Object.keys(fixed).find((option) => option in given && given[option] !== fixed[option]);
  if (clash) throw new SnakepitError('bad-request', `${clash}: is always ${fixed[clash]} in a ${name} room`);

  const common: CommonOptions = { game: name, ...general, ...fixed };
  const rest = Object.fromEntries(
    Object.entries(given).filter(([option]) => !Object.hasOwn(commonOptionsSchema.shape, option)),
  );
  const bySchema = <Result>(work: () => Result): Result =>
    game.options ? runRequest(name, 'options', rest, work) : work();
  for (const option of bySchema(() => switchesAmong(rest, game))) {
    check(switchesSchema, { [option]: rest[option] });
    if (rest[option]) Object.assign(common, { [option]: true });
    delete rest[option];
  }
  if (common.lasting && game.room?.keepDays)
    throw new SnakepitError('bad-request', `lasting: a ${name} room is kept for days as it is`);
  return { common, own: bySchema(() => checkOwnOptions(rest, game)), seed, given };
}
