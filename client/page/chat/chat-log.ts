import { type Mutes, personOf } from '../room/mutes.js';
import { cssColor } from '../stage/colors.js';
import { iconButton } from '../ui/buttons.js';
import { h, playerName } from '../ui/dom.js';

const MOST_KEPT = 100;
/** In pixels. One who has scrolled further up than this is reading, and is left there. */
const NEAR_END = 40;

export interface Message {
  /** Undefined for the server and for this member, neither of whom can be muted. */
  sender?: { id: string; firstId?: string | undefined } | undefined;
  /** Undefined for the server, whose lines no member's name can imitate. */
  name?: string | undefined;
  isHost?: boolean;
  color?: number | undefined;
  text: string;
}

export function messageText({ name, isHost, color, text }: Message): HTMLElement {
  const sender =
    name === undefined ? h('span', { class: 'mark server' }, 'Server') : h('b', {}, playerName(name));
  if (color !== undefined) sender.style.color = cssColor(color);
  const role = isHost ? [h('span', { class: 'mark host' }, 'host'), ' '] : [];
  return h('p', { class: 'message grow' }, ...role, sender, ' ', h('bdi', {}, text));
}

/** The messages so far, less those of muted members. */
export class ChatLog {
  readonly element = h('div', { class: 'chat-log', role: 'log', 'aria-label': 'Messages', tabindex: 0 });

  constructor(
    private readonly mutes: Mutes,
    private readonly askToBan: (id: string, name: string) => void,
  ) {
    mutes.addEventListener('change', () => {
      for (const line of this.element.querySelectorAll<HTMLElement>('[data-sender]')) {
        line.hidden = mutes.members.has(line.dataset.sender ?? '');
      }
    });
  }

  add(message: Message): void {
    const { element, mutes } = this;
    const { sender, name = '' } = message;
    const isAtEnd = element.scrollHeight - element.scrollTop - element.clientHeight < NEAR_END;
    const line = h('div', { class: 'chat-line' }, messageText(message));
    if (sender) {
      const ban = iconButton('ban', `Ban ${name} for this line`, () => this.askToBan(sender.id, name));
      ban.classList.add('chat-ban');
      line.dataset.sender = personOf(sender);
      line.append(
        ban,
        iconButton('muted', `Mute ${name}`, () => mutes.toggle(personOf(sender), name)),
      );
    }
    element.append(line);
    if (element.children.length > MOST_KEPT) element.firstElementChild?.remove();
    if (isAtEnd || !sender) this.scrollToEnd();
  }

  scrollToEnd(): void {
    this.element.scrollTop = this.element.scrollHeight;
  }
}
