import { z } from 'zod';
import { readCallbackId } from '../../shared/callback-id.js';
import { SnakepitError } from '../../shared/errors.js';
import type { ClientEvents, QueueRequest } from '../../shared/events.js';
import { check, quote } from '../game/check.js';
import { trueOrFalse, whole } from '../game/room-options.js';
import { checkArguments, type PayloadLimits } from '../guard/payload.js';
import type { Command } from '../room/subscriber.js';
import { botLevelSchema } from '../simulation/bot-effects.js';
import type { AccountCall } from './session-account.js';
import { readStruct } from './struct.js';
import type { WatchCall } from './watches.js';

const words = z.string('must be text');
const shortWords = words.min(1, 'must not be empty').max(64, 'must have at most 64 characters');
const attempt = shortWords.min(16, 'must have at least 16 characters');
const label = words.min(1, 'must not be empty').max(200, 'must have at most 200 characters');
const coordinate = z.number('must be a number');
const fields = z.custom<object>(
  (value) => typeof value === 'object' && value !== null && !Array.isArray(value),
  {
    error: 'must be an object of room options',
  },
);
/** Clients in other languages send null for what they leave out. */
const optional = <Value>(schema: z.ZodType<Value>): z.ZodType<Value | undefined> =>
  schema.nullish().transform((value) => value ?? undefined);

const joinSchema = z
  .strictObject(
    {
      room: optional(words),
      create: optional(fields),
      game: optional(words),
      options: optional(fields),
      data: z.unknown(),
      device: optional(shortWords),
      hostKey: optional(shortWords),
      attempt: optional(attempt),
      label: optional(label),
      rematch: optional(words),
      resume: optional(words),
      seen: optional(z.object({ callback: z.int().min(0), die: z.int().min(0) })),
      name: optional(words),
      spectate: optional(trueOrFalse),
      frames: optional(z.enum(['json', 'delta', 'patch'], "must be 'json', 'delta' or 'patch'")),
      x: optional(coordinate),
      y: optional(coordinate),
    },
    {
      error: ({ code }) =>
        code === 'invalid_type' ? "A join takes 'j', or an object such as {room: key}." : undefined,
    },
  )
  .partial()
  .refine(({ room, create }) => room === undefined || create === undefined, 'Give room or create, not both.')
  .refine(
    ({ room, create, game, options }) => (room ?? create) === undefined || (game ?? options) === undefined,
    "game and options are for quick play. A new room's go inside create.",
  )
  .refine(
    ({ label, room, game, options, resume }) =>
      label === undefined || (room ?? game ?? options ?? resume) === undefined,
    "A label goes with create alone, which has the game and a new room's options.",
  )
  .refine(
    ({ rematch, label, room, create, game, options, resume }) =>
      rematch === undefined || (label ?? room ?? create ?? game ?? options ?? resume) === undefined,
    'A rematch names no other room, game or options.',
  );

export type Join = z.infer<typeof joinSchema>;
export type Request =
  | Command
  | { type: 'join'; join: Join }
  | { type: 'cancel join'; room: string; attempt: string }
  | { type: 'queue'; request: QueueRequest }
  | { type: 'leave queue' }
  | { type: 'auth'; token: string }
  | { type: 'account'; call: AccountCall }
  | { type: 'watch'; call: WatchCall }
  | { type: 'echo' }
  | { type: 'ice' };

const authSchema = z.object({ token: words }, 'auth takes {token}.');
const cancelSchema = z.object({ room: words, attempt }, 'cancel join takes {room, attempt}.');
const queueSchema = z.strictObject(
  {
    game: optional(words).optional(),
    queue: shortWords,
    bots: optional(trueOrFalse).optional(),
    ticket: optional(attempt).optional(),
  },
  {
    error: ({ code }) =>
      code === 'invalid_type' ? "A queue takes an object such as {queue: 'duel'}." : undefined,
  },
);
const partyQueueSchema = queueSchema.omit({ ticket: true });
const offerSchema = z.object({ session: words.max(64), voice: trueOrFalse });
const channelSchema = z.object({ name: words.min(1).max(64), data: words, except: z.array(words).max(64) });
const playerIdSchema = z.string('A player id is text.');
const botSchema = optional(
  z.strictObject({ level: optional(botLevelSchema) }, 'add bot takes {level}.').partial(),
);
const tokenSchema = z.string('watch rematch takes a resume token.');
const banIdSchema = z.string("A ban's id is text.");
const banSchema = optional(
  z
    .object({ address: optional(trueOrFalse) }, 'A ban takes an id, and then {address: true} or nothing.')
    .partial(),
);
const switchSchema = z.boolean('That event takes true or false.');
const profileSchema = z.strictObject({ name: optional(words), color: optional(whole(0, 63)) }).partial();

