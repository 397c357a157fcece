import type { ChatLine } from '../../../shared/room-types.js';
import { isHost } from '../room/host-controls.js';
import { openBanDialog } from '../room/menu/ban-dialog.js';
import { personOf } from '../room/mutes.js';
import type { RoomParts } from '../room/room-parts.js';
import { iconButton } from '../ui/buttons.js';
import { h, setText } from '../ui/dom.js';
import { explain, form, hasCode } from '../ui/feedback.js';
import { icon } from '../ui/icons.js';
import { toast } from '../ui/toast.js';
import { ChatLog, type Message, messageText } from './chat-log.js';
import './chat.css';

const CHAT = 'snakepit:chat';
const LONGEST_MESSAGE = 300;
const PEEK_MS = 5000;
const MOST_PEEKS = 2;

/** The room's text chat. It takes the keyboard only when asked, and gives it back with each message. */
export class Chat {
  /** Beside the board on a large screen; on a small one, a sheet that `toggle` opens. */
  readonly panel: HTMLElement;
  readonly toggle = iconButton('chat', 'Chat', () => (this.isOpen ? this.close() : this.open()));
  /** New messages, shown over the board for a moment while the sheet is closed. */
  readonly peeks = h('div', { class: 'chat-peeks', 'aria-hidden': 'true' });
  private readonly log: ChatLog;
  private readonly badge = h('span', { class: 'chat-badge' });
  private readonly problem = h('p', { class: 'chat-problem', role: 'alert' });
  private readonly input = h('input', {
    class: 'grow',
    'aria-label': 'Message',
    maxlength: LONGEST_MESSAGE,
    dir: 'auto',
    autocomplete: 'off',
    enterkeyhint: 'send',
  });
  private readonly sendButton = h('button', { class: 'button tool', 'aria-label': 'Send' }, icon('send'));
  private isOpen = false;
  private unread = 0;

  constructor(private readonly parts: RoomParts) {
    const { room, mutes } = parts;
    this.log = new ChatLog(mutes, (id, name) => openBanDialog(room, id, name, () => toast('Banned.')));
    const close = iconButton('close', 'Close the chat', () => this.close());
    this.panel = h(
      'section',
      { class: 'chat', 'aria-label': 'Chat' },
      h('header', { class: 'row muted' }, h('h2', { class: 'grow' }, 'Chat'), close),
      this.log.element,
      this.problem,
      form('row', () => this.send(), this.input, this.sendButton),
    );
    this.toggle.classList.add('chat-toggle');
    this.toggle.ariaExpanded = 'false';
    this.toggle.append(this.badge);
    this.panel.addEventListener('keydown', ({ key, isComposing }) => {
      if (key === 'Escape' && !isComposing) this.close();
    });

    room.subscribe(CHAT, (payload, from) => this.receive(payload, from));
    room.on('announcement', ({ text }) => this.log.add({ text }));
    room.on('info', () => this.showRights());
    this.showRights();
  }

  open(): void {
    this.setOpen(true);
    this.log.scrollToEnd();
    this.peeks.replaceChildren();
    this.setUnread(0);
    this.input.focus();
  }

  private close(): void {
    this.setOpen(false);
    this.input.blur();
  }

  private setOpen(isOpen: boolean): void {
    this.isOpen = isOpen;
    this.panel.classList.toggle('is-open', isOpen);
    this.toggle.ariaExpanded = String(isOpen);
  }

  private setUnread(count: number): void {
    this.unread = count;
    setText(this.badge, count > 9 ? '9+' : String(count || ''));
  }

  private showRights(): void {
    const isOff = !!this.parts.room.info.chatOff;
    const invitation = matchMedia('(pointer: coarse)').matches ? 'Say something' : 'Press T to chat';
    this.panel.classList.toggle('is-host', isHost(this.parts.room));
    if (isOff) this.input.value = '';
    this.input.placeholder = isOff ? 'Chat is turned off' : invitation;
    this.input.disabled = this.sendButton.disabled = isOff;
  }

  private async send(): Promise<void> {
    const { input, parts } = this;
    const text = input.value.trim();
    input.value = '';
    setText(this.problem, '');
    // A finger steers on the board, so there the field may keep the keyboard for the next message.
    if (!matchMedia('(pointer: coarse)').matches) this.close();
    if (!text) return;
    await parts.room.publish(CHAT, { text }).catch((error) => {
      if (!input.disabled) input.value ||= text;
      const isTooFast = hasCode(error, 'rate-limited');
      setText(this.problem, isTooFast ? 'Not sent: too fast. Wait a moment.' : `Not sent. ${explain(error)}`);
    });
  }

  private receive(payload: unknown, from: string | null): void {
    const { room, view, mutes } = this.parts;
    const { text, name, host, firstId } = (payload ?? {}) as Partial<Record<keyof ChatLine, unknown>>;
    const isOwn = from === room.playerId;
    const sender =
      from && !isOwn ? { id: from, firstId: typeof firstId === 'string' ? firstId : undefined } : undefined;
    if (typeof text !== 'string' || (sender && mutes.members.has(personOf(sender)))) return;
    const isPlayer = !!from && (isOwn ? !room.spectator : view.profiles.has(from));
    const statedName = typeof name === 'string' ? name : 'A spectator';
    const message: Message = {
      sender,
      isHost: host === true,
      name: from ? (view.nameOf(from) ?? statedName) : undefined,
      color: isPlayer ? view.skins.of(from).color : undefined,
      text: text.slice(0, LONGEST_MESSAGE * 2),
    };
    this.log.add(message);
    if (this.panel.offsetHeight > 0) return;
    if (!isOwn) this.setUnread(this.unread + 1);
    const peek = this.peeks.appendChild(messageText(message));
    setTimeout(() => peek.remove(), PEEK_MS);
    if (this.peeks.children.length > MOST_PEEKS) this.peeks.firstElementChild?.remove();
  }
}
