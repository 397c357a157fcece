import type { Actions } from '../actions.js';
import { onKeyHiding, shownKey } from '../hidden-key.js';
import { request } from '../http.js';
import { forgetKey, forgetRoom, type KeptRoom, keptRooms } from '../kept-rooms.js';
import { modeTitle } from '../modes.js';
import { saved } from '../storage.js';
import { button, iconButton } from '../ui/buttons.js';
import { askFirst } from '../ui/dialog.js';
import { fill, h } from '../ui/dom.js';
import { type Feedback, hasCode } from '../ui/feedback.js';

const DAY_MS = 86_400_000;

function lastUse({ usedAt }: KeptRoom): string {
  const midnightBefore = (time: number): number => new Date(time).setHours(0, 0, 0, 0);
  const days = Math.round((midnightBefore(usedAt) - midnightBefore(Date.now())) / DAY_MS);
  return new Intl.RelativeTimeFormat('en', { numeric: 'auto' }).format(days, 'day');
}

/** A room that does not last has most likely closed since. */
async function dropIfClosed({ key, lasting }: KeptRoom): Promise<void> {
  if (!key || lasting) return;
  await request(`api/rooms/${encodeURIComponent(key)}`, 'GET', saved.token.get()).catch((error) => {
    if (hasCode(error, 'no-such-room')) forgetKey(key);
  });
}

/** The rooms that this browser made and that are still there. Hidden while there are none. */
export function yourRooms(actions: Actions, feedback: Feedback, signal: AbortSignal): HTMLElement {
  const list = h('ul', { class: 'rooms' });
  const heading = h('h2', {}, 'Your rooms');
  const section = h('section', { class: 'panel stack', 'aria-label': 'Your rooms' }, heading, list);
  let isChecked = false;

  const row = (room: KeptRoom, key: string): HTMLElement => {
    const open = button('tool primary', () => feedback.attempt(() => actions.join(key)).then(show), 'Open');
    open.ariaLabel = `Open ${shownKey(key)}`;
    const forget = async (): Promise<void> => {
      forgetRoom(room.id);
      show();
    };
    const warning = h('p', {}, 'Its link keeps working, but this browser will no longer make you its host.');
    const title = [h('b', {}, modeTitle(room.mode)), ' ', h('span', { class: 'key muted' }, shownKey(key))];
    const details = h('span', { class: 'muted' }, room.lasting && 'Lasting · ', `used ${lastUse(room)}`);
    return h(
      'li',
      { class: 'row' },
      h('div', { class: 'grow about' }, h('span', {}, ...title), details),
      iconButton('close', `Forget ${shownKey(key)}`, () =>
        askFirst('Forget this room?', 'Forget', forget, warning),
      ),
      open,
    );
  };
  const show = (): void => {
    const rows = keptRooms().flatMap((room) =>
      room.key && (room.lasting || isChecked) ? row(room, room.key) : [],
    );
    fill(list, ...rows);
    section.hidden = rows.length === 0;
  };

  show();
  onKeyHiding(show, signal);
  Promise.all(keptRooms().map(dropIfClosed)).then(() => {
    isChecked = true;
    show();
  });
  return section;
}
