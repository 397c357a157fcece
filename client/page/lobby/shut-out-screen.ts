import { SnakepitError } from '../../sdk/index.js';
import type { Actions, Setback } from '../actions.js';
import { button } from '../ui/buttons.js';
import { h } from '../ui/dom.js';
import { Feedback } from '../ui/feedback.js';
import { type IconName, icon } from '../ui/icons.js';
import { joinForm } from './join-form.js';

interface Reason {
  picture: IconName;
  title: string;
  advice: string;
}

const REASONS: Partial<Record<SnakepitError['code'], Reason>> = {
  banned: {
    picture: 'ban',
    title: 'You are banned from this room',
    advice: 'Its host has barred you, or the network that you are on. Other rooms are still open to you.',
  },
  'room-locked': {
    picture: 'lock',
    title: 'This room is locked',
    advice: 'Its host lets no one new in just now. Ask them to unlock it, then try again.',
  },
  'no-such-room': {
    picture: 'key',
    title: 'This link leads to no room',
    advice: 'The room has closed, or its host has changed the key. Ask for the new link or key.',
  },
};

export const reasonFor = (error: unknown): Reason | undefined =>
  error instanceof SnakepitError ? REASONS[error.code] : undefined;

/** Says why a room is closed to this visitor, and what they can do. */
export function shutOutScreen(actions: Actions, reason: Reason, { key, spectate }: Setback): HTMLElement {
  const feedback = new Feedback();
  const mayRetry = key !== undefined && reason === REASONS['room-locked'];
  const retry = mayRetry && (() => feedback.attempt(() => actions.join(key, { spectate })));
  const heading = h('h2', { tabindex: -1 }, reason.title);
  // So that a screen reader begins there.
  queueMicrotask(() => heading.focus());
  return h(
    'main',
    { class: 'lobby shut-out' },
    h(
      'section',
      { class: 'panel stack' },
      icon(reason.picture),
      heading,
      h('p', { class: 'muted' }, reason.advice),
      retry && button('primary', retry, 'Try again'),
      reason === REASONS['no-such-room'] && joinForm(actions, feedback),
      feedback.element,
      button(retry ? '' : 'primary', () => actions.leave(), 'Go to the lobby'),
    ),
  );
}
