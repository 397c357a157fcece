// Both ends of "Play on another device": showing the account's link, and opening one.
import type { OwnAccount } from '../../sdk/index.js';
import type { Actions } from '../actions.js';
import { accountLink, type CarriedAccount } from '../address.js';
import { isKeyHidden } from '../hidden-key.js';
import { forgetPlayer } from '../own-name.js';
import { saved } from '../storage.js';
import { button } from '../ui/buttons.js';
import { copy } from '../ui/copy.js';
import { askFirst, openDialog } from '../ui/dialog.js';
import { h, playerName, setText } from '../ui/dom.js';
import { explain, field, mayPass } from '../ui/feedback.js';
import { hiddenPicture, qrPicture } from '../ui/qr-picture.js';
import { toast } from '../ui/toast.js';

const WARNING =
  'This link is the key to your account. Whoever has it can play as you, and delete your data. Don’t share or stream it.';

export function showAccountLink(key: string, shareUrl: string | null): void {
  const link = accountLink({ key, color: saved.color.get() }, shareUrl);
  const isHidden = isKeyHidden();
  const input = h('input', { readonly: true, value: link });
  input.addEventListener('focus', () => input.select());
  const result = h(
    'p',
    { class: 'muted', role: 'status' },
    'Scan the code or open the link on your other device.',
  );
  const copyLink = button(
    'primary',
    async () => setText(result, (await copy(link)) ? 'Copied.' : 'This browser can’t copy it.'),
    'Copy link',
  );
  const dialog = openDialog(
    'Play on another device',
    h(
      'div',
      { class: 'invitation' },
      isHidden ? hiddenPicture() : qrPicture(link),
      h(
        'div',
        { class: 'stack' },
        h('p', { class: 'caution' }, WARNING),
        copyLink,
        !isHidden && field('Link', input),
      ),
    ),
    result,
  );
  dialog.classList.add('wide');
  copyLink.focus();
}

/** Signs in with the key on a connection of its own, to learn whose it is or to make it this browser's. */
async function accountOf({ connection }: Actions, account: string, keepAccount = false): Promise<OwnAccount> {
  const client = await connection.open({ account, keepAccount });
  client.close();
  return client.account as OwnAccount;
}

async function adopt({ key, color }: CarriedAccount, actions: Actions): Promise<void> {
  const { name } = await accountOf(actions, key, true);
  forgetPlayer();
  saved.name.set(name || undefined);
  saved.playedName.set(name || undefined);
  saved.color.set(color);
  await actions.connection.close();
  actions.leave();
  toast(name ? `Welcome back, \u2068${name}\u2069!` : 'This device now shares your account.');
}

async function receive(carried: CarriedAccount, actions: Actions): Promise<void> {
  const present = await actions.connection.account((client) => client.signedIn());
  if (present && !present.key) throw new Error('You are logged in here, so the link was not used.');
  const next = await accountOf(actions, carried.key);
  if (next.id === present?.id) return toast('This device already has that account.');
  if (!present?.name) return adopt(carried, actions);
  askFirst(
    'Replace this device’s account?',
    'Replace',
    () => adopt(carried, actions),
    h(
      'p',
      { class: 'names-wrap' },
      'This device has played as ',
      h('b', {}, playerName(present.name)),
      '. The link is for ',
      next.name ? h('b', {}, playerName(next.name)) : 'an account that has not played yet',
      '.',
    ),
    h(
      'p',
      { class: 'caution' },
      'You lose the present account’s rating, best and matches, unless another device has it too.',
    ),
  );
}

/** Makes the link's account this browser's. It asks first if that would lose one that has played. */
export function receiveAccount(carried: CarriedAccount, actions: Actions): void {
  receive(carried, actions).catch((error) => {
    // The key has left the address bar, so a reload would not try again.
    const retry = (): void => {
      dialog.close();
      receiveAccount(carried, actions);
    };
    const dialog = openDialog(
      'The link did not work',
      h('p', {}, explain(error)),
      mayPass(error) ? button('primary', retry, 'Try again') : button('primary', () => dialog.close(), 'OK'),
    );
  });
}
