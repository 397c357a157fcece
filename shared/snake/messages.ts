/** Snake's inputs other than a direction. */
export type Wish =
  /** Takes `ready` back. */
  | { ready: false }
  /** Asks the bots not to start a round without the people. */
  | { wait: true }
  /** Picks a side. */
  | { team: number }
  /** The host deals everyone into even teams. */
  | { shuffle: true };

/** How long one `wait` lasts. */
export const WAIT_SECONDS = 5;

/** The callback that tells of the count after a pause. Frames have no word for it, and their format is fixed. */
export const COUNT = 'snake:count';

export interface Count {
  /** The last tick on which the snakes stand still. */
  until: number;
}

/** What `die` brings, beside the death, to a player who has an account. */
export interface Life {
  score: number;
  /** The account's best before this life. Only where lives count toward the board `best`. */
  best?: number;
}
