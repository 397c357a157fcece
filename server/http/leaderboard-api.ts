import { z } from 'zod';
import { check } from '../game/check.js';
import { whole } from '../game/room-options.js';
import type { Services } from '../services.js';
import { usageOf } from './auth.js';
import { type Route, route } from './route.js';

const number = (min: number, max: number) => z.coerce.number('must be a number').pipe(whole(min, max));

const query = z
  .object({
    period: z.enum(['all', 'week', 'day'], 'must be all, week or day'),
    limit: number(1, 100).describe('1 to 100; 10 by default.'),
    offset: number(0, 2 ** 31).describe('How many entries come before the page.'),
    account: z.string().max(64).describe("An account's id, whose entry is `own`."),
    aroundMe: z.stringbool('must be true or false').describe('Centres the page on `own`.'),
  })
  .partial();

const entry = z.object({ rank: z.int(), account: z.string(), name: z.string(), value: z.number() });

export function leaderboardRoute(services: Services): Route {
  return route({
    method: 'get',
    path: '/api/leaderboards/:game/:board',
    who: 'players',
    summary: 'Read a page of a leaderboard',
    query,
    answer: z.object({ entries: z.array(entry), own: entry.optional(), total: z.int(), offset: z.int() }),
    handle(request) {
      usageOf(request, services).take('accountCalls');
      const { account, ...page } = check(query, request.query);
      const { game, board } = request.params;
      return services.accountReads.leaderboard(
        { ...page, game: String(game), board: String(board) },
        account,
      );
    },
  });
}
