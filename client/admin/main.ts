import { messageOf, SnakepitError } from '../../shared/errors.js';
import { fill, h } from '../page/ui/dom.js';
import { guardDoubleClicks } from '../page/ui/stray-clicks.js';
import { AdminApi } from './api.js';
import { dashboard } from './dashboard.js';
import { actionForm } from './widgets.js';

const STORED = `snakepit:admin-key:${location.pathname}`;

/** The key lasts as long as the tab. A browser may forbid even that. */
function withStorage<Result>(use: (storage: Storage) => Result): Result | undefined {
  try {
    return use(sessionStorage);
  } catch {
    return undefined;
  }
}

function showDashboard(key: string): void {
  const session = new AbortController();
  const signOut = (reason?: string): void => {
    session.abort();
    withStorage((storage) => storage.removeItem(STORED));
    showSignIn(reason);
  };
  fill(document.body, ...dashboard(new AdminApi(key), session.signal, signOut));
}

function showSignIn(reason?: string): void {
  const input = h('input', { type: 'password', required: true, autocomplete: 'current-password' });
  const content = [
    h('h1', {}, 'Snakepit ', h('span', {}, 'operator')),
    h('p', { class: 'muted' }, reason ?? 'See every room on this server, and keep order in them.'),
    h('label', { class: 'field' }, 'Admin key', input),
  ];
  const form = actionForm(content, [h('button', { class: 'button primary grow' }, 'Sign in')], async () => {
    const key = input.value.trim();
    await new AdminApi(key).stats().catch((error) => {
      const hasNoKey = error instanceof SnakepitError && error.code === 'forbidden';
      throw new Error(
        hasNoKey ? 'This server has no admin key. Start it with --admin-key.' : messageOf(error),
      );
    });
    withStorage((storage) => storage.setItem(STORED, key));
    showDashboard(key);
  });
  fill(document.body, h('main', { class: 'sign-in' }, form));
  input.focus();
}

guardDoubleClicks();
const storedKey = withStorage((storage) => storage.getItem(STORED));
if (storedKey) showDashboard(storedKey);
else showSignIn();
