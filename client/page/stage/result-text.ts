import type { Match } from '../../sdk/index.js';
import { type Child, playerName } from '../ui/dom.js';
import type { View } from './view.js';

export function resultText({ winner }: Match, view: View): Child[] {
  // A round that one snake played alone has no winner either.
  if (winner === null) return [view.timeline.finalDeaths > 1 ? 'It’s a draw' : 'Round over'];
  return winner === view.ownId ? ['You win!'] : [playerName(view.nameOf(winner) ?? 'Someone'), ' wins'];
}
