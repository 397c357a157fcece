import type { Room } from '../../sdk/index.js';
import type { Actions } from '../actions.js';
import { isQueue, matchTitle } from '../queues.js';
import { replayLink } from '../room/replay-link.js';
import { saved } from '../storage.js';
import { button } from '../ui/buttons.js';
import { type Child, fill, h, playerName, setText } from '../ui/dom.js';
import { Feedback, mayPass } from '../ui/feedback.js';
import type { Outcome } from './outcome.js';
import { findRatedMatch } from './rating-changes.js';
import { scoreline } from './scoreline.js';

const ownSideOf = ({ result, playerId }: Outcome): number =>
  result.sides.findIndex(({ players }) => players.some(({ id }) => id === playerId));

function verdictOf(outcome: Outcome): [title: string, remark?: string] {
  const { reason, winner } = outcome.result;
  const own = ownSideOf(outcome);
  if (reason === 'called-off') return ['Called off', 'Players were missing, so this match does not count.'];
  if (winner === null) return ['Draw'];
  if (own < 0) return ['Match over'];
  if (winner !== own) return ['Defeat'];
  return ['Victory', reason === 'forfeit' ? 'The other side left the match.' : undefined];
}

/** The button, and the line that says who is waiting for a rematch. */
function rematchParts(room: Room, actions: Actions, feedback: Feedback, signal: AbortSignal): [Child, Child] {
  const ask = (): Promise<void> =>
    actions
      .enter(() => room.rematch())
      .catch((error) => {
        rematch.hidden = !mayPass(error);
        throw error;
      });
  const rematch = button('', () => feedback.attempt(ask), 'Rematch');
  const usual = room.info.match?.rated && 'A rematch is unrated.';
  const line = h('p', { class: 'muted rematch-line', role: 'status' }, usual);
  const stop = room.on('rematch', ({ players: [first], seconds }) => {
    rematch.hidden = line.hidden = seconds === 0;
    rematch.classList.toggle('is-on', !!first);
    if (first) fill(line, h('b', { class: 'who' }, playerName(first.name), ' wants a rematch.'), ' ', usual);
    else fill(line, usual);
  });
  signal.addEventListener('abort', stop);
  return [rematch, line];
}

/** How a queue's match ended, and what to play next. Without its `room`, it is too late for a rematch. */
export function resultScreen(
  outcome: Outcome,
  room: Room | undefined,
  actions: Actions,
  signal: AbortSignal,
): HTMLElement {
  const { match, replay, result } = outcome;
  const feedback = new Feedback();
  const [title, remark] = verdictOf(outcome);
  const heading = h('h1', { tabindex: -1, 'data-verdict': title }, title);
  const sides = h('div', { class: 'result-sides' }, ...scoreline(outcome));
  const ratingNote = h('p', { class: 'muted', role: 'status', hidden: true });
  const hasPlayed = ownSideOf(outcome) >= 0;
  if (hasPlayed && match.rated && result.reason !== 'called-off') {
    findRatedMatch(outcome, actions.connection, signal).then((past) => {
      if (past) return fill(sides, ...scoreline(outcome, past));
      ratingNote.hidden = false;
      setText(ratingNote, 'These are the ratings from before the match. Your profile will show the new one.');
    });
  }

  const isWhole =
    result.reason === 'played' && result.sides.every(({ players }) => players.every(({ left }) => !left));
  const [rematch, rematchLine] =
    room && hasPlayed && isWhole ? rematchParts(room, actions, feedback, signal) : [];
  const { queue } = match;
  const next = saved.partyKey.get()
    ? button('primary large', () => actions.leaveMatch(), 'Back to your room')
    : hasPlayed &&
      isQueue(queue) &&
      button(
        'primary large',
        () => feedback.attempt(() => actions.search(queue)),
        queue === 'duel' ? 'Next opponent' : 'Next match',
      );
  // So that a screen reader begins there, and a late key of the game presses no button.
  queueMicrotask(() => heading.focus());
  return h(
    'main',
    { class: 'lobby ranked' },
    h(
      'section',
      { class: 'panel result' },
      h(
        'div',
        { class: 'stack' },
        h(
          'header',
          {},
          h('p', { class: 'muted' }, matchTitle(match)),
          heading,
          remark && h('p', { class: 'muted' }, remark),
        ),
        sides,
        ratingNote,
      ),
      h(
        'div',
        { class: 'stack' },
        next,
        h('div', { class: 'row choice' }, rematch, replayLink(replay)),
        rematchLine,
        feedback.element,
        button('quiet', () => actions.leave(), 'Go to the lobby'),
      ),
    ),
  );
}
