import { LONGEST_ANNOUNCEMENT } from '../../shared/admin-types.js';
import { messageOf, type SnakepitError } from '../../shared/errors.js';
import { fill, h, setText } from '../page/ui/dom.js';
import { toast, toasts } from '../page/ui/toast.js';
import { accountList } from './account-list.js';
import { accountPanel } from './account-panel.js';
import type { AdminApi } from './api.js';
import type { Desk } from './desk.js';
import { overview } from './overview.js';
import { roomList } from './room-list.js';
import { roomPanel } from './room-panel.js';
import { button, confirmAct, counted } from './widgets.js';

function announce({ api, done }: Desk): void {
  const text = h('textarea', { required: true, rows: 4, maxlength: LONGEST_ANNOUNCEMENT });
  const field = h('label', { class: 'field' }, 'Message for everyone who is in a room now', text);
  confirmAct({ title: 'Announce', verb: 'Send', tone: 'primary' }, [field], async () => {
    const { members } = await api.announce(text.value);
    done(`Sent to ${counted(members, 'member')}.`);
  });
}

/** The signed-in page. The open room or account is in the address, so a reload, Back and a link all work. */
export function dashboard(api: AdminApi, signal: AbortSignal, signOut: (reason?: string) => void): Element[] {
  const status = h('span', { class: 'status', role: 'status' });
  const setStatus = (text: string, isLive: boolean): void => {
    setText(status, text);
    status.classList.toggle('live', isLive);
  };
  const desk: Desk = {
    api,
    signal,
    fail(error) {
      const { code } = error as SnakepitError;
      if (code === 'unauthorized' || code === 'forbidden') signOut('The server no longer takes that key.');
      else setStatus(`Out of date. ${messageOf(error)}`, false);
    },
    done(notice) {
      toast(notice);
      for (const part of [figures, rooms, accounts, panel]) part?.refresh();
    },
  };
  const figures = overview(desk, () => setStatus('Live', true));
  const [rooms, accounts] = [roomList(desk), accountList(desk)];
  const roomsTab = h('a', { class: 'button', href: '#rooms' }, 'Rooms');
  const accountsTab = h('a', { class: 'button', href: '#accounts' }, 'Accounts');
  const side = h('div', { class: 'side' });
  let panel: ReturnType<typeof roomPanel | typeof accountPanel> | undefined;

  function followAddress(): void {
    const id = /^#(?:room|account)=([\w-]+)$/.exec(location.hash)?.[1];
    const isAccounts = location.hash.startsWith('#account');
    const list = isAccounts ? accounts : rooms;
    const hint = isAccounts
      ? 'Choose an account to see its entries, rename it or bar it.'
      : 'Choose a room to see its members and its state.';
    rooms.element.hidden = isAccounts;
    accounts.setOpen(isAccounts);
    const tab = isAccounts ? accountsTab : roomsTab;
    const hadPanel = !!panel;
    panel?.stop();
    panel = id ? (isAccounts ? accountPanel : roomPanel)(desk, id) : undefined;
    fill(side, panel?.element ?? h('p', { class: 'panel hint' }, hint));
    for (const each of [roomsTab, accountsTab]) each.ariaCurrent = each === tab ? 'page' : null;
    side.classList.toggle('open', !!id);
    // The keyboard goes back to the row that it came from, if that is still listed.
    const row = list.element.querySelector<HTMLElement>('a.selected, .selected a');
    if (panel || hadPanel) (panel?.element ?? row ?? tab).focus();
    for (const each of [rooms, accounts]) each.select(each === list ? id : undefined);
  }
  addEventListener('hashchange', followAddress, { signal });
  followAddress();

  const header = h(
    'header',
    { class: 'top' },
    h('h1', {}, 'Snakepit ', h('span', {}, 'operator')),
    status,
    button('Announce', 'primary tool', () => announce(desk)),
    button('Sign out', 'tool', () => signOut()),
  );
  const tabs = h('nav', { class: 'row tabs' }, roomsTab, accountsTab);
  const parts = [figures.element, tabs, rooms.element, accounts.element, side];
  return [header, h('main', { class: 'dashboard' }, ...parts), toasts];
}
