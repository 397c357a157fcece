import type { AdminRoom, AdminRoomPage } from '../../shared/admin-types.js';
import { h, setText } from '../page/ui/dom.js';
import type { Desk } from './desk.js';
import { Poller } from './poller.js';
import { button, formatNumber, liveList, onTyping, type Row } from './widgets.js';

const PAGE_SIZE = 25;

export const accessOf = (room: AdminRoom): string =>
  room.dormant ? 'lasting' : room.quickPlay ? 'quick play' : room.public ? 'public' : 'private';

function roomRow({ id }: AdminRoom): Row<AdminRoom> {
  const [game, access] = [h('td', { class: 'game' }), h('span', { class: 'tag' })];
  const [players, watching] = [h('td', { class: 'number' }), h('td', { class: 'number optional' })];
  const link = h('a', { class: 'key', href: `#room=${id}` }, id);
  const element = h('tr', { 'data-id': id }, h('td', {}, link), game, h('td', {}, access), players, watching);
  element.addEventListener('click', ({ target }) => target !== link && link.click());
  return {
    element,
    show(room) {
      setText(game, room.game);
      setText(access, accessOf(room));
      access.classList.toggle('good', room.public);
      setText(players, room.dormant ? 'empty' : `${room.players} / ${room.maxPlayers}`);
      setText(watching, String(room.spectators));
    },
  };
}

/** One page of the rooms at a time, fullest first. The server searches and pages, so their number doesn't matter. */
export function roomList({ api, signal, fail }: Desk) {
  const search = h('input', {
    type: 'search',
    maxlength: 200,
    'aria-label': 'Search rooms',
    placeholder: 'Id, key, game or player',
  });
  const body = h('tbody');
  const showRows = liveList(body, roomRow);
  const total = h('span', { class: 'count' });
  const nothing = h('p', { class: 'hint', hidden: true });
  const range = h('span', { class: 'muted grow' });
  /** The `after` of each page that leads to this one. */
  let trail: string[] = [];
  let next: string | null = null;
  let selected: string | undefined;
  const back = button('Previous', 'tool', () => turnTo(trail.slice(0, -1)));
  const forward = button('Next', 'tool', () => next && turnTo([...trail, next]));
  const pager = h('footer', { class: 'row', hidden: true }, range, back, forward);

  function turnTo(pages: string[]): void {
    trail = pages;
    next = null;
    poller.refresh();
  }

  function select(id: string | undefined): void {
    selected = id;
    for (const row of body.rows) row.classList.toggle('selected', row.dataset.id === id);
  }

  function show(page: AdminRoomPage): void {
    // This page's last room has closed.
    if (page.rooms.length === 0 && trail.length > 0) {
      turnTo(trail.slice(0, -1));
      return;
    }
    next = page.next;
    showRows(page.rooms);
    select(selected);
    setText(total, formatNumber(page.total));
    setText(nothing, search.value.trim() ? 'No room matches.' : 'No room is open.');
    setText(
      range,
      `Page ${trail.length + 1} of ${formatNumber(Math.max(trail.length + 1, Math.ceil(page.total / PAGE_SIZE)))}`,
    );
    nothing.hidden = page.rooms.length > 0;
    table.hidden = !nothing.hidden;
    back.disabled = trail.length === 0;
    forward.disabled = !next;
    pager.hidden = back.disabled && forward.disabled;
  }

  const ask = () => api.rooms(search.value, trail.at(-1), PAGE_SIZE);
  const poller = new Poller({ everyMs: 2000, signal, ask, show, fail });
  poller.refresh();
  onTyping(search, () => turnTo([]));

  const columns = [
    ['Room', ''],
    ['Game', ''],
    ['Access', ''],
    ['Players', 'number'],
    ['Watching', 'number optional'],
  ];
  const head = h('tr', {}, ...columns.map(([name, className]) => h('th', { class: className }, name)));
  const table = h('table', { hidden: true }, h('thead', {}, head), body);
  const header = h('header', { class: 'row' }, h('h2', {}, 'Rooms ', total), search);
  const element = h(
    'section',
    { class: 'panel stack finder rooms', 'aria-label': 'Rooms' },
    header,
    table,
    nothing,
    pager,
  );
  return { element, select, refresh: () => poller.refresh() };
}
