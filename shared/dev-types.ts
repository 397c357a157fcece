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
