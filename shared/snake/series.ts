// A series is the match of several rounds that a queue makes: a duel, or doubles.

/** The state's `series`, which never changes. The score is in the `wins` of `match.players`. */
export interface Series {
  queue: string;
  /** The side that has won this many rounds wins. */
  firstTo: number;
  /** After this many, the side with more wins has won, or it is a draw. */
  mostRounds: number;
  /** How many play. `match.phase` is `lobby` until all have come. */
  seats: number;
}

export interface SeriesPlayer {
  id: string;
  name: string;
  bot?: true;
  /** The account's public id, and its rating before this match. */
  account?: string;
  rating?: number;
  /** The food eaten in all rounds. */
  score: number;
  /** It left before the end, or stayed away past its seat's time. */
  left?: true;
}

/** What the room's `ended` brings. */
export interface SeriesResult {
  queue: string;
  /** `forfeit`: all the people of one side left. `called-off`: it never began, or all were away; nothing is reported. */
  reason: 'played' | 'forfeit' | 'called-off';
  /** An index into `sides`; null for a draw, and when it was called off. */
  winner: number | null;
  /** By team. */
  sides: { wins: number; players: SeriesPlayer[] }[];
}

/** The `details` of a match in a player's history. It names no one, so that deleting an account leaves no name behind. */
export interface SeriesDetails {
  queue: string;
  reason: 'played' | 'forfeit';
  /** The rounds that each side won, the winner's first. */
  wins: number[];
  draw?: true;
}
