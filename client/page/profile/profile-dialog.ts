import type { Client } from '../../sdk/index.js';
import type { Actions } from '../actions.js';
import { colorPicker } from '../color-picker.js';
import { forgetPlayer, nameInput } from '../own-name.js';
import { OWN_COLOR, PALETTE } from '../stage/colors.js';
import { saved } from '../storage.js';
import { button } from '../ui/buttons.js';
import { askFirst, openDialog } from '../ui/dialog.js';
import { fill, h } from '../ui/dom.js';
import { explain, Feedback, field, hasCode } from '../ui/feedback.js';
import { toast } from '../ui/toast.js';
import { showAccountLink } from './other-device.js';
import { loadRecord } from './record.js';

function colorChoice(): HTMLElement {
  const picker = colorPicker((index) => saved.color.set(String(index)));
  picker.show(PALETTE[Number(saved.color.get())]?.color ?? OWN_COLOR);
  return picker.element;
}

/** If another device has deleted the account, this one starts afresh too. */
async function withAccount<Result>(
  { connection }: Actions,
  task: (client: Client) => Promise<Result>,
): Promise<Result> {
  try {
    return await connection.account(task);
  } catch (error) {
    if (!hasCode(error, 'unauthorized')) throw error;
    await connection.close();
    return connection.account(task);
  }
}

function askToDelete(actions: Actions): void {
  const erase = async (): Promise<void> => {
    await withAccount(actions, (client) => client.deleteAccount());
    forgetPlayer();
    await actions.connection.close();
    actions.leave();
    toast('Your data is deleted.');
  };
  askFirst(
    'Delete your data?',
    'Delete for good',
    erase,
    h('p', {}, 'This erases your account on every device: its name, best life, rating and matches.'),
    h(
      'p',
      { class: 'muted' },
      'It can’t be undone. A replay keeps the name that you played under until it expires.',
    ),
  );
}

export function openProfile(actions: Actions): HTMLDialogElement {
  const { connection } = actions;
  const feedback = new Feedback();
  const record = h('div', { class: 'stack record' });
  const showLink = async (): Promise<void> => {
    const account = await connection.account((client) => client.signedIn());
    if (!account?.key) throw new Error('This account has no link. Log in on the other device.');
    showAccountLink(account.key, (await connection.serverInfo()).shareUrl);
  };
  const otherDevice = button('', () => feedback.attempt(showLink), 'Play on another device');

  const load = async (): Promise<void> => {
    fill(record, h('p', { class: 'muted record-note', role: 'status' }, 'Loading…'));
    try {
      await withAccount(actions, async (client) => {
        fill(record, ...(await loadRecord(client, connection)));
        // A user of the host's own login has no key to carry.
        otherDevice.hidden = !client.account?.key;
      });
    } catch (error) {
      const problem = h('p', { class: 'muted', role: 'alert' }, explain(error));
      fill(record, h('div', { class: 'record-note' }, problem, button('', load, 'Try again')));
    }
  };
  load();

  const dialog = openDialog(
    'Your profile',
    field('Name', nameInput()),
    colorChoice(),
    h('p', { class: 'muted hint' }, 'Others see a new name or colour from your next game.'),
    record,
    feedback.element,
    h(
      'div',
      { class: 'row choice account-actions' },
      otherDevice,
      button('danger', () => askToDelete(actions), 'Delete my data'),
    ),
  );
  dialog.classList.add('wide', 'profile');
  return dialog;
}
