import type { AdminMember, AdminRoomDetails } from '../../shared/admin-types.js';
import type { SnakepitError } from '../../shared/errors.js';
import { h, playerName, setText } from '../page/ui/dom.js';
import type { Desk } from './desk.js';
import { journalRow } from './journal-button.js';
import { Poller } from './poller.js';
import { accessOf } from './room-list.js';
import { ValueTree } from './value-tree.js';
import { button, confirmAct, counted, formatNumber, liveList, type Row } from './widgets.js';

function memberRow({ api, done }: Desk, roomId: string, first: AdminMember): Row<AdminMember> {
  let member = first;
  const name = playerName('');
  const about = h('bdi', { class: 'muted' });
  const tags = (['host', 'bot', 'spectator', 'away'] as const).map((role) => ({
    role,
    tag: h('span', { class: `tag ${role}` }, role),
  }));
  const remove = button('Remove', 'tool', () => {
    const question = h('p', {}, playerName(member.name), ' loses the seat, and may join again with the key.');
    confirmAct({ title: 'Remove this member?', verb: 'Remove', tone: 'danger' }, [question], async () => {
      await api.remove(roomId, member.id);
      done('The member was removed.');
    });
  });
  const title = first.account
    ? h('a', { href: `#account=${first.account}`, title: 'Show the account' }, name)
    : name;
  const who = h('div', { class: 'grow' }, h('p', {}, title, ...tags.map(({ tag }) => tag)), about);
  return {
    element: h('li', { class: 'row' }, who, remove),
    show(latest) {
      member = latest;
      setText(name, member.name);
      setText(about, member.user === undefined ? member.id : `${member.id} · user ${member.user}`);
      for (const { role, tag } of tags) tag.hidden = !member[role];
    },
  };
}

/** One room, live: its members, its options and its state. */
export function roomPanel(desk: Desk, id: string) {
  const { api, done } = desk;
  const stopped = new AbortController();
  const signal = AbortSignal.any([desk.signal, stopped.signal]);
  const facts = h('p', { class: 'muted' });
  const count = h('span', { class: 'count' });
  const members = h('ul', { class: 'members', 'aria-label': 'Members' });
  const showMembers = liveList<AdminMember>(members, (member) => memberRow(desk, id, member));
  const [state, options] = [new ValueTree('state', true), new ValueTree('options')];
  const tooLarge = h('p', { class: 'hint', hidden: true });
  const journal = journalRow(desk, id);
  const hold = h('input', { type: 'checkbox' });
  const gone = h('p', { class: 'hint', hidden: true }, 'This room is not open.');

  const close = button('Close room', 'tool danger', () => {
    const question = h('p', {}, 'Its game ends for everyone in it, and its key stops working.');
    confirmAct({ title: 'Close this room?', verb: 'Close room', tone: 'danger' }, [question], async () => {
      await api.close(id);
      location.hash = '';
      done('The room was closed.');
    });
  });
  const content = h(
    'div',
    { class: 'stack', hidden: true },
    facts,
    h('h3', {}, 'Members ', count),
    members,
    journal.element,
    h(
      'div',
      { class: 'row' },
      h('h3', { class: 'grow' }, 'State'),
      h('label', { class: 'check muted' }, hold, 'Hold still'),
    ),
    h('div', { class: 'tree' }, state.element, tooLarge, options.element),
  );

  function setOpen(isOpen: boolean): void {
    content.hidden = close.hidden = !isOpen;
    gone.hidden = isOpen;
  }

  function show(room: AdminRoomDetails): void {
    setOpen(true);
    const activity = room.dormant
      ? ['empty, so not running']
      : [`tick ${formatNumber(room.tick)}`, `on ${room.node}`];
    setText(facts, [room.game, accessOf(room), ...activity].join(' · '));
    setText(count, formatNumber(room.members.length));
    showMembers(room.members);
    journal.show(room);
    if (hold.checked) return;
    state.element.hidden = room.state === null && room.stateBytes !== 'null'.length;
    tooLarge.hidden = !state.element.hidden;
    setText(
      tooLarge,
      room.stateError ?? `The state is too large to show: ${counted(room.stateBytes, 'byte')}.`,
    );
    state.show(room.state);
    options.show(room.options);
  }

  // It keeps asking, since a room that is between two nodes comes back.
  const fail = (error: unknown): void =>
    (error as SnakepitError).code === 'no-such-room' ? setOpen(false) : desk.fail(error);
  const poller = new Poller({ everyMs: 1000, signal, ask: () => api.room(id), show, fail });
  poller.refresh();

  close.hidden = true;
  const back = h('a', { class: 'button tool', href: '#', 'aria-label': 'Back to the rooms' }, '←');
  const header = h('header', { class: 'row' }, back, h('h2', { class: 'key grow' }, id), close);
  const element = h(
    'section',
    { class: 'panel stack room', 'aria-label': 'Room', tabindex: -1 },
    header,
    gone,
    content,
  );
  return { element, refresh: () => poller.refresh(), stop: () => stopped.abort() };
}
