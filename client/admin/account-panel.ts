import type { AdminAccountDetails, AdminEntry } from '../../shared/admin-types.js';
import type { SnakepitError } from '../../shared/errors.js';
import { h, playerName, setText } from '../page/ui/dom.js';
import { accountName, accountProblem } from './account-words.js';
import type { Desk } from './desk.js';
import { Poller } from './poller.js';
import { button, confirmAct, counted, formatNumber, liveList, type Row } from './widgets.js';

const dayOf = (time: number): string =>
  new Date(time).toLocaleDateString('en', { dateStyle: 'medium' }).replaceAll(' ', '\u00a0');

function rename({ api, done }: Desk, account: AdminAccountDetails): void {
  const name = h('input', { required: true, dir: 'auto', maxlength: 256, value: account.name });
  const content = [
    h('label', { class: 'field' }, 'Name on boards and in past matches', name),
    h(
      'p',
      { class: 'muted' },
      'Playing under the old name does not bring it back. Any other replaces this one.',
    ),
  ];
  confirmAct({ title: 'Rename this account', verb: 'Rename', tone: 'primary' }, content, async () => {
    await api.rename(account.id, name.value);
    done('The account was renamed.');
  });
  name.select();
}

function bar({ api, done }: Desk, account: AdminAccountDetails): void {
  const effect = ' loses its seats, and cannot sign in until you lift the bar. Its entries stay.';
  const question = h('p', {}, playerName(account.name || 'It'), effect);
  confirmAct({ title: 'Bar this account?', verb: 'Bar', tone: 'danger' }, [question], async () => {
    const { seats } = await api.bar(account.id);
    done(
      seats > 0 ? `The account was barred, and lost ${counted(seats, 'seat')}.` : 'The account was barred.',
    );
  });
}

function liftBar({ api, done }: Desk, account: AdminAccountDetails): void {
  const question = h('p', {}, playerName(account.name || 'It'), ' may sign in and play again.');
  confirmAct({ title: 'Lift the bar?', verb: 'Lift bar', tone: 'primary' }, [question], async () => {
    await api.liftBar(account.id);
    done('The bar was lifted.');
  });
}

function entryRow({ api, done }: Desk, account: string, { game, board }: AdminEntry): Row<AdminEntry> {
  const [value, rank] = [h('b'), h('span', { class: 'muted' })];
  const remove = button('Remove', 'tool', () => {
    const effect =
      board === 'rating'
        ? '. The rating itself stays, and the next rated match enters it again.'
        : ', for all time, this week and today. This cannot be undone.';
    const question = h('p', {}, 'The account leaves the board ', h('b', {}, `${game} · ${board}`), effect);
    confirmAct({ title: 'Remove this entry?', verb: 'Remove', tone: 'danger' }, [question], async () => {
      await api.removeEntry(account, game, board);
      done('The entry was removed.');
    });
  });
  remove.ariaLabel = `Remove from ${game} ${board}`;
  const where = h('p', {}, h('bdi', {}, game), ' · ', h('bdi', {}, board));
  return {
    element: h(
      'li',
      { class: 'row' },
      h('div', { class: 'grow' }, where, h('p', {}, value, ' ', rank)),
      remove,
    ),
    show(entry) {
      setText(value, formatNumber(entry.value));
      setText(rank, `rank ${formatNumber(entry.rank)} of ${formatNumber(entry.total)}`);
    },
  };
}

/** One account: who it is, and its entries on each game's boards. */
export function accountPanel(desk: Desk, id: string) {
  const stopped = new AbortController();
  const signal = AbortSignal.any([desk.signal, stopped.signal]);
  let account: AdminAccountDetails;
  const name = playerName('Account');
  const barred = h('span', { class: 'tag barred', hidden: true }, 'barred');
  const [user, dates] = [h('bdi'), h('p', { class: 'muted' })];
  const count = h('span', { class: 'count' });
  const entries = h('ul', { class: 'members entries', 'aria-label': 'Entries' });
  const showEntries = liveList<AdminEntry & { id: string }>(entries, (entry) => entryRow(desk, id, entry));
  const noEntries = h('p', { class: 'hint' }, 'It is on no board.');
  const note = h('p', { class: 'hint', role: 'status' }, 'Loading…');
  // One button for both, so that the keyboard keeps its place.
  const barOrLift = button('', 'tool', () => (account.isBarred ? liftBar : bar)(desk, account));

  const content = h(
    'div',
    { class: 'stack', hidden: true },
    h('div', {}, h('p', { class: 'muted' }, h('span', { class: 'key' }, id), ' · ', user), dates),
    h(
      'div',
      { class: 'row' },
      button('Rename', 'tool', () => rename(desk, account)),
      barOrLift,
    ),
    h('h3', {}, 'Entries ', count),
    entries,
    noEntries,
  );

  function show(latest: AdminAccountDetails): void {
    account = latest;
    const { isBarred, createdAt, playedAt } = account;
    const hadFocus = entries.contains(document.activeElement);
    content.hidden = false;
    setText(note, '');
    setText(name, accountName(account));
    name.classList.toggle('unnamed', !account.name);
    barred.hidden = !isBarred;
    setText(barOrLift, isBarred ? 'Lift bar' : 'Bar from server');
    barOrLift.classList.toggle('danger', !isBarred);
    setText(user, account.user === undefined ? 'guest' : `user ${account.user}`);
    const played = playedAt === undefined ? 'never played' : `last played ${dayOf(playedAt)}`;
    setText(dates, `Made ${dayOf(createdAt)}, ${played}`);
    setText(count, formatNumber(account.entries.length));
    showEntries(
      account.entries.map((entry) => ({
        ...entry,
        id: JSON.stringify([entry.game, entry.board, entry.keep]),
      })),
    );
    entries.hidden = account.entries.length === 0;
    noEntries.hidden = !entries.hidden;
    if (hadFocus && !entries.contains(document.activeElement)) element.focus();
  }

  function fail(error: unknown): void {
    const { text, isOff } = accountProblem(desk, error);
    const isGone = (error as SnakepitError).code === 'not-found';
    content.hidden = barred.hidden = true;
    setText(note, isGone ? 'There is no such account. It may have been deleted.' : text);
    note.classList.toggle('failed', !isGone && !isOff);
  }

  const poller = new Poller({ everyMs: 5000, signal, ask: () => desk.api.account(id), show, fail });
  poller.refresh();

  const back = h('a', { class: 'button tool', href: '#accounts', 'aria-label': 'Back to the accounts' }, '←');
  const element = h(
    'section',
    { class: 'panel stack account', 'aria-label': 'Account', tabindex: -1 },
    h('header', { class: 'row' }, back, h('h2', { class: 'grow' }, name, ' ', barred)),
    note,
    content,
  );
  return { element, refresh: () => poller.refresh(), stop: () => stopped.abort() };
}
