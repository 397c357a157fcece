/** Snake's inputs other than a direction. */
export type Wish =
  /** Takes `ready` back. */
  | { ready: false }
  /** Asks the bots not to start a round without the people. */
  | { wait: true };

/** How long one `wait` lasts. */
export const WAIT_SECONDS = 5;

/** The callback that tells of the count after a pause. Frames have no word for it, and their format is fixed. */
export const COUNT = 'snake:count';

export interface Count {
  /** The last tick on which the snakes stand still. */
  until: number;
}
