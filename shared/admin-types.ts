// What the operator's routes answer. A room goes by its id here, and never by a key.
import type { Keep } from './account-types.js';

export interface AdminRoom {
  id: string;
  game: string;
  public: boolean;
  quickPlay: boolean;
  players: number;
  spectators: number;
  maxPlayers: number;
  tickRate: number;
  tick: number;
  /** The node that runs it. */
  node: string;
  /** An empty lasting room, which runs on no node. */
  dormant?: boolean;
}

export interface AdminMember {
  id: string;
  name: string;
  /** From its session token. */
  user?: string;
  /** Its account's id. */
  account?: string;
  spectator: boolean;
  away: boolean;
  host: boolean;
  bot?: boolean;
}

export interface AdminRoomDetails extends AdminRoom {
  options: Record<string, unknown>;
  members: AdminMember[];
  /** The game's whole state, hidden parts too. Null if it is too large to send. */
  state: unknown;
  stateBytes: number;
  /** Why the state can't be shown, if it is not JSON. */
  stateError?: string;
  hasJournal?: boolean;
}

export interface AdminRoomPage {
  rooms: AdminRoom[];
  /** The rooms that match, on all pages. */
  total: number;
  /** The `after` of the next page. */
  next: string | null;
}

/** Milliseconds, over all the ticks of a sample. */
export interface Timing {
  mean: number;
  worst: number;
}

export interface Sample {
  players: number;
  ticks: number;
  tickTime: Timing;
  lateness: Timing;
}

export interface NodeFigures {
  name: string;
  rooms: number;
  players: number;
  spectators: number;
}

export interface QueueFigures {
  game: string;
  queue: string;
  /** Players. */
  waiting: number;
  /** Seconds, of those who wait now. */
  longestWait: number;
}

export interface AdminStats {
  queues: QueueFigures[];
  nodes: NodeFigures[];
  sampleSeconds: number;
  /** Oldest first. */
  samples: Sample[];
}

export interface AdminAccount {
  id: string;
  /** The name that it last played under, or '' before it has played. */
  name: string;
  /** A token's user. A guest has none. */
  user?: string;
  isBarred: boolean;
  /** Milliseconds since 1970. */
  createdAt: number;
  /** When it last played, to within a day. */
  playedAt?: number;
}

/** An account's place on one board, over all time. */
export interface AdminEntry {
  game: string;
  board: string;
  /** `last` for the board `rating`. */
  keep: Keep | 'last';
  value: number;
  rank: number;
  /** The entries on that board. */
  total: number;
}

export interface AdminAccountDetails extends AdminAccount {
  entries: AdminEntry[];
}

export const MOST_ACCOUNTS_FOUND = 100;
export const LONGEST_ANNOUNCEMENT = 500;