const signInSchema = z
  .strictObject(
    { key: optional(words), create: optional(trueOrFalse) },
    {
      // The name of an unknown field may be a key in the wrong place.
      error: 'sign in takes {key, create}, each of which may be left out.',
    },
  )
  .partial();
const gameSchema = z.strictObject({ game: optional(words) }).partial();
const pageSchema = gameSchema.extend({ limit: optional(whole(1, 100)).optional() });
const matchesSchema = pageSchema.extend({ after: optional(shortWords).optional() });
const leaderboardSchema = pageSchema
  .extend({
    period: optional(z.enum(['all', 'week', 'day'], 'must be all, week or day')),
    offset: optional(whole(0, 2 ** 31)),
    aroundMe: optional(trueOrFalse),
  })
  .partial()
  .extend({ board: shortWords });

function readInput([value, ...rest]: unknown[]): Request {
  // Clients that name no tick may attach binary data, which is ignored like any spare argument.
  const [tick, seenTick] = Buffer.isBuffer(rest[0]) ? [] : rest;
  if (tick != null && !Number.isSafeInteger(tick))
    throw new SnakepitError('bad-request', 'tick: must be a whole number');
  if (seenTick != null && !Number.isFinite(seenTick))
    throw new SnakepitError('bad-request', 'seenTick: must be a number');
  return {
    type: 'input',
    input: value ?? null,
    tick: (tick as number) ?? undefined,
    seenTick: (seenTick as number) ?? undefined,
  };
}

const sequenceNumber = (value: unknown): number | undefined =>
  Number.isSafeInteger(value) && (value as number) > 0 ? (value as number) : undefined;

interface Reader {
  /** How many arguments carry data. Any further ones are ignored. */
  takes: number;
  read(args: unknown[], limits: PayloadLimits): Request;
}

const bare = (request: Request): Reader => ({ takes: 0, read: () => request });
const input: Reader = { takes: 1, read: readInput };
const aboutAccount = (read: (request: unknown) => AccountCall): Reader => ({
  takes: 1,
  read: ([request]) => ({ type: 'account', call: read(request ?? {}) }),
});
const aboutList = (name: 'watch rooms' | 'unwatch rooms'): Reader => ({
  takes: 1,
  read: ([request]) => ({ type: 'watch', call: { name, ...check(gameSchema, request ?? {}) } }),
});

