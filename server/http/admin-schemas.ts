import { z } from 'zod';
import {
  type AdminAccountDetails,
  type AdminRoomDetails,
  type AdminRoomPage,
  type AdminStats,
  LONGEST_ANNOUNCEMENT,
  MOST_ACCOUNTS_FOUND,
} from '../../shared/admin-types.js';
import { wholeRange } from '../game/check.js';

const LONGEST_PAGE = 500;
const pageSize = wholeRange(1, LONGEST_PAGE);

export const ok = z.object({ ok: z.literal(true) });

export const roomQuery = z.strictObject({
  search: z
    .string()
    .trim()
    .max(200)
    .default('')
    .describe(
      "The start of a room's id, its key or game, a member's id, user or account, or part of a member's name.",
    ),
  order: z.enum(['id', 'players']).default('id').describe('`players` puts the fullest first.'),
  after: z
    .string()
    .regex(/^\d{1,6}\.[\w-]{1,64}$/, 'must be the `next` of the page before')
    .optional()
    .describe('The `next` of the page before.'),
  limit: z.coerce.number(pageSize).int(pageSize).min(1, pageSize).max(LONGEST_PAGE, pageSize).default(100),
});

export const announcement = z.strictObject({
  text: z
    .string()
    .trim()
    .min(1, 'must not be empty')
    .max(LONGEST_ANNOUNCEMENT, `must be at most ${LONGEST_ANNOUNCEMENT} characters`),
});

const room = z.object({
  id: z.string(),
  game: z.string(),
  public: z.boolean(),
  quickPlay: z.boolean(),
  players: z.int(),
  spectators: z.int(),
  maxPlayers: z.int(),
  tickRate: z.int(),
  tick: z.int(),
  node: z.string(),
  dormant: z.boolean().optional().describe('An empty lasting room, which runs on no node.'),
});

export const roomPage = z.object({
  rooms: z.array(room),
  total: z.int(),
  next: z.string().nullable(),
}) satisfies z.ZodType<AdminRoomPage>;

export const roomDetails = room.extend({
  options: z.record(z.string(), z.unknown()),
  members: z.array(
    z.object({
      id: z.string(),
      name: z.string(),
      user: z.string().optional(),
      account: z.string().optional(),
      spectator: z.boolean(),
      away: z.boolean(),
      bot: z.boolean().optional(),
      host: z.boolean(),
    }),
  ),
  state: z.unknown().describe("The game's whole state, hidden parts too. Null if it is over 1 MiB."),
  stateBytes: z.int(),
  hasJournal: z.boolean().optional().describe('Its node runs with --journal.'),
  stateError: z.string().optional().describe('Why the state is null, if it is not JSON.'),
}) satisfies z.ZodType<AdminRoomDetails>;

const timing = z.object({ mean: z.number(), worst: z.number() }).describe('Milliseconds.');

export const stats = z.object({
  nodes: z.array(z.object({ name: z.string(), rooms: z.int(), players: z.int(), spectators: z.int() })),
  queues: z.array(
    z.object({
      game: z.string(),
      queue: z.string(),
      waiting: z.int().describe('Players.'),
      longestWait: z.number().describe('Seconds.'),
    }),
  ),
  sampleSeconds: z.number(),
  samples: z
    .array(z.object({ players: z.int(), ticks: z.int(), tickTime: timing, lateness: timing }))
    .describe('Oldest first.'),
}) satisfies z.ZodType<AdminStats>;

const shortText = z.string('must be text').max(256, 'must be at most 256 characters');

export const accountQuery = z.strictObject({
  search: shortText.default('').describe("An account's id or user, or the start of its name."),
});

export const newName = z.strictObject({ name: shortText });

const account = z.object({
  id: z.string(),
  name: z.string().describe('Empty before it has played.'),
  user: z.string().optional(),
  isBarred: z.boolean(),
  createdAt: z.number().describe('Milliseconds since 1970.'),
  playedAt: z.number().optional().describe('To within a day.'),
});

export const accountList = z.object({ accounts: z.array(account).max(MOST_ACCOUNTS_FOUND) });

export const accountDetails = account.extend({
  entries: z
    .array(
      z.object({
        game: z.string(),
        board: z.string(),
        keep: z.enum(['max', 'min', 'sum', 'last']),
        value: z.number(),
        rank: z.int(),
        total: z.int(),
      }),
    )
    .describe('Over all time.'),
}) satisfies z.ZodType<AdminAccountDetails>;
