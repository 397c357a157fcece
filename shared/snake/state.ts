import type { Series } from './series.js';

export type Direction = 'LEFT' | 'UP' | 'RIGHT' | 'DOWN';

/** (0, 0) is the top left cell. */
export interface Point {
  x: number;
  y: number;
}

export interface Snake {
  id: string;
  name: string;
  /** Head first. */
  points: Point[];
  direction: Direction;
  score: number;
  bot?: true;
  /** Up to 100, in `battlesnake` mode only. */
  health?: number;
  /** From 0, in a room that has `teams`. */
  team?: number;
}

export interface Death {
  id: string;
  cause: 'wall' | 'self' | 'snake' | 'head' | 'starved';
  /** The other snake, for `snake` and `head`. */
  by: string | null;
  /** The cell that the head entered. */
  at: Point;
}

export interface Entrant {
  id: string;
  name: string;
  bot?: true;
}

export interface MatchPlayer extends Entrant {
  ready: boolean;
  wins: number;
  team?: number;
}

/** Where a `rounds` or `battlesnake` room stands. `over` shows the result and takes `ready` for the rematch. */
export interface Match {
  phase: 'lobby' | 'countdown' | 'playing' | 'over';
  /** Counts from 1; 0 before the first countdown. */
  round: number;
  /** The tick at which the countdown ends, or at which the ready stop waiting for the rest. */
  until: number | null;
  players: MatchPlayer[];
  /** In `over`: who won, or null for a draw. With teams, a survivor of the team that won. */
  winner: string | null;
  /** How many rings of cells at the board's edge have become wall. */
  inset: number;
}

export interface SnakeState {
  tick: number;
  width: number;
  height: number;
  /** The living. */
  snakes: Snake[];
  food: Point[];
  /** This tick's. */
  deaths: Death[];
  /** In an arena: the players who have no snake now. Frames point into it, so a respawn repeats no name. */
  benched?: Entrant[];
  match?: Match;
  /** In a room that a queue made. */
  series?: Series;
}

export interface SnakeOptions {
  mode: 'arena' | 'rounds' | 'battlesnake';
  width: number;
  height: number;
  wrap: boolean;
  startLength: number;
  /** Left out, it grows with the players. */
  food?: number;
  /** In `rounds`: 2 to 4. Left out, each plays for itself. */
  teams?: number;
  bots: number;
  botLevel: 'easy' | 'medium' | 'hard';
  /** One bot leaves for each person after the first, and comes back when they go. */
  botsMakeWay: boolean;
  webhookBots: string[];
  record: boolean;
}

declare module '../room-types.js' {
  interface BuiltInOptions extends SnakeOptions {}
}
