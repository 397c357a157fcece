// What `checkGame` takes and gives.
import type { RoomOptions } from '../../shared/room-types.js';

export interface GameProblem {
  kind:
    | 'throws'
    | 'not-deterministic'
    | 'not-json'
    | 'changed-then-refused'
    | 'returns-state'
    | 'chance-in-view'
    | 'unknown-member'
    | 'grows'
    | 'slow';
  /** What is wrong, where, and how to mend it. */
  message: string;
  /** A short match that shows it, for `rerun`. Empty if the game can't even start, or never returns. */
  journal: string;
}

export interface GameCheck {
  problems: GameProblem[];
  /** What could not be tried, and why. */
  notes: string[];
  played: { matches: number; ticks: number; inputs: number };
}

export interface CheckOptions {
  /** About how long to play, in real time. 3 by default. */
  seconds?: number | undefined;
  /** The same seed plays the same matches. 1 by default. */
  seed?: number | undefined;
  /** The rooms' options. */
  options?: RoomOptions | undefined;
  /** The `data` that each player joins with. */
  data?: unknown;
  /** Stops at the first problem. */
  bail?: boolean | undefined;
}
