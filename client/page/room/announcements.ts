import type { Room } from '../../sdk/index.js';
import { iconButton } from '../ui/buttons.js';
import { fill, h } from '../ui/dom.js';
import { icon } from '../ui/icons.js';

const SHOWN_MS = 30_000;

/** The operator's latest announcement, over the board. The chat keeps it after that. */
export function announcementBanner(room: Room): HTMLElement {
  const holder = h('div', { class: 'announcements', role: 'alert' });
  // On an upright phone, a card makes room for it.
  new ResizeObserver(() =>
    holder.parentElement?.style.setProperty('--announcement-height', `${holder.offsetHeight}px`),
  ).observe(holder);
  room.on('announcement', ({ text }) => {
    const dismiss = (): void => banner.remove();
    const banner = h(
      'div',
      { class: 'announcement row' },
      icon('announce'),
      h('p', { class: 'grow' }, h('b', {}, 'From the server'), h('bdi', {}, text)),
      iconButton('close', 'Dismiss', dismiss),
    );
    fill(holder, banner);
    setTimeout(dismiss, SHOWN_MS);
  });
  return holder;
}
