import { deathText } from '../stage/death-text.js';
import { type Child, h } from '../ui/dom.js';
import type { Card } from './card.js';
import { inviteButton, type Situation, startButton, steeringHint } from './card-parts.js';

/** The server tells an account its score, and its best where this life counts. Otherwise the page goes by what it saw. */
function scoreLines({ death, life }: Situation): Child[] {
  const { score, best } = death?.score === undefined ? life : death;
  const line = (...parts: Child[]): HTMLElement => h('p', { class: 'muted' }, ...parts);
  if (score === undefined) return [!!best && line(`Your best is ${best}.`)];
  const scored = ['Score ', h('b', { class: 'final-score' }, String(score))];
  if (best === undefined) return [line(...scored), line('Only quick play counts toward your best.')];
  return [line(...scored, ` · ${score > best ? 'your best yet!' : `best ${best}`}`)];
}

export function showArenaCard(card: Card, situation: Situation): void {
  const { room, view, death, nameForm, isWaiting } = situation;
  if (room.spectator || view.isPlaying) card.hide();
  else if (isWaiting) card.show(['waiting'], 'banner is-late', () => ['Looking for a free spot…']);
  else if (death) {
    card.show(['dead', death], 'card panel stack is-delayed', () => [
      h('h2', {}, ...deathText(death, view)),
      ...scoreLines(situation),
      startButton(situation, 'Play again'),
    ]);
  } else {
    const isAlone = room.players.size === 0;
    card.show(['new'], 'card panel stack', () => [
      h('h2', {}, 'Ready to slither?'),
      steeringHint(),
      nameForm,
      startButton(situation, 'Play'),
      isAlone && inviteButton(situation),
    ]);
  }
}
