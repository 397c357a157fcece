import type { Life } from '../../../shared/snake/messages.js';
import type { Death, Room } from '../../sdk/index.js';
import type { Actions } from '../actions.js';
import type { View } from '../stage/view.js';
import { button } from '../ui/buttons.js';
import { type Child, h } from '../ui/dom.js';
import type { Card } from './card.js';
import type { Invitation } from './invitation.js';
import type { LifeScore } from './life-score.js';
import { playSound } from './sounds.js';

/** What the cards are made from. */
export interface Situation {
  room: Room;
  view: View;
  actions: Actions;
  invitation: Invitation;
  /** The player's latest death, until they have a snake again. */
  death: (Death & Partial<Life>) | undefined;
  life: LifeScore;
  /** For a player who came without choosing a name, until they first play. */
  nameForm: HTMLElement | undefined;
  /** Play was asked for, and the snake has not come yet. */
  isWaiting: boolean;
  start(): void;
}

export const startButton = ({ start }: Situation, label: string): HTMLElement =>
  button('primary large', start, label, h('kbd', { class: 'for-keys', 'aria-hidden': 'true' }, 'Enter'));

export const inviteButton = ({ invitation }: Situation): HTMLElement =>
  button('', () => invitation.open(), 'Invite friends');

export const buttonRow = (...buttons: Child[]): Child =>
  buttons.some(Boolean) && h('div', { class: 'button-row' }, ...buttons);

export const steeringHint = (): HTMLElement =>
  h(
    'p',
    { class: 'muted' },
    h('span', { class: 'for-keys' }, 'Steer with the arrow keys, WASD or a gamepad.'),
    h('span', { class: 'for-touch' }, 'Swipe anywhere on the board to steer.'),
  );

export function showCountdown(card: Card, title: string, seconds: number, ...stakes: Child[]): void {
  card.show(['countdown', title, seconds], 'countdown', () => {
    playSound('count');
    return [
      h('p', {}, title),
      stakes.some(Boolean) && h('p', { class: 'stakes' }, ...stakes),
      h('b', {}, String(seconds)),
    ];
  });
}
