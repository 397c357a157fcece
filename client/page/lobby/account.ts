import type { Actions } from '../actions.js';
import { failToLoad } from '../http.js';
import { followAccountName } from '../own-name.js';
import { saved } from '../storage.js';
import { button } from '../ui/buttons.js';
import { fill, h } from '../ui/dom.js';
import { every } from '../ui/every.js';
import { type Feedback, isShutOut } from '../ui/feedback.js';
import { icon } from '../ui/icons.js';

const RETRY_MS = 3000;

/** Calls `onAccounts` once the server has said that it keeps accounts, and brings the name's field up to date. */
export function followAccount(
  { connection }: Actions,
  name: HTMLInputElement,
  signal: AbortSignal,
  onAccounts: () => void,
): void {
  const asking = new AbortController();
  signal.addEventListener('abort', () => asking.abort());
  const ask = async (): Promise<void> => {
    const { accounts } = await connection.serverInfo();
    asking.abort();
    if (!accounts) return;
    onAccounts();
    followAccountName((await connection.account((client) => client.signedIn()))?.name);
    if (name.value.trim() !== (saved.name.get() ?? '')) name.value = saved.name.get() ?? '';
  };
  // The list of rooms says so if the server can't be reached.
  every(RETRY_MS, asking.signal, () => ask().catch(() => {}));
}

/** A match that this account has walked out on is lost soon, so the lobby offers the way back. */
export async function offerHeldMatch(actions: Actions, feedback: Feedback, slot: HTMLElement): Promise<void> {
  const rooms = await actions.connection.account((client) => client.myRooms()).catch(() => []);
  const held = rooms.find(({ game, match }) => game === 'snake' && match);
  if (!held) return;
  const join = async (): Promise<void> => {
    fill(slot);
    await actions.join(held.key).catch((error) => {
      throw isShutOut(error) ? new Error('That match is over, or is open in another window.') : error;
    });
  };
  const rejoin = button('primary', () => feedback.attempt(join), 'Back to the match');
  fill(slot, h('div', { class: 'panel row' }, h('b', { class: 'grow' }, 'Your match is still on.'), rejoin));
}

/** Hidden until the server is known to keep accounts. */
export function profileButton(actions: Actions, feedback: Feedback, name: HTMLInputElement): HTMLElement {
  const open = async (): Promise<void> => {
    const { openProfile } = await import('../profile/index.js').catch(failToLoad);
    openProfile(actions).addEventListener('close', () => {
      name.value = saved.name.get() ?? '';
    });
  };
  const element = button('', () => feedback.attempt(open), icon('person'), 'Profile');
  element.hidden = true;
  return element;
}
