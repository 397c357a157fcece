import type { Match, SnakeOptions } from '../../../shared/snake/state.js';
import type { MatchState, State } from '../state.js';
import type { World } from '../world.js';

/** Null for an arena. */
export function newMatch({ mode }: SnakeOptions, tick = 0, round = 0): MatchState | null {
  if (mode === 'arena') return null;
  return {
    phase: 'lobby',
    round,
    until: null,
    winner: null,
    inset: 0,
    began: tick,
    wantedSince: null,
    starters: 0,
    people: 0,
    startedAt: tick,
    closedAt: tick,
  };
}

export const isInRound = ({ match }: State): boolean =>
  match?.phase === 'countdown' || match?.phase === 'playing';

/** The one way to change what members see of a match, its players aside. */
export function updateMatch({ state, match, frame }: World, change: Partial<Omit<Match, 'players'>>): void {
  Object.assign(match, change);
  if (change.phase) match.began = state.tick;
  frame.match(match);
}
