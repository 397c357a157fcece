import type { Actions } from '../actions.js';
import { type Queue, queueTitle } from '../queues.js';
import { button } from '../ui/buttons.js';
import { h, setText } from '../ui/dom.js';
import type { Feedback } from '../ui/feedback.js';

/** The ways into a queue. `showRanked` is for a server that keeps ratings. */
export function queueButtons(
  actions: Actions,
  feedback: Feedback,
): { element: HTMLElement; showRanked(): void } {
  const entry = (queue: Queue, title: HTMLElement, sides: string): HTMLElement =>
    button(
      'queue',
      () => feedback.attempt(() => actions.search(queue)),
      title,
      h('small', { 'aria-hidden': 'true' }, sides),
    );
  const duel = h('span', {}, queueTitle('duel', false));
  const doubles = h('span', {}, queueTitle('doubles', false));
  return {
    element: h('div', { class: 'queues' }, entry('duel', duel, '1 v 1'), entry('doubles', doubles, '2 v 2')),
    showRanked: () => setText(duel, queueTitle('duel', true)),
  };
}
