// The schema as the queries see it today. Times are milliseconds since 1970, and users' text is stored by text.ts.
import type { Kysely } from 'kysely';
import type { Keep, Period } from '../types.js';

export interface AccountRow {
  id: string;
  /** SHA-256 of a guest's key. */
  key_hash: string | null;
  user_id: string | null;
  name: string;
  /** The name without case and accents. */
  search_name: string;
  /** The name that the operator last replaced. */
  replaced_name: string | null;
  created_at: number;
  played_at: number | null;
  barred_at: number | null;
}

/** One period of a leaderboard. `keep` is part of what it is, so a game that changes it starts a new board. */
export interface BoardRow {
  id: number;
  game: string;
  name: string;
  keep: Keep | 'last';
  period: Period;
  /** 0 for the period `all`. */
  ends_at: number;
}

/** Orders a board's entries: the best first, and of equals the one who got there first. */
export interface Position {
  /** The value, negated where more is better. */
  sort_key: number;
  reached_at: number;
  account: string;
}

export interface EntryRow extends Position {
  board: number;
}

/** How many entries lie from this position up to the next range's. */
export interface RangeRow extends EntryRow {
  size: number;
}

export interface RatingRow {
  account: string;
  game: string;
  mu: number;
  sigma: number;
  matches: number;
}

export interface MatchRow {
  id: number;
  game: string;
  ended_at: number;
  details: string | null;
  replay: string | null;
}

export interface MatchPlayerRow {
  match_id: number;
  seat: number;
  /** The match's, so that one index gives an account's history in order. */
  ended_at: number;
  account: string | null;
  name: string | null;
  place: number;
  team: number | null;
  rating: number | null;
  rating_change: number | null;
}

export interface Tables {
  accounts: AccountRow;
  saves: { account: string; game: string; data: string };
  /** `room_key` is the room's first. */
  seats: { account: string; room_key: string; taken_at: number };
  ratings: RatingRow;
  boards: BoardRow;
  entries: EntryRow;
  entry_ranges: RangeRow;
  matches: MatchRow;
  match_players: MatchPlayerRow;
  /** The highest number among a room's applied effects. */
  room_marks: { room: string; number: number; used_at: number };
}

export const PRIMARY_KEYS: { [Table in keyof Tables]: (keyof Tables[Table] & string)[] } = {
  accounts: ['id'],
  saves: ['account', 'game'],
  seats: ['account', 'room_key'],
  ratings: ['account', 'game'],
  boards: ['id'],
  entries: ['account', 'board'],
  entry_ranges: ['board', 'sort_key', 'reached_at', 'account'],
  matches: ['id'],
  match_players: ['match_id', 'seat'],
  room_marks: ['room'],
};

export type Db = Kysely<Tables>;
