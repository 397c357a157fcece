import type { Match } from '../../sdk/index.js';
import { type Child, playerName } from '../ui/dom.js';
import { teamName } from './teams.js';
import type { View } from './view.js';

export function hasOwnSideWon({ winner }: Match, { ownId = '', timeline: { round } }: View): boolean {
  if (round.winningTeam === undefined) return winner === ownId;
  return round.snakes.get(ownId)?.team === round.winningTeam;
}

export function resultText(match: Match, view: View): Child[] {
  const { winner } = match;
  const { finalDeaths, winningTeam } = view.timeline.round;
  // A round that one snake played alone has no winner either.
  if (winner === null) return [finalDeaths > 1 ? 'It’s a draw' : 'Round over'];
  const isOwn = hasOwnSideWon(match, view);
  if (winningTeam !== undefined) return [isOwn ? 'Your team wins!' : `The ${teamName(winningTeam)} win`];
  return isOwn ? ['You win!'] : [playerName(view.nameOf(winner) ?? 'Someone'), ' wins'];
}
