import { takeAccount, takeToken } from './address.js';
import { App } from './app.js';
import { followKeyHiding } from './hidden-key.js';
import { saved } from './storage.js';
import { h } from './ui/dom.js';
import { guardDoubleClicks } from './ui/stray-clicks.js';
import { toasts } from './ui/toast.js';

const root = h('div');
const app = new App(root);
document.body.append(root, toasts);
followKeyHiding();
guardDoubleClicks();

function keepToken(): boolean {
  const token = takeToken();
  if (token) saved.token.set(token);
  return !!token;
}

function followAddress(): void {
  const carried = takeAccount();
  if (carried) app.receiveAccount(carried);
  else app.followAddress();
}

// A link that differs only in `#token=` loads no new page, and the connection has to start over with it.
addEventListener('popstate', () => (keepToken() ? location.reload() : followAddress()));
keepToken();
followAddress();
