/** An account as its owner sees it. */
export interface OwnAccount {
  /** Public: boards and matches show it. */
  id: string;
  /** The name that it last played under, or '' before it has played. */
  name: string;
  /** The secret that opens a guest's account on any device. A user's account has none. */
  key?: string;
}

export interface SignInRequest {
  key?: string;
  /** Whether to make a guest if no account is found. By default, only when there is no `key`. */
  create?: boolean;
}

/** An account's fields for one game: plain JSON. */
export type SavedData = Record<string, unknown>;

export interface Rating {
  value: number;
  matches: number;
}

export type Keep = 'max' | 'min' | 'sum';
export type Period = 'all' | 'week' | 'day';

export interface LeaderboardRequest {
  /** The server's default game, if left out. */
  game?: string;
  board: string;
  /** In UTC; `all` by default. */
  period?: Period;
  /** From 1 to 100; 10 by default. */
  limit?: number;
  /** How many entries come before the page. */
  offset?: number;
  /** Centres the page on `own`, if there is one. */
  aroundMe?: boolean;
}

export interface LeaderboardEntry {
  rank: number;
  account: string;
  name: string;
  value: number;
}

export interface Leaderboard {
  entries: LeaderboardEntry[];
  own?: LeaderboardEntry;
  total: number;
  /** How many entries come before this page. */
  offset: number;
}

export interface MatchesQuery {
  /** Every game by default. */
  game?: string;
  /** From 1 to 100; 20 by default. */
  limit?: number;
  /** The `next` of the page before. */
  after?: string;
}

export interface MatchPlayer {
  account?: string;
  /** Null if the account has been deleted. */
  name: string | null;
  place: number;
  team?: number;
  /** In a rated match: the rating after it, and how far it moved. */
  rating?: number;
  ratingChange?: number;
}

/** `place`, `rating` and `ratingChange` are those of the account that asked. */
export interface Match extends Pick<MatchPlayer, 'place' | 'rating' | 'ratingChange'> {
  id: string;
  game: string;
  endedAt: number;
  players: MatchPlayer[];
  details?: unknown;
  replay?: string;
}

export interface Matches {
  matches: Match[];
  next?: string;
}
