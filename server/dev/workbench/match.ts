import type { MatchName, MatchPlayer } from '../../../shared/dev-types.js';
import type { Game } from '../../game/game.js';
import type { Journal } from '../../journal/format.js';
import type { SavedSimulation } from '../../simulation/simulation.js';
import type { TickLog } from '../tick-log.js';

/** A match at one of its ticks. */
export interface Moment {
  /** The rules that played it. */
  game: Game;
  /** A few consecutive ticks, of which this is the last. */
  ticks: SavedSimulation[];
  wakeIn: number | null;
  players: MatchPlayer[];
  warning?: string | undefined;
}

/** What the workbench can show: a room, open or closed, or a journal from a file. */
export interface Match {
  readonly name: MatchName;
  readonly tickRate: number;
  readonly first: number;
  readonly last: number;
  readonly log: TickLog;
  /** For a tick from `first` to `last`. */
  at(tick: number): Moment;
  /** A journal that ends at this tick, or with the failure that follows it. */
  journalTo(tick: number): Journal;
}
