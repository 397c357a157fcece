import type { QueueFigures } from '../../../shared/admin-types.js';
import { SnakepitError } from '../../../shared/errors.js';
import type { Accounts } from '../../accounts/accounts.js';
import { FIRST_RATING } from '../../accounts/rating.js';
import { quote } from '../../game/check.js';
import type { Game } from '../../game/game.js';
import { defaultGameOf } from '../../game/room-options.js';
import type { Log } from '../../log.js';
import type { Metrics } from '../../metrics.js';
import { hasCode, movingAway, refusalOf } from '../../refusal.js';
import { Line } from './line.js';
import { type MatchRooms, makeMatch, type NamedQueue } from './make-match.js';
import { MemoryTickets } from './memory-tickets.js';
import { MATCH_OVER, Search } from './search.js';
import type { MatchOutcome, RunningSearch, Searches, SearchListener, TicketRequest } from './searches.js';
import type { StoredTicket, TicketStore } from './ticket-store.js';

interface Parts {
  games: ReadonlyMap<string, Game>;
  accounts: Accounts;
  metrics: Metrics;
  log: Log;
}

const nameOf = (game: string, queue: string): string => JSON.stringify([game, queue]);
const badRequest = (message: string): SnakepitError => new SnakepitError('bad-request', message);

/** The queues of all games, and this node's searches in them. */
export class Queues implements Searches {
  private readonly memory = new MemoryTickets();
  private readonly lines = new Map<string, Line>();
  /** With the names of their lines. */
  private readonly searches = new Map<Search, string>();
  private isStopping = false;

  /** `rooms` is a function, since the rooms are made with the queues in hand. */
  constructor(
    private readonly parts: Parts,
    private readonly rooms: () => MatchRooms & { readonly tickets?: TicketStore },
  ) {}

  check(request: TicketRequest): void {
    const { players, wantsBots } = request;
    const { game, name, teams, usesRatings } = this.find(request);
    const largest = Math.max(...teams);
    const accounts = players.flatMap(({ account, user }) => account ?? user ?? []);
    if (wantsBots && !game.bot) throw badRequest(`bots: the game ${quote(game.name)} has no bot`);
    if (players.length > largest)
      throw badRequest(
        `Your party is too large: it has ${players.length} players, and a team in ${quote(name)} has ${largest}.`,
      );
    if (new Set(accounts).size < accounts.length)
      throw badRequest('Two players of your party are on the same account.');
    if (usesRatings && players.some(({ account }) => !account))
      throw new SnakepitError('unauthorized', `${quote(name)} is rated, so each player needs an account.`);
  }

  start(request: TicketRequest, listener: SearchListener): RunningSearch {
    const { metrics, log } = this.parts;
    if (this.isStopping) throw movingAway();
    this.check(request);
    const queue = this.find(request);
    const search: Search = new Search(
      request.id,
      this.ticketOf(request, queue),
      this.lineOf(queue),
      listener,
      {
        outcome: (key, giveUp) => this.outcome(key, request.id, giveUp),
        refusalOf: (error) => refusalOf(error, log),
        began: (seconds) => metrics.queues.matched(queue.game.name, queue.name, seconds),
        ended: () => this.searches.delete(search),
      },
    );
    this.searches.set(search, nameOf(queue.game.name, queue.name));
    return search;
  }

  async outcome(key: string, ticket: string, giveUp = false): Promise<MatchOutcome> {
    try {
      return (await this.rooms().request(key, { type: 'match', ticket, giveUp })).outcome ?? {};
    } catch (error) {
      if (hasCode(error, 'no-such-room')) return {};
      if (hasCode(error, 'room-closed')) return { refusal: MATCH_OVER };
      throw error;
    }
  }

  /** Of every queue, counting the tickets that came through this node. */
  figures(): QueueFigures[] {
    const figures = new Map<string, QueueFigures>();
    for (const { name: game, queues = {} } of this.parts.games.values())
      for (const queue of Object.keys(queues))
        figures.set(nameOf(game, queue), { game, queue, waiting: 0, longestWait: 0 });
    for (const [{ waiting }, name] of this.searches) {
      const sums = figures.get(name);
      if (!waiting || !sums) continue;
      sums.waiting += waiting.players;
      sums.longestWait = Math.max(sums.longestWait, waiting.seconds);
    }
    return [...figures.values()];
  }

  /** The tickets keep their waited time, for their players to send them through another node. */
  async stop(): Promise<void> {
    this.isStopping = true;
    await Promise.all([...this.searches.keys()].map((search) => search.stop(true)));
  }

  private find({ game: gameName, queue: name }: TicketRequest): NamedQueue {
    const { games, accounts } = this.parts;
    const game = games.get(gameName ?? defaultGameOf(games));
    if (!game)
      throw badRequest(
        `game: there is no game ${quote(String(gameName))}; there are ${[...games.keys()].join(', ')}`,
      );
    const { queues = {} } = game;
    const queue = Object.hasOwn(queues, name) ? queues[name] : undefined;
    if (queue) return { ...queue, game, name, usesRatings: !!queue.rated && accounts.isOn };
    const known = Object.keys(queues).join(', ') || 'none';
    throw badRequest(`queue: the game ${quote(game.name)} has no queue ${quote(name)}; it has ${known}`);
  }

  private async ticketOf(
    { players, wantsBots }: TicketRequest,
    { game, usesRatings, botLevel }: NamedQueue,
  ): Promise<Pick<StoredTicket, 'players' | 'wantsBots'>> {
    const { accounts } = this.parts;
    const ratingOf = async (account: string | undefined): Promise<number> => {
      if (!account || !(usesRatings || botLevel)) return FIRST_RATING.value;
      const [rating] = await (await accounts.caughtUp(account)).ratings([account], game.name);
      return (rating ?? FIRST_RATING).value;
    };
    const rated = players.map(async (player) => ({
      ...player,
      person: player.account ?? (player.user === undefined ? player.attempt : `user ${player.user}`),
      rating: await ratingOf(player.account),
    }));
    return { players: await Promise.all(rated), wantsBots };
  }

  private lineOf(queue: NamedQueue): Line {
    const { log } = this.parts;
    const rooms = this.rooms();
    const store = rooms.tickets ?? this.memory;
    const name = nameOf(queue.game.name, queue.name);
    const { teams, usesRatings: rated, botsAfter } = queue;
    const present = this.lines.get(name);
    if (present && !present.isStale) return present;
    const line = new Line(store, store.open(name), {
      rules: { teams: [...teams], rated, botsAfter },
      makeMatch: (table, lineUp) => makeMatch(queue, lineUp, { table, rooms, log, now: store.now() }),
      failed: (err) => {
        if (!hasCode(err, 'unavailable', 'no-such-room')) log.error({ err, queue: name }, 'Matching failed');
      },
    });
    this.lines.set(name, line);
    return line;
  }
}
