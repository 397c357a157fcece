import { type AdminAccount, MOST_ACCOUNTS_FOUND } from '../../shared/admin-types.js';
import { h, playerName, setText } from '../page/ui/dom.js';
import { accountName, accountProblem } from './account-words.js';
import type { Desk } from './desk.js';
import { Poller } from './poller.js';
import { liveList, onTyping, type Row } from './widgets.js';

function accountRow({ id }: AdminAccount): Row<AdminAccount> {
  const name = playerName('');
  const barred = h('span', { class: 'tag barred' }, 'barred');
  const user = h('bdi');
  const about = h('p', { class: 'muted' }, h('span', { class: 'key' }, id), ' · ', user);
  const link = h('a', { href: `#account=${id}`, 'data-id': id }, h('p', {}, name, barred), about);
  return {
    element: h('li', {}, link),
    show(account) {
      setText(name, accountName(account));
      name.classList.toggle('unnamed', !account.name);
      setText(user, account.user === undefined ? 'guest' : `user ${account.user}`);
      barred.hidden = !account.isBarred;
    },
  };
}

/** The accounts that a search finds. There may be millions, so there is no list of all. */
export function accountList(desk: Desk) {
  const search = h('input', {
    type: 'search',
    dir: 'auto',
    maxlength: 256,
    'aria-label': 'Search accounts',
    placeholder: 'Name, id or user',
  });
  const list = h('ul', { class: 'found', 'aria-label': 'Accounts found' });
  const showRows = liveList(list, accountRow);
  const count = h('span', { class: 'count' });
  const note = h('p', { class: 'hint', role: 'status' }, 'Loading…');
  let selected: string | undefined;
  let poller: Poller<{ accounts: AdminAccount[] }> | undefined;
  let open: AbortController | undefined;

  function select(id: string | undefined): void {
    selected = id;
    for (const link of list.querySelectorAll('a')) link.classList.toggle('selected', link.dataset.id === id);
  }

  function showAccounts(accounts: AdminAccount[], remark: string): void {
    showRows(accounts);
    select(selected);
    list.hidden = accounts.length === 0;
    list.ariaBusy = null;
    setText(count, accounts.length > 0 ? String(accounts.length) : '');
    setText(note, remark);
  }

  function remarkOn({ length }: AdminAccount[]): string {
    if (length >= MOST_ACCOUNTS_FOUND) return `These are the first ${length}. Type more to narrow them down.`;
    if (length > 0) return '';
    return search.value.trim() ? 'No account matches.' : 'Type the start of a name, or a whole id or user.';
  }

  /** It asks the database only while it is in view. */
  function setOpen(isOpen: boolean): void {
    if (isOpen === !!open) return;
    element.hidden = !isOpen;
    open?.abort();
    open = isOpen ? new AbortController() : undefined;
    if (!open) return;
    poller = new Poller({
      everyMs: 5000,
      signal: AbortSignal.any([desk.signal, open.signal]),
      ask: () => desk.api.accounts(search.value),
      show({ accounts }) {
        search.disabled = false;
        note.classList.remove('failed');
        showAccounts(accounts, remarkOn(accounts));
      },
      fail(error) {
        const { text, isOff } = accountProblem(desk, error);
        search.disabled = isOff;
        note.classList.toggle('failed', !isOff);
        showAccounts([], text);
      },
    });
    poller.refresh();
  }

  onTyping(search, () => {
    list.ariaBusy = 'true';
    note.classList.remove('failed');
    if (list.hidden) setText(note, 'Searching…');
    poller?.refresh();
  });

  list.hidden = true;
  const element = h(
    'section',
    { class: 'panel stack finder', 'aria-label': 'Accounts', hidden: true },
    h('header', { class: 'row' }, h('h2', {}, 'Accounts ', count), search),
    list,
    note,
  );
  return { element, select, setOpen, refresh: () => poller?.refresh() };
}
