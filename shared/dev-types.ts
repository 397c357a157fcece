// What the development tools tell pages.

/** An error as Vite's overlay takes it. */
export interface Problem {
  message: string;
  stack: string;
  id?: string;
  loc?: { file: string; line: number; column: number };
  frame?: string;
}

/** Why play is paused, and the ways out. Empty when all is well. */
export interface Trouble {
  problem?: Problem | undefined;
  /** Why a running match doesn't fit the saved rules. */
  misfit?: string | undefined;
  mayStartAfresh?: boolean | undefined;
  mayGoOn?: boolean | undefined;
  /** With the news that it is over: it has made a page's join fail. */
  hasTurnedAway?: boolean | undefined;
}

export type Remedy = 'start afresh' | 'go on';

/** What the workbench may do to the match that it shows. */
export type Act =
  | { type: 'pause' | 'play' | 'step' | 'now' | 'add bot' | 'save test' }
  | { type: 'seek'; tick: number }
  | { type: 'remove'; playerId: string }
  | { type: 'mend'; remedy: Remedy };

export interface LookRequest {
  /** A match's id. Without it, or if it is gone, the newest open room. */
  match?: string | undefined;
  /** The room of the workbench's pages, which show a match that has none. */
  stage?: string | undefined;
  /** Whose view; null is a spectator's. Without it, the first player's. */
  viewer?: string | null | undefined;
  /** Which lines of the log. */
  lines?: 'all' | 'no inputs' | 'viewer' | undefined;
  act?: Act | undefined;
}

export interface MatchName {
  id: string;
  kind: 'open' | 'closed' | 'file';
  game: string;
  /** A room's key, or a file's name. */
  label: string;
}

export interface MatchPlayer {
  id: string;
  name: string;
  isBot?: boolean | undefined;
  isAway?: boolean | undefined;
}

export interface LogLine {
  id: number;
  /** The first tick that shows its result. */
  tick: number;
  kind: 'command' | 'effect' | 'refusal';
  type: string;
  playerId?: string | undefined;
  /** Its fields, cut short. */
  text: string;
}

export interface TickCost {
  tick: number;
  /** In the game's commands, bots and step. */
  rulesMs: number;
  /** In its views, and in encoding and sending them. A journal has neither this nor `bytes`. */
  framesMs?: number;
  /** Sent to all members together. */
  bytes?: number;
}

export interface FieldBytes {
  name: string;
  /** In this tick's frame. */
  changed: number;
  /** As JSON. */
  whole: number;
}

/** A value at a tick, and at the one before if that is known. */
export type Shown = { now: unknown; before?: unknown } | { failure: string };

export interface MatchLook extends MatchName {
  tickRate: number;
  isTurnBased: boolean;
  hasBot: boolean;
  isPaused: boolean;
  /** The pages show `tick`, and the room is elsewhere. */
  isPast: boolean;
  /** Whether there is an open room whose pages show it. */
  hasStage: boolean;
  waitingMoves: number;
  first: number;
  last: number;
  tick: number;
  /** Why the ticks shown may not be those that were played. */
  warning?: string | undefined;
  players: MatchPlayer[];
  viewer: string | null;
  state: Shown;
  view: Shown;
  /** Up to `tick`, newest first. */
  log: LogLine[];
  /** Up to `tick`, oldest first. */
  costs: TickCost[];
  fields: FieldBytes[];
}

export interface Look {
  /** The address of the programmer's page. */
  base: string;
  trouble: Trouble;
  matches: MatchName[];
  match?: MatchLook | undefined;
  /** What the act has to tell. */
  notice?: string | undefined;
}
