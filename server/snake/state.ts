import type { SeriesPlayer } from '../../shared/snake/series.js';
import type { Death, Match, SnakeOptions, Snake as SnakeView } from '../../shared/snake/state.js';
import type { Random } from '../game/random.js';

export type BotLevel = SnakeOptions['botLevel'];

/** One game as a webhook bot knows it, from `/start` to `/end`. */
export interface Session {
  gameId: string;
  turn: number;
  latency: number;
  shout: string;
  /** Its snake when last asked, because the end of a game is told to the dead too. */
  snake: SnakeView;
}

export interface Player {
  id: string;
  name: string;
  /** Null for a person. A webhook bot's name is the one that the host gave it. A `seat` is played by the game's `bot`. */
  bot: BotLevel | 'webhook' | 'seat' | null;
  ready: boolean;
  wins: number;
  session: Session | null;
  /** In a room with teams. */
  team?: number;
  account?: { id: string; best: number };
}

/** A cell is `y * width + x`; a direction is an index into `DIRECTIONS`. */
export interface Snake {
  id: string;
  /** The head. While a tick is judged it may be off the board, and its cell is not in the ring yet. */
  x: number;
  y: number;
  direction: number;
  turns: number[];
  /** The body is `size` cells of this ring buffer, from the index `tail` on. */
  ring: number[];
  tail: number;
  size: number;
  /** How many more points lie on the tail's cell. */
  stacked: number;
  score: number;
  /** Counts in `battlesnake` mode only. */
  health: number;
  /** What its cells hold on the board. */
  mark: number;
  /** Its player's, when it spawned. */
  team?: number;
}

export interface MatchState extends Omit<Match, 'players'> {
  /** The tick at which this phase began. */
  began: number;
  /** The tick since which a person has been ready for the next round. */
  wantedSince: number | null;
  /** The tick until which a player has asked the bots to wait. */
  waitUntil?: number;
  /** How many snakes, and how many people, started this round. */
  starters: number;
  people: number;
  /** In a room with teams: who started this round, and how many teams they were. */
  lineup?: { ids: string[]; teams: number };
  /** The ticks at which the countdown ended, and at which the board last closed in. */
  startedAt: number;
  closedAt: number;
}

export interface SeriesSeat extends SeriesPlayer {
  side: number;
  isAway?: boolean;
}

export interface SeriesState {
  queue: string;
  /** By side. */
  sizes: number[];
  wins: number[];
  /** Those who have left too. */
  seats: SeriesSeat[];
}

export interface Settings {
  options: SnakeOptions;
  tickRate: number;
}

/** A stored format: any change but an optional field needs a new `version` of the game, and a migration. */
export interface State extends Settings {
  tick: number;
  random: Random;
  players: Player[];
  /** In an arena, the ids of the players who have no snake. */
  benched: string[];
  snakes: Snake[];
  food: number[];
  deaths: Death[];
  match: MatchState | null;
  /** In a room that a queue made. */
  series?: SeriesState;
  /** Lives here count toward the board `best`. */
  countsBest?: true;
  /** The stars of those who have left, oldest first. */
  leavers?: { account: string; wins: number; team?: number }[];
  /** Numbers the stretches of play, for replays. */
  episode: number;
  /** The last tick of the latest count after a pause. */
  stillUntil?: number;
  /** The last step as a delta. */
  frame: string;

  // What was asked for since the last step, since only a step may change the view.
  arrivals: Player[];
  departures: string[];
  readied: string[];
  /** Those who took `ready` back. One who is in `readied` too has said it again since. */
  unreadied?: string[];
  nextSettings: Settings | null;
  /** The room's host wants a round to start. */
  isStartAsked?: true;
  teamPicks?: [id: string, team: number][];
  isShuffleAsked?: true;
  /** New names by player id, each waiting until its player has no snake. */
  renames?: [id: string, name: string][];
  /** The people or the options have changed since the bots were counted. */
  botsAreStale: boolean;
}
