import type {
  Keep,
  Leaderboard,
  LeaderboardRequest,
  Matches,
  MatchesQuery,
  Rating,
  SavedData,
} from '../../shared/account-types.js';
import type { AdminEntry } from '../../shared/admin-types.js';

export type * from '../../shared/account-types.js';

export interface Account {
  id: string;
  /** The name that it last played under, or '' before it has played. */
  name: string;
  /** A token's user. A guest has none. */
  user?: string;
  isBarred: boolean;
  createdAt: number;
  /** When it last played, to within a day. */
  playedAt?: number;
}

/** What a game is given when the account joins. */
export interface GameAccount {
  id: string;
  data: SavedData;
  rating: Rating;
}

interface Numbered {
  /** A whole number from 0 that grows within the room. It may leave gaps. */
  number: number;
  /** Milliseconds since 1970. */
  at: number;
}

export interface SaveEffect extends Numbered {
  type: 'save';
  account: string;
  set?: SavedData;
  /** Is applied after `set`. A field that is missing counts as 0. */
  add?: Record<string, number>;
  /** Is applied last. It replaces any field but a larger number. */
  max?: Record<string, number>;
}

export interface ScoreEffect extends Numbered {
  type: 'score';
  account: string;
  board: string;
  keep: Keep;
  value: number;
}

export interface ReportedPlayer {
  account?: string;
  name: string;
  /** Players in one place with the same `team` are rated as a team. Others in one place have tied. */
  team?: number;
}

export interface ReportEffect extends Numbered {
  type: 'report';
  /** Places, best first. */
  ranking: ReportedPlayer[][];
  details?: unknown;
  replay?: string;
  rated?: boolean;
}

export interface SeatEffect extends Numbered {
  type: 'seat';
  account: string;
  /** The room's first key. */
  key: string;
  /** The name that the account plays under there. Without it, its seat is gone. */
  name?: string | undefined;
}

export type AccountEffect = SaveEffect | ScoreEffect | ReportEffect | SeatEffect;

/** What was left out of an effect, for the log. The effect counts as applied. */
export interface Dropped {
  number: number;
  reason: string;
}

export interface LeaderboardQuery extends LeaderboardRequest {
  game: string;
  /** As the game declares it. Any board but `rating` is `not-found` without it. */
  keep?: Keep;
  /** Whose entry `own` is. */
  account?: string;
}

/**
 * All that outlives a room. Any call rejects with `unavailable` while the database is down, full or slow, and a write
 * that does so may yet have happened. A call that gives a boolean says whether there was such an account, or entry.
 */
export interface AccountStore {
  /** The key is not kept, so this is the only time that it can be had. */
  createGuest(): Promise<Account & { key: string }>;
  /** Undefined for a key that no account has. Rejects with `banned` if the account is barred. */
  signInByKey(key: string): Promise<Account | undefined>;
  /**
   * A user who has no account takes over the guest's, whose key then opens nothing; without one, gets a new account.
   * Rejects with `banned` if the account is barred.
   */
  signInUser(user: string, guestKey?: string): Promise<Account>;
  deleteAccount(id: string): Promise<boolean>;

  /** Undefined if there is no such account. Rejects with `banned` if it is barred. */
  load(id: string, game: string): Promise<GameAccount | undefined>;
  /** Undefined if there is no such account. */
  savedData(id: string, game: string): Promise<SavedData | undefined>;
  /** Replaces the data, atomically. `change` runs again if the data changed meanwhile. */
  update(
    id: string,
    game: string,
    change: (data: SavedData) => SavedData | Promise<SavedData>,
  ): Promise<SavedData>;
  /** In the order of `ids`. One who has played no rated match has the first rating. */
  ratings(ids: string[], game: string): Promise<Rating[]>;
  leaderboard(query: LeaderboardQuery): Promise<Leaderboard>;
  matches(id: string, query?: MatchesQuery): Promise<Matches>;
  /** The keys of up to 100 rooms in which the account has taken a seat, newest first. A crash may have ended some. */
  seats(id: string): Promise<string[]>;
  forgetSeats(id: string, keys: string[]): Promise<void>;

  /**
   * Applies those of a room's effects that are numbered above all that it has applied before. So a batch may be sent
   * again at any time, but must begin with the oldest effect that no call has yet confirmed.
   */
  apply(roomId: string, game: string, effects: AccountEffect[]): Promise<{ dropped: Dropped[] }>;

  /** Up to 100 accounts: by id, by user, or by how the name starts, whatever its case and accents. */
  find(text: string): Promise<Account[]>;
  /** Its entries over all time, by game and board, also those of games that the server no longer has. */
  entries(id: string): Promise<AdminEntry[]>;
  /** Also in past matches. Playing under the name that this replaced does not bring it back. */
  rename(id: string, name: string): Promise<boolean>;
  /** From every period of the board. */
  removeEntry(id: string, game: string, board: string): Promise<boolean>;
  setBarred(id: string, isBarred: boolean): Promise<boolean>;

  /** Deletes idle guests, past periods and old marks. It runs by itself every hour. */
  prune(now?: number): Promise<void>;
  /** Waits for the calls that are under way. */
  close(): Promise<void>;
}
