// Doubles with a friend: the room's host queues, and both go along.
import type { Room } from '../../sdk/index.js';
import type { Actions } from '../actions.js';
import { saved } from '../storage.js';
import { button } from '../ui/buttons.js';
import { closeDialogs, openDialog } from '../ui/dialog.js';
import { h } from '../ui/dom.js';
import { explain, hasCode } from '../ui/feedback.js';
import { icon } from '../ui/icons.js';
import { stayAwake } from '../ui/stay-awake.js';
import { toast } from '../ui/toast.js';
import { searchClock } from './search-clock.js';

function goToMatch(party: Room, match: Room, actions: Actions): Promise<void> {
  saved.partyKey.set(party.key);
  return actions.enter(async () => match).catch((error) => actions.leave({ error }));
}

function openSearch(): HTMLDialogElement {
  const open = new AbortController();
  const cancel = button('', () => dialog.close(), 'Cancel');
  closeDialogs();
  const dialog = openDialog(
    'Finding opponents',
    searchClock(Date.now(), open.signal),
    h('p', { class: 'muted' }, 'You two play doubles as a team, and come back to this room afterwards.'),
    cancel,
  );
  dialog.classList.add('party-search');
  dialog.addEventListener('close', () => open.abort());
  stayAwake(open.signal)(true);
  return dialog;
}

/** Shows the search to each player while the room is in a queue, and follows it into the match. */
export function followParty(room: Room, actions: Actions, signal: AbortSignal): void {
  if (room.spectator) return;
  let dialog: HTMLDialogElement | undefined;
  const update = (): void => {
    if (!room.info.queued) {
      dialog?.close();
      dialog = undefined;
    } else if (!dialog) {
      dialog = openSearch();
      // With the link down, the party leaves the queue by itself.
      dialog.addEventListener(
        'close',
        () => room.info.queued && !signal.aborted && room.leaveQueue().catch(() => {}),
      );
    }
  };
  room.on('info', update);
  room.on('queueLeft', ({ message }) => toast(message));
  room.on('matched', (match) => goToMatch(room, match as Room, actions));
  // Once this is the app's screen, whose coming closes every dialog.
  queueMicrotask(update);
}

/** Shown to the host of a room with just one other person in it. */
export function doublesButton(room: Room, actions: Actions, signal: AbortSignal): HTMLElement {
  const search = (): Promise<void> =>
    room.queue({ game: 'snake', queue: 'doubles' }).then(
      (match) => goToMatch(room, match, actions),
      (error) => {
        // `queueLeft` has told everyone of that.
        if (hasCode(error, 'left-queue') || room.status === 'closed') return;
        closeDialogs();
        toast(explain(error));
      },
    );
  const element = button('doubles', search, icon('pair'), 'Play doubles together');
  const update = (): void => {
    const friends = [...room.players.values()].filter(({ isBot }) => !isBot);
    element.hidden = room.info.host !== room.playerId || room.spectator || friends.length !== 1;
  };
  for (const event of ['info', 'playerJoined', 'playerLeft'] as const)
    signal.addEventListener('abort', room.on(event, update));
  update();
  return element;
}
