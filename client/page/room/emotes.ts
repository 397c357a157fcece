import type { Room } from '../../sdk/index.js';
import type { Stage } from '../stage/stage.js';
import { button } from '../ui/buttons.js';
import { h } from '../ui/dom.js';
import { type Mutes, personOf } from './mutes.js';
import { playSound } from './sounds.js';

/** The payload of the callback `emote` is one of these names. */
const EMOTES = new Map([
  ['wave', '👋'],
  ['laugh', '😂'],
  ['cool', '😎'],
  ['shock', '😱'],
  ['angry', '😡'],
  ['love', '❤️'],
]);
const SHOWN_MS = 2500;
/** One sender's emotes that come faster than this are dropped. */
const GAP_MS = 300;

/** The emote buttons, in the order of their number keys. Emotes travel by `publish`; the server knows nothing of them. */
export function emoteBar(room: Room, stage: Stage, mutes: Mutes): HTMLElement {
  const { emotes } = stage.view;
  const shownAt = new Map<string, number>();

  const show = (from: string, emoji: string, gapMs: number): boolean => {
    const now = performance.now();
    if (now - (shownAt.get(from) ?? -gapMs) < gapMs) return false;
    shownAt.set(from, now);
    emotes.set(from, emoji);
    stage.refreshSoon();
    playSound('emote');
    setTimeout(() => {
      if (shownAt.get(from) !== now) return;
      shownAt.delete(from);
      emotes.delete(from);
      stage.refreshSoon();
    }, SHOWN_MS);
    return true;
  };

  room.subscribe('emote', (payload, from) => {
    const emoji = typeof payload === 'string' && EMOTES.get(payload);
    const sender = from && room.players.get(from);
    // Half the gap, since a link may bunch up what was sent evenly.
    if (emoji && sender && !mutes.members.has(personOf(sender))) show(sender.id, emoji, GAP_MS / 2);
  });

  const buttons = [...EMOTES].map(([name, emoji], index) => {
    const send = () =>
      room.status === 'connected' && show(room.playerId, emoji, GAP_MS) && room.publish('emote', name);
    const element = button('tool', send, emoji);
    element.ariaLabel = `Emote: ${name}`;
    element.title = `Key ${index + 1}`;
    return element;
  });
  return h('div', { class: 'emotes grow', role: 'group', 'aria-label': 'Emotes' }, ...buttons);
}
