import type { RoomSummary } from '../../../shared/room-types.js';
import type { Game, GameQueue } from '../../game/game.js';
import { type CheckedOptions, checkRoomOptions } from '../../game/room-options.js';
import type { Log } from '../../log.js';
import { randomId } from '../../random-id.js';
import { hasCode, refusalOf } from '../../refusal.js';
import { runRequest } from '../../watchdog/requests.js';
import type { MatchOutcome } from './searches.js';
import { type StoredTicket, type TicketTable, updateTicket } from './ticket-store.js';

/** What the queues need of a directory. */
export interface MatchRooms {
  create(options: CheckedOptions, kind: 'plain'): Promise<{ key: string }>;
  request(
    key: string,
    request: { type: 'close' } | { type: 'match'; ticket: string; giveUp: boolean },
  ): Promise<RoomSummary & { outcome?: MatchOutcome }>;
}

export interface NamedQueue extends GameQueue {
  game: Game;
  name: string;
  /** It is `rated`, and the server has accounts. */
  usesRatings: boolean;
}

function optionsOf(queue: NamedQueue, teams: StoredTicket[][]): CheckedOptions {
  const { game, name } = queue;
  const seats = queue.teams.reduce((sum, size) => sum + size, 0);
  const asked = {
    maxPlayers: game.room?.maxPlayers ?? seats,
    ...queue.options,
    game: game.name,
    public: false,
  };
  const places = teams.flatMap((tickets, team) =>
    tickets.flatMap(({ id: ticket, players }) =>
      players.map(({ attempt, account, party, color }) => ({ ticket, team, attempt, account, party, color })),
    ),
  );
  const hasBots = places.length < seats;
  const ratings = teams.flat().flatMap(({ players }) => players.map(({ rating }) => rating));
  const meanRating = ratings.reduce((sum, rating) => sum + rating, 0) / ratings.length;
  return {
    ...checkRoomOptions(asked, new Map([[game.name, game]])),
    match: { queue: name, teams: [...queue.teams], rated: queue.usesRatings && !hasBots },
    lineUp: {
      places,
      botLevel: hasBots
        ? runRequest(game.name, 'botLevel', name, () => queue.botLevel?.(meanRating))
        : undefined,
    },
  };
}

/**
 * Takes the tickets, makes their room, and gives them its key. Both writes are all or nothing, and no one knows the key
 * before the second. So a ticket has one room at most. Resolves to false if no room can be made for now.
 */
export async function makeMatch(
  queue: NamedQueue,
  teams: StoredTicket[][],
  { table, rooms, log, now }: { table: TicketTable; rooms: MatchRooms; log: Log; now: number },
): Promise<boolean> {
  const tickets = teams.flat();
  const match = { id: randomId(9), at: now };
  const version = await table.swap(tickets.map((ticket) => ({ ...ticket, match })));
  if (!version) return true;
  const rewrite = (next: StoredTicket['match']): Promise<unknown> =>
    Promise.all(
      tickets.map(({ id }) =>
        updateTicket(table, id, (stored) =>
          stored?.match?.id === match.id ? { ...stored, match: next } : undefined,
        ),
      ),
    );

  let key: string;
  try {
    ({ key } = await rooms.create(optionsOf(queue, teams), 'plain'));
  } catch (error) {
    const isPassing = hasCode(error, 'unavailable', 'rate-limited');
    await rewrite(isPassing ? undefined : { ...match, refusal: refusalOf(error, log) });
    return !isPassing;
  }
  if (await table.swap(tickets.map((ticket) => ({ ...ticket, version, match: { ...match, key } }))))
    return true;
  // Someone has left meanwhile.
  await Promise.all([rewrite(undefined), rooms.request(key, { type: 'close' })]);
  return true;
}
