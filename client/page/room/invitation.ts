import { MASKED_KEY } from '../../../shared/room-key.js';
import type { Room, ServerInfo } from '../../sdk/index.js';
import { shareLink } from '../address.js';
import { isKeyHidden, onKeyHiding, shownKey } from '../hidden-key.js';
import { button } from '../ui/buttons.js';
import { copy } from '../ui/copy.js';
import { openDialog } from '../ui/dialog.js';
import { type Child, fill, h, setText } from '../ui/dom.js';
import { Feedback, field } from '../ui/feedback.js';
import { icon } from '../ui/icons.js';
import { hiddenPicture, qrPicture } from '../ui/qr-picture.js';
import { toast } from '../ui/toast.js';
import { isHost } from './host-controls.js';

const LISTED = 'This room is listed in the lobby, where anyone can read its key and take a seat.';

const caution = (text: string): HTMLElement => h('p', { class: 'caution' }, text);

/** The ways to bring others into a room. */
export class Invitation {
  /** Until it is known, links use the page's own address. */
  server: ServerInfo | undefined;

  constructor(private readonly room: Room) {}

  /** The key, which copies the link when it is pressed. */
  keyButton(signal: AbortSignal): HTMLElement {
    const { room } = this;
    const press = async () =>
      (await copy(this.link(room.key))) ? toast('Link copied. Send it to a friend!') : this.open();
    const element = button('tool', press);
    element.title = 'Copy the link';
    const show = (): void => {
      const { locked } = room.info;
      element.classList.toggle('is-locked', !!locked);
      fill(element, h('span', { class: 'key' }, shownKey(room.key)), icon(locked ? 'lock' : 'copy'));
      element.ariaLabel =
        `Copy the link to ${locked ? 'locked ' : ''}room ${isKeyHidden() ? '' : room.key}`.trim();
    };
    room.on('info', show);
    onKeyHiding(show, signal);
    show();
    return element;
  }

  open(): void {
    const { room } = this;
    if (room.watchOnly) {
      this.openToWatch(room.key);
      return;
    }
    const feedback = new Feedback();
    const showWatchLink = async (): Promise<void> => {
      const key = await room.watchKey();
      dialog.close();
      this.openToWatch(key);
    };
    // Only the host can get a watch key. Anyone else's link holds the room's own.
    const copyToWatch = async () =>
      setText(watch, (await copy(this.link(room.key, true))) ? 'Copied' : 'This browser can’t copy it');
    const watch: HTMLElement = isHost(room)
      ? button('', () => feedback.attempt(showWatchLink), 'Watch-only link')
      : button('', copyToWatch, 'Copy a link to watch');
    const hint = isKeyHidden()
      ? 'Copy the link, and send it privately.'
      : 'Friends scan the code, open the link, or type the key.';
    const warning = isKeyHidden() && room.info.public && caution(LISTED);
    const dialog = this.show(
      'Invite friends',
      room.key,
      isKeyHidden(),
      hint,
      watch,
      feedback.element,
      warning,
    );
  }

  /** A watch key is for the audience, so it shows while the room's own is hidden. */
  openToWatch(watchKey: string): void {
    const isListed = this.room.info.public;
    const hint = isListed
      ? 'The link itself gives no seat.'
      : 'Those who come by it can’t play, and never learn the room’s key.';
    this.show('Watch-only link', watchKey, false, hint, isListed && caution(LISTED));
  }

  private show(
    title: string,
    key: string,
    isHidden: boolean,
    hint: string,
    ...more: Child[]
  ): HTMLDialogElement {
    const link = this.link(key);
    const input = h('input', { readonly: true, value: link });
    input.addEventListener('focus', () => input.select());
    const result = h('p', { class: 'muted', role: 'status' }, hint);
    const failure = `This browser can’t copy it. ${isHidden ? 'Show the key in the room menu.' : 'Select the link above.'}`;
    const copyLink = button(
      'primary',
      async () => setText(result, (await copy(link)) ? 'Copied.' : failure),
      'Copy link',
    );
    const picture = isHidden ? hiddenPicture() : qrPicture(link);
    const details = h(
      'div',
      { class: 'stack' },
      h('p', { class: 'key large-key' }, isHidden ? MASKED_KEY : key),
      !isHidden && field('Link', input),
      copyLink,
      ...more,
    );
    const dialog = openDialog(
      title,
      h('div', { class: 'invitation' }, picture, details),
      result,
      !!this.room.info.locked && caution('The room is locked: no one new can come in.'),
      this.server?.locked && h('p', { class: 'muted' }, 'This server is locked: they will need its key too.'),
    );
    dialog.classList.add('wide');
    copyLink.focus();
    // It would show a dead key, or a QR code that another tab has just hidden.
    const open = new AbortController();
    const roomKey = this.room.key;
    open.signal.addEventListener(
      'abort',
      this.room.on('info', (info) => info.key !== roomKey && dialog.close()),
    );
    onKeyHiding(() => dialog.close(), open.signal);
    dialog.addEventListener('close', () => open.abort());
    return dialog;
  }

  private link(key: string, spectate = false): string {
    return shareLink({ room: key, spectate }, this.server?.shareUrl ?? null);
  }
}
