import { z } from 'zod';
import { messageOf } from '../../shared/errors.js';
import type { RoomOptions } from '../../shared/room-types.js';
import { check } from './check.js';
import type { Game } from './game.js';
import { checkRoomOptions, trueOrFalse, whole } from './room-options.js';

const MOST_SEATS = 1000;
const SECONDS = 'must be seconds, from 0 to 3600';

const queueSchema = z.strictObject(
  {
    teams: z
      .array(whole(1, MOST_SEATS), "must list the teams' sizes, such as [1, 1]")
      .min(1, 'must list at least one team'),
    options: z.record(z.string(), z.unknown(), 'must be an object of room options').optional(),
    rated: trueOrFalse.optional(),
    botsAfter: z.number(SECONDS).min(0, SECONDS).max(3600, SECONDS).optional(),
    botLevel: z.custom((value) => typeof value === 'function', 'must be a function').optional(),
  },
  'a queue is an object with teams, and may have options, rated, botsAfter and botLevel',
);

/** Throws what is wrong with it. */
function checkQueue(queue: unknown, game: Game): void {
  const { teams, options = {}, rated, botsAfter } = check(queueSchema, queue);
  const seats = teams.reduce((sum, size) => sum + size, 0);
  const most = game.room?.maxPlayers ?? (options as RoomOptions).maxPlayers ?? MOST_SEATS;
  if (seats > most) throw new Error(`teams: ${seats} players don't fit a room of at most ${most}`);
  if (rated && teams.length < 2) throw new Error('rated: needs at least two teams');
  if (botsAfter !== undefined && !game.bot)
    throw new Error('botsAfter: needs the game to have a bot function');
  try {
    if (checkRoomOptions({ ...options, game: game.name }, new Map([[game.name, game]])).common.lasting)
      throw new Error("lasting: a match's room can't be lasting");
  } catch (error) {
    throw new Error(`options: ${messageOf(error)}`);
  }
}

export function mistakeInQueues(game: Game): string | undefined {
  const { queues = {} } = game;
  if (typeof queues !== 'object' || queues === null || Array.isArray(queues))
    return 'queues must be an object such as {duel: {teams: [1, 1]}}';
  for (const [name, queue] of Object.entries(queues)) {
    if (name.length < 1 || name.length > 64) return "a queue's name must have 1 to 64 characters";
    try {
      checkQueue(queue, game);
    } catch (error) {
      return `queues.${name}: ${messageOf(error)}`;
    }
  }
  return undefined;
}