const readers: Record<keyof ClientEvents, Reader> = {
  auth: { takes: 1, read: ([credentials]) => ({ type: 'auth', ...check(authSchema, credentials) }) },
  'sign in': aboutAccount((given) => ({ name: 'sign in', request: check(signInSchema, given) })),
  leaderboard: aboutAccount((given) => ({ name: 'leaderboard', request: check(leaderboardSchema, given) })),
  'saved data': aboutAccount((given) => ({ name: 'saved data', game: check(gameSchema, given).game })),
  rating: aboutAccount((given) => ({ name: 'rating', game: check(gameSchema, given).game })),
  matches: aboutAccount((given) => ({ name: 'matches', request: check(matchesSchema, given) })),
  'my rooms': bare({ type: 'account', call: { name: 'my rooms' } }),
  'delete account': bare({ type: 'account', call: { name: 'delete account' } }),
  'watch rooms': aboutList('watch rooms'),
  'unwatch rooms': aboutList('unwatch rooms'),
  'watch rematch': {
    takes: 1,
    read: ([token]) => ({ type: 'watch', call: { name: 'watch rematch', token: check(tokenSchema, token) } }),
  },
  'unwatch rematch': bare({ type: 'watch', call: { name: 'unwatch rematch' } }),
  'join game': {
    takes: 1,
    read: ([request]) => ({ type: 'join', join: check(joinSchema, request === 'j' ? {} : (request ?? {})) }),
  },
  'cancel join': { takes: 1, read: ([join]) => ({ type: 'cancel join', ...check(cancelSchema, join) }) },
  queue: { takes: 1, read: ([request]) => ({ type: 'queue', request: check(queueSchema, request) }) },
  'leave queue': bare({ type: 'leave queue' }),
  'party queue': {
    takes: 1,
    read: ([request]) => ({ type: 'party queue', request: check(partyQueueSchema, request) }),
  },
  'party ready': bare({ type: 'party ready' }),
  'party leave queue': bare({ type: 'party leave queue' }),
  ready: bare({ type: 'ready' }),
  change: input,
  input,
  ask: {
    takes: 1,
    read: ([value, number]) => ({ type: 'ask', input: value ?? null, number: sequenceNumber(number) }),
  },
  clock: bare({ type: 'clock' }),
  profile: { takes: 1, read: ([profile]) => ({ type: 'profile', ...check(profileSchema, profile) }) },
  leave: { takes: 0, read: ([how]) => ({ type: 'leave', forNow: Object(how).forNow === true }) },
  publish: {
    takes: 2,
    read: ([id, payload = null, number]) => ({
      type: 'publish',
      id: readCallbackId(id),
      payload,
      number: sequenceNumber(number),
    }),
  },
  'send struct': {
    takes: 1,
    read: ([struct, number], { maxDepth }) => ({
      type: 'publish',
      ...readStruct(struct, maxDepth),
      number: sequenceNumber(number),
    }),
  },
  push: {
    takes: 0,
    read([x, y]) {
      if (Number.isFinite(x) && Number.isFinite(y)) return { type: 'push', x: x as number, y: y as number };
      throw new SnakepitError('bad-request', 'push takes two numbers, x and y.');
    },
  },
  kick: { takes: 1, read: ([playerId]) => ({ type: 'kick', playerId: check(playerIdSchema, playerId) }) },
  ban: {
    takes: 2,
    read: ([playerId, how]) => ({
      type: 'ban',
      playerId: check(playerIdSchema, playerId),
      byAddress: !!check(banSchema, how)?.address,
    }),
  },
  bans: bare({ type: 'bans' }),
  unban: { takes: 1, read: ([id]) => ({ type: 'unban', id: check(banIdSchema, id) }) },
  'close room': bare({ type: 'close room' }),
  members: bare({ type: 'members' }),
  lock: { takes: 1, read: ([isOn]) => ({ type: 'lock', isOn: check(switchSchema, isOn) }) },
  chat: { takes: 1, read: ([isOn]) => ({ type: 'chat', isOn: check(switchSchema, isOn) }) },
  rekey: bare({ type: 'rekey' }),
  'watch key': bare({ type: 'watch key' }),
  'make host': {
    takes: 1,
    read: ([playerId]) => ({ type: 'make host', playerId: check(playerIdSchema, playerId) }),
  },
  'add bot': { takes: 1, read: ([bot]) => ({ type: 'add bot', level: check(botSchema, bot)?.level }) },
  'remove bot': {
    takes: 1,
    read: ([playerId]) => ({ type: 'remove bot', playerId: check(playerIdSchema, playerId) }),
  },
  start: bare({ type: 'start' }),
  configure: { takes: 1, read: ([options]) => ({ type: 'configure', options: check(fields, options) }) },
  echo: bare({ type: 'echo' }),
  ice: bare({ type: 'ice' }),
  'peer join': { takes: 1, read: ([offer]) => ({ type: 'peer join', offer: check(offerSchema, offer) }) },
  'peer leave': bare({ type: 'peer leave' }),
  signal: {
    takes: 2,
    read: ([to, data = null]) => ({ type: 'signal', to: check(playerIdSchema, to), data }),
  },
  channel: {
    takes: 3,
    read: ([name, data, except = []]) => ({
      type: 'channel',
      ...check(channelSchema, { name, data, except }),
    }),
  },
};

const readersByName = new Map<unknown, Reader>(Object.entries(readers));

/** The one place where what a socket sends is checked. */
export function readEvent(name: unknown, args: unknown[], limits: PayloadLimits): Request {
  const reader = readersByName.get(name);
  if (!reader) throw new SnakepitError('bad-request', `There is no event ${quote(String(name))}.`);
  const { takes, read } = reader;
  checkArguments(args.length > takes ? args.slice(0, takes) : args, limits);
  return read(args, limits);
}
