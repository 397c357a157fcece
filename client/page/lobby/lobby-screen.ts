import type { Actions, Setback } from '../actions.js';
import { nameInput } from '../own-name.js';
import { button } from '../ui/buttons.js';
import { type Child, h } from '../ui/dom.js';
import { explain, Feedback, field, form, isAboutName } from '../ui/feedback.js';
import { followAccount, offerHeldMatch, profileButton } from './account.js';
import { createButton } from './create-button.js';
import { joinForm, offerToWatch } from './join-form.js';
import { Leaderboards } from './leaderboards.js';
import { queueButtons } from './queue-buttons.js';
import { pickReplayFile } from './replay-picker.js';
import { roomList } from './room-list.js';
import { yourRooms } from './your-rooms.js';

/** Fetches the board at the first sign of a player, so that it is there by the time they have a room. */
function preloadBoard(screen: HTMLElement): void {
  // A failure is told when the board is needed.
  const preload = () => import('../board/board.js').catch(() => {});
  screen.addEventListener('pointerdown', preload, { once: true });
  screen.addEventListener('keydown', preload, { once: true });
}

/** The link has left the address bar, so a refused name must not cost the visitor the way into the room. */
function remedyFor({ error, key, spectate }: Setback, actions: Actions, feedback: Feedback): Child {
  if (!key) return undefined;
  if (!isAboutName(error)) return offerToWatch(actions, feedback, key)(error);
  const retry = () =>
    feedback.attempt(
      () => actions.join(key, { spectate }),
      (next) => remedyFor({ error: next, key, spectate }, actions, feedback),
    );
  return button('tool', retry, 'Join with the name above');
}

export function lobbyScreen(actions: Actions, signal: AbortSignal, setback?: Setback): HTMLElement {
  const feedback = new Feedback();
  if (setback) {
    const remedy = remedyFor(setback, actions, feedback);
    // Once it is on the page, or screen readers would not say it.
    queueMicrotask(() => feedback.show(h('span', {}, explain(setback.error)), remedy));
  }
  const name = nameInput();
  // On a phone it would bring up the keyboard.
  if (!matchMedia('(pointer: coarse)').matches) queueMicrotask(() => name.focus());
  const boards = new Leaderboards(actions.connection, signal);
  const profile = profileButton(actions, feedback, name);
  const queues = queueButtons(actions, feedback);
  const heldMatch = h('div', { class: 'held-match', role: 'status' });
  followAccount(actions, name, signal, () => {
    profile.hidden = false;
    boards.start();
    queues.showRanked();
    offerHeldMatch(actions, feedback, heldMatch);
  });
  const quickPlay = form(
    'stack',
    () => feedback.attempt(() => actions.quickPlay()),
    h('div', { class: 'row identity' }, field('Your name', name), profile),
    h('button', { class: 'button primary large' }, 'Quick play'),
  );
  const openReplay = () => pickReplayFile((file) => feedback.attempt(() => actions.openReplayFile(file)));
  const screen = h(
    'main',
    { class: 'lobby' },
    heldMatch,
    h(
      'header',
      {},
      h('div', { class: 'mascot' }),
      h('h1', {}, 'Snake', h('span', {}, 'pit')),
      h('p', {}, 'Eat, grow, and cut your friends off.'),
    ),
    h(
      'section',
      { class: 'panel stack start', 'aria-label': 'Play' },
      quickPlay,
      queues.element,
      h('p', { class: 'divider muted' }, 'or with friends'),
      createButton(actions, feedback),
      joinForm(actions, feedback),
      feedback.element,
    ),
    h(
      'div',
      { class: 'room-lists' },
      boards.element,
      yourRooms(actions, feedback, signal),
      roomList(actions, feedback, signal),
    ),
    h('footer', {}, button('quiet', openReplay, 'Open a replay file')),
  );
  preloadBoard(screen);
  return screen;
}
