import type { Request } from 'express';
import { z } from 'zod';
import { readCallbackId } from '../../shared/callback-id.js';
import { SnakepitError } from '../../shared/errors.js';
import type { RoomSummary, ServerInfo } from '../../shared/room-types.js';
import { whole } from '../game/room-options.js';
import { readRoomKey } from '../guard/room-key.js';
import { approveRoom } from '../matchmaking/creation.js';
import { version } from '../package-info.js';
import { hasCode, movingAway } from '../refusal.js';
import type { RoomRequest } from '../room/requests.js';
import type { Services } from '../services.js';
import { usageOf, userOf } from './auth.js';
import { leaderboardRoute } from './leaderboard-api.js';
import { describeRoomOptions } from './openapi.js';
import { roomLister } from './room-list.js';
import { type Route, route } from './route.js';
import { pageUrlOf, shareUrlOf } from './urls.js';

const ok = z.object({ ok: z.literal(true) });
const summary = z.looseObject({
  id: z.string(),
  key: z.string(),
  game: z.string(),
  public: z.boolean(),
  quickPlay: z.boolean(),
  maxPlayers: z.int(),
  tickRate: z.int(),
  players: z.int(),
  spectators: z.int(),
  botPlayers: z.int().optional().describe('How many of the players are bots.'),
  details: z.unknown().optional().describe('What the game last gave to `describe`.'),
  match: z
    .object({ queue: z.string(), teams: z.array(z.int()), rated: z.boolean() })
    .optional()
    .describe('In a room that a queue made.'),
});

export const sessionRequest = z.strictObject({
  user: z
    .string()
    .max(200)
    .optional()
    .describe('Shown to hooks as `player.user`. The token holder can read it.'),
  ttl: whole(1, 30 * 86_400)
    .optional()
    .describe('Seconds.'),
});

export function apiRoutes(services: Services): Route[] {
  const { config, directory, games, sessions, ice, log } = services;
  const send = (request: Request, question: RoomRequest): Promise<RoomSummary> => {
    const key = readRoomKey(String(request.params.key));
    return directory.request(key, { ...question, key });
  };
  const listRooms = roomLister(directory);

  return [
    route({
      method: 'get',
      path: '/healthz',
      who: 'anyone',
      summary: 'The process is alive',
      answer: ok,
      handle: () => ({ ok: true }),
    }),
    route({
      method: 'get',
      path: '/readyz',
      who: 'anyone',
      summary: 'The node is taking players',
      answer: ok,
      handle() {
        // The answer is the machine's, which goes on while one of its workers is replaced.
        if (services.machine?.isReplaced) return { ok: true };
        if (services.phase !== 'running') throw movingAway();
        if (services.directory.isReady === false)
          throw new SnakepitError('unavailable', 'This node is out of touch with Redis.');
        return { ok: true };
      },
    }),
    route({
      method: 'get',
      path: '/api/info',
      who: 'anyone',
      summary: 'What this server offers',
      answer: z.object({
        version: z.string(),
        locked: z.boolean(),
        games: z.array(z.string()),
        webhookBots: z.array(z.string()),
        maxBots: z.int(),
        lasting: z.boolean(),
        accounts: z.boolean(),
        relay: z.boolean(),
        shareUrl: z.string().nullable(),
      }),
      handle: (request): ServerInfo => ({
        version,
        locked: !!config.masterKey && !config.allowGuests,
        games: [...games.keys()],
        ...services.about,
        lasting: directory.keepsRooms,
        accounts: services.accounts.isOn,
        relay: ice.hasRelay,
        shareUrl: shareUrlOf(request, config),
      }),
    }),
    route({
      method: 'post',
      path: '/api/sessions',
      who: 'master',
      summary: 'Buy a session token',
      body: sessionRequest,
      answer: z.object({ token: z.string(), expiresAt: z.int().describe('Milliseconds since 1970.') }),
      handle: (_request, body) => sessions.issue(body),
    }),
    route({
      method: 'post',
      path: '/api/rooms',
      who: 'players',
      summary: 'Create a room',
      body: z.unknown(),
      describeBody: () => describeRoomOptions(games),
      status: 201,
      answer: z.object({ id: z.string(), key: z.string(), url: z.string() }),
      async handle(request, body) {
        const usage = usageOf(request, services);
        usage.check('rooms');
        const asker = { user: userOf(request, services), address: services.addresses.addressOf(request) };
        const options = await approveRoom(body, asker, services);
        usage.take('rooms');
        const { id, key } = await directory.create(options, 'plain');
        return { id, key, url: `${pageUrlOf(request, config)}?room=${key}` };
      },
    }),
    route({
      method: 'get',
      path: '/api/rooms',
      who: 'players',
      summary: 'List the public rooms, or with `?game=NAME` those of one game',
      answer: z.object({ rooms: z.array(summary) }),
      async handle({ query: { game } }) {
        const isKnown = game === undefined || (typeof game === 'string' && games.has(game));
        return { rooms: isKnown ? await listRooms(game) : [] };
      },
    }),
    route({
      method: 'get',
      path: '/api/rooms/:key',
      who: 'players',
      summary: 'Look at one room',
      answer: summary,
      async handle(request) {
        const usage = usageOf(request, services);
        usage.check('wrongKeys');
        try {
          return await send(request, { type: 'summary' });
        } catch (error) {
          if (hasCode(error, 'no-such-room')) usage.spend('wrongKeys');
          throw error;
        }
      },
    }),
    leaderboardRoute(services),
    route({
      method: 'post',
      path: '/api/rooms/:key/publish',
      who: 'admin',
      summary: "Send a callback to a room's members, or to the one in `to`",
      body: z.strictObject({
        id: z
          .union([z.string(), z.int()], 'must be text or an integer')
          .describe('1 to 64 characters, or an integer.'),
        payload: z.unknown().optional(),
        to: z.string().optional(),
      }),
      answer: ok,
      async handle(request, { id, payload, to }) {
        const room = await send(request, { type: 'publish', id: readCallbackId(id), payload, to });
        log.info({ room: room.id }, 'An operator published to a room');
        return { ok: true };
      },
    }),
    route({
      method: 'delete',
      path: '/api/rooms/:key',
      who: 'admin',
      summary: 'Close a room',
      answer: ok,
      async handle(request) {
        const room = await send(request, { type: 'close' });
        log.info({ room: room.id }, 'An operator closed a room');
        return { ok: true };
      },
    }),
  ];
}
