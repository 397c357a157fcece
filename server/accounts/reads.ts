import { LRUCache } from 'lru-cache';
import type { LeaderboardRequest } from '../../shared/account-types.js';
import { SnakepitError } from '../../shared/errors.js';
import type { BlockedWords } from '../guard/blocked-words.js';
import type { Accounts } from './accounts.js';
import type {
  Keep,
  Leaderboard,
  LeaderboardEntry,
  Matches,
  MatchesQuery,
  Rating,
  SavedData,
} from './types.js';

const REMEMBERED_NAMES = 10_000;

interface GameBoards {
  name: string;
  leaderboards?: Record<string, { keep: Keep }>;
}

interface Sources {
  accounts: Accounts;
  /** Undefined stands for the default game. */
  findGame(name: string | undefined): GameBoards | undefined;
  blockedWords: BlockedWords;
  replays: { has(id: string): Promise<boolean> };
}

export const accountIsGone = (): SnakepitError =>
  new SnakepitError('unauthorized', 'This account has been deleted.');

/** What players may read of accounts, over a socket or HTTP. */
export class AccountReads {
  /** The same names are shown again and again, and masking a page of them takes milliseconds. */
  private readonly masked = new LRUCache<string, string>({
    maxSize: REMEMBERED_NAMES,
    sizeCalculation: () => 1,
    memoMethod: (name) => this.sources.blockedWords.mask(name),
  });

  constructor(private readonly sources: Sources) {}

  async leaderboard(request: LeaderboardRequest, account: string | undefined): Promise<Leaderboard> {
    const { name: game, leaderboards } = this.gameNamed(request.game);
    const keep = leaderboards?.[request.board]?.keep;
    const store = await this.sources.accounts.caughtUp(account);
    const { entries, own, ...rest } = await store.leaderboard({ ...request, game, keep, account });
    const shown = (entry: LeaderboardEntry): LeaderboardEntry => ({
      ...entry,
      name: this.masked.memo(entry.name),
    });
    return { entries: entries.map(shown), own: own && shown(own), ...rest };
  }

  async savedData(account: string, game: string | undefined): Promise<SavedData> {
    const { name } = this.gameNamed(game);
    const data = await (await this.sources.accounts.caughtUp(account)).savedData(account, name);
    if (!data) throw accountIsGone();
    return data;
  }

  async rating(account: string, game: string | undefined): Promise<Rating> {
    const { name } = this.gameNamed(game);
    const [rating] = await (await this.sources.accounts.caughtUp(account)).ratings([account], name);
    return rating as Rating;
  }

  async matches(account: string, query: MatchesQuery): Promise<Matches> {
    const { accounts, replays } = this.sources;
    const { matches, next } = await (await accounts.caughtUp(account)).matches(account, query);
    const shown = matches.map(async ({ players, replay, ...match }) => ({
      ...match,
      players: players.map((player) => ({ ...player, name: player.name && this.masked.memo(player.name) })),
      replay: replay && (await replays.has(replay)) ? replay : undefined,
    }));
    return { matches: await Promise.all(shown), next };
  }

  private gameNamed(name: string | undefined): GameBoards {
    const game = this.sources.findGame(name);
    if (!game) throw new SnakepitError('not-found', 'This server has no such game.');
    return game;
  }
}
