import { z } from 'zod';
import { SnakepitError } from '../../shared/errors.js';
import type { ClientEvents } from '../../shared/events.js';
import { check, quote } from '../game/check.js';
import { trueOrFalse } from '../game/room-options.js';
import { checkArguments, type PayloadLimits } from '../guard/payload.js';
import { readCallbackId } from '../rooms/callback-id.js';
import type { Command } from '../rooms/subscriber.js';
import { readStruct } from './struct.js';

const words = z.string('must be text');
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
      resume: optional(words),
      seen: optional(z.object({ callback: z.int().min(0), die: z.int().min(0) })),
      name: optional(words),
      spectate: optional(trueOrFalse),
      frames: optional(z.enum(['json', 'delta'], "must be 'json' or 'delta'")),
      x: optional(coordinate),
      y: optional(coordinate),
    },
    {
      error: ({ code }) =>
        code === 'invalid_type' ? "A join takes 'j', or an object such as {room: key}." : undefined,
    },
  )
  .partial()
  .refine(({ room, create }) => room === undefined || create === undefined, 'Give room or create, not both.');

export type Join = z.infer<typeof joinSchema>;
export type Request =
  | Command
  | { type: 'join'; join: Join }
  | { type: 'auth'; token: string }
  | { type: 'echo' }
  | { type: 'ice' };

const authSchema = z.object({ token: words }, 'auth takes {token}.');
const offerSchema = z.object({ session: words.max(64), voice: trueOrFalse });
const channelSchema = z.object({ name: words.min(1).max(64), data: words, except: z.array(words).max(64) });
const playerIdSchema = z.string('A player id is text.');

const publishNumber = (value: unknown): number | undefined =>
  Number.isSafeInteger(value) && (value as number) > 0 ? (value as number) : undefined;

interface Reader {
  /** How many arguments carry data. Any further ones are ignored. */
  takes: number;
  read(args: unknown[], limits: PayloadLimits): Request;
}

const bare = (request: Request): Reader => ({ takes: 0, read: () => request });
const input: Reader = { takes: 1, read: ([value]) => ({ type: 'input', input: value ?? null }) };

const readers: Record<keyof ClientEvents, Reader> = {
  auth: { takes: 1, read: ([credentials]) => ({ type: 'auth', ...check(authSchema, credentials) }) },
  'join game': {
    takes: 1,
    read: ([request]) => ({ type: 'join', join: check(joinSchema, request === 'j' ? {} : (request ?? {})) }),
  },
  ready: bare({ type: 'ready' }),
  change: input,
  input,
  leave: bare({ type: 'leave' }),
  publish: {
    takes: 2,
    read: ([id, payload = null, number]) => ({
      type: 'publish',
      id: readCallbackId(id),
      payload,
      number: publishNumber(number),
    }),
  },
  'send struct': {
    takes: 1,
    read: ([struct, number], { maxDepth }) => ({
      type: 'publish',
      ...readStruct(struct, maxDepth),
      number: publishNumber(number),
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

/** The one place where what a socket sends is checked. */
export function readEvent(name: unknown, args: unknown[], limits: PayloadLimits): Request {
  if (typeof name !== 'string' || !Object.hasOwn(readers, name)) {
    throw new SnakepitError('bad-request', `There is no event ${quote(String(name))}.`);
  }
  const { takes, read } = readers[name as keyof ClientEvents];
  checkArguments(args.length > takes ? args.slice(0, takes) : args, limits);
  return read(args, limits);
}
