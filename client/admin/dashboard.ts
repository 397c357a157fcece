import { LONGEST_ANNOUNCEMENT } from '../../shared/admin-types.js';
import { messageOf, type SnakepitError } from '../../shared/errors.js';
import { fill, h, setText } from '../page/ui/dom.js';
import { toast, toasts } from '../page/ui/toast.js';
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

/** The signed-in page. The open room's id is in the address, so a reload, Back and a link all work. */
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
      for (const part of [figures, list, panel]) part?.refresh();
    },
  };
  const figures = overview(desk, () => setStatus('Live', true));
  const list = roomList(desk);
  const side = h('div', { class: 'side' });
  let panel: ReturnType<typeof roomPanel> | undefined;

  function followAddress(): void {
    const id = /^#room=([\w-]+)$/.exec(location.hash)?.[1];
    panel?.stop();
    panel = id ? roomPanel(desk, id) : undefined;
    fill(
      side,
      panel?.element ?? h('p', { class: 'panel hint' }, 'Choose a room to see its members and its state.'),
    );
    list.select(id);
    side.classList.toggle('open', !!id);
    panel?.element.focus();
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
  return [header, h('main', { class: 'dashboard' }, figures.element, list.element, side), toasts];
}
