import type { Mutes } from '../room/mutes.js';
import { cssColor } from '../stage/colors.js';
import { iconButton } from '../ui/buttons.js';
import { h, playerName } from '../ui/dom.js';

const MOST_KEPT = 100;
/** In pixels. One who has scrolled further up than this is reading, and is left there. */
const NEAR_END = 40;

export interface Message {
  /** Undefined for the server and for this member, neither of whom can be muted. */
  senderId?: string | undefined;
  /** Undefined for the server, whose lines no member's name can imitate. */
  name?: string | undefined;
  color?: number | undefined;
  text: string;
}

export function messageText({ name, color, text }: Message): HTMLElement {
  const sender =
    name === undefined ? h('span', { class: 'mark server' }, 'Server') : h('b', {}, playerName(name));
  if (color !== undefined) sender.style.color = cssColor(color);
  return h('p', { class: 'message grow' }, sender, ' ', h('bdi', {}, text));
}

/** The messages so far, less those of muted members. */
export class ChatLog {
  readonly element = h('div', { class: 'chat-log', role: 'log', 'aria-label': 'Messages', tabindex: 0 });

  constructor(private readonly mutes: Mutes) {
    mutes.addEventListener('change', () => {
      for (const line of this.element.querySelectorAll<HTMLElement>('[data-sender]')) {
        line.hidden = mutes.members.has(line.dataset.sender ?? '');
      }
    });
  }

  add(message: Message): void {
    const { element, mutes } = this;
    const { senderId, name = '' } = message;
    const isAtEnd = element.scrollHeight - element.scrollTop - element.clientHeight < NEAR_END;
    const mute = !!senderId && iconButton('muted', `Mute ${name}`, () => mutes.toggle(senderId, name));
    element.append(h('div', { class: 'chat-line', 'data-sender': senderId }, messageText(message), mute));
    if (element.children.length > MOST_KEPT) element.firstElementChild?.remove();
    if (isAtEnd || !senderId) this.scrollToEnd();
  }

  scrollToEnd(): void {
    this.element.scrollTop = this.element.scrollHeight;
  }
}
