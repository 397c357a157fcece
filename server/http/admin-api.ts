import { z } from 'zod';
import type { AdminRoom, AdminRoomPage, AdminStats } from '../../shared/admin-types.js';
import { SnakepitError } from '../../shared/errors.js';
import { type DormantRoom, dormantById, pageOfDormant } from '../directory/dormant-queries.js';
import { check } from '../game/check.js';
import { mergeHistories, SAMPLE_SECONDS } from '../history.js';
import { CLOSED_BY_OPERATOR } from '../node/operator.js';
import { comparePlaces, type NodeAnswers, type NodeQuery, placeOf } from '../node/queries.js';
import { mergeQueues } from '../queue-metrics.js';
import type { Services } from '../services.js';
import { journalRoute } from './admin-journal.js';
import { announcement, ok, roomDetails, roomPage, roomQuery, stats } from './admin-schemas.js';
import { type Route, route } from './route.js';

/** The operator's routes. Each asks every node, so any node gives the whole picture. */
export function adminRoutes(services: Services): Route[] {
  const { directory, log } = services;

  async function askAll<Question extends NodeQuery>(question: Question) {
    const answers = await directory.queryEveryNode(question);
    return answers.filter(Boolean) as NodeAnswers[Question['type']][];
  }

  /** For a room that no node runs. */
  async function dormantRoom(id: string): Promise<DormantRoom> {
    const found = directory.dormant && (await dormantById(directory.dormant, id));
    // The id is not echoed, in case it was a key.
    if (!found) throw new SnakepitError('no-such-room', 'No room has that id.');
    return found;
  }

  async function closeRoom(id: string): Promise<void> {
    const [closed] = await askAll({ type: 'close', id });
    if (closed) return;
    const { key } = await dormantRoom(id);
    await directory.request(key, { type: 'close', key, message: CLOSED_BY_OPERATOR });
  }

  async function listRooms(query: unknown): Promise<AdminRoomPage> {
    const { search, order, after, limit } = check(roomQuery, query);
    const [players, id] = after?.split('.') ?? [];
    const from = id ? placeOf(id, Number(players), order) : undefined;
    // One more than a page tells whether there is another.
    const asked = { search, order, after: from, limit: limit + 1 };
    const answers = await askAll({ type: 'rooms', ...asked });
    if (directory.dormant) answers.unshift(await pageOfDormant(directory.dormant, asked));
    const place = (room: AdminRoom) => placeOf(room.id, room.players, order);
    // A room that is changing nodes may be in two answers.
    const byId = new Map(answers.flatMap(({ rooms }) => rooms.map((room) => [room.id, room])));
    const rooms = [...byId.values()].sort((a, b) => comparePlaces(place(a), place(b)));
    const last = rooms.length > limit ? rooms[limit - 1] : undefined;
    return {
      rooms: rooms.slice(0, limit),
      total: answers.reduce((sum, { total }) => sum + total, 0),
      next: last ? `${last.players}.${last.id}` : null,
    };
  }

  return [
    route({
      method: 'get',
      path: '/api/admin/stats',
      who: 'admin',
      summary: 'The nodes, the queues, and the last five minutes of players, tick time and lateness',
      answer: stats,
      async handle(): Promise<AdminStats> {
        const answers = await askAll({ type: 'stats' });
        return {
          nodes: answers.map(({ node }) => node).sort((a, b) => a.name.localeCompare(b.name)),
          sampleSeconds: SAMPLE_SECONDS,
          samples: mergeHistories(answers.map(({ samples }) => samples)),
          queues: mergeQueues(answers.flatMap(({ queues = [] }) => queues)),
        };
      },
    }),
    route({
      method: 'get',
      path: '/api/admin/rooms',
      who: 'admin',
      summary: 'List all rooms, private ones too, a page at a time',
      query: roomQuery,
      answer: roomPage,
      handle: (request) => listRooms({ ...request.query }),
    }),
    route({
      method: 'get',
      path: '/api/admin/rooms/:id',
      who: 'admin',
      summary: 'One room, with its members and its state',
      answer: roomDetails,
      async handle({ params }) {
        const id = String(params.id);
        const [running] = await askAll({ type: 'room', id });
        return running ?? (await dormantRoom(id)).details;
      },
    }),
    journalRoute(services),
    route({
      method: 'delete',
      path: '/api/admin/rooms/:id',
      who: 'admin',
      summary: 'Close a room, by its id',
      answer: ok,
      async handle({ params }) {
        await closeRoom(String(params.id));
        log.info({ room: params.id }, 'An operator closed a room');
        return { ok: true };
      },
    }),
    route({
      method: 'delete',
      path: '/api/admin/rooms/:id/members/:member',
      who: 'admin',
      summary: 'Remove a member from a room',
      answer: ok,
      async handle({ params }) {
        const [room, member] = [String(params.id), String(params.member)];
        const [answer] = await askAll({ type: 'remove', id: room, member });
        if (!answer) await dormantRoom(room);
        if (!answer?.removed) throw new SnakepitError('not-in-room', 'No member of the room has that id.');
        log.info({ room, member }, 'An operator removed a member');
        return { ok: true };
      },
    }),
    route({
      method: 'post',
      path: '/api/admin/announce',
      who: 'admin',
      summary: 'Send the event `announcement` to every member of every room',
      body: announcement,
      answer: ok.extend({ members: z.int().describe('How many were connected, and were sent it.') }),
      async handle(_request, { text }) {
        const answers = await askAll({ type: 'announce', text });
        const members = answers.reduce((sum, answer) => sum + answer.members, 0);
        // Not the text, which may invite to a room by its key.
        log.info({ members, characters: text.length }, 'An operator made an announcement');
        return { ok: true, members };
      },
    }),
  ];
}
