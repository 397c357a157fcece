import './voice.css';
import type { Room } from '../../sdk/index.js';
import { button } from '../ui/buttons.js';
import { fill, h } from '../ui/dom.js';
import { explain } from '../ui/feedback.js';
import { toast } from '../ui/toast.js';
import { voiceIcon } from './icons.js';
import { keepCall, takeKeptCall } from './kept-call.js';
import { createPanel } from './panel.js';
import { TalkSwitch } from './talk-switch.js';

export interface VoiceOptions {
  /** Whether the server has a TURN relay. */
  relay: boolean;
  onSpeaking(ids: ReadonlySet<string>): void;
}

const MARGIN = 8;

/** Under the button, or over it where that leaves too little room. */
function place(popover: HTMLElement, tool: HTMLElement): void {
  const { right, bottom } = tool.getBoundingClientRect();
  const top = bottom < innerHeight / 4 ? bottom + MARGIN : MARGIN;
  popover.style.setProperty('--top', `${top}px`);
  popover.style.setProperty('--right', `${innerWidth - right}px`);
}

/** Adds the Voice button and all that belongs to it. Returns a function that ends the call and removes them. */
export function mountVoice(container: HTMLElement, room: Room, options: VoiceOptions): () => void {
  const { voice } = room;
  const mounted = new AbortController();
  const talk = new TalkSwitch(voice, mounted.signal);
  const panel = createPanel(room, talk, options.relay);
  const popover = h(
    'section',
    { class: 'voice-panel panel', popover: 'auto', role: 'dialog', 'aria-label': 'Voice' },
    panel.element,
  );
  const mark = h('span', { class: 'voice-mark' });
  const count = h('span', { class: 'voice-count', 'aria-hidden': 'true' });
  const tool = h('button', { type: 'button', class: 'button tool voice-tool' }, mark);
  tool.append(h('span', { class: 'label' }, 'Voice'), count);
  tool.popoverTargetElement = popover;
  popover.addEventListener('beforetoggle', () => place(popover, tool));
  addEventListener('resize', () => place(popover, tool), { signal: mounted.signal });

  const unblock = button('primary voice-unblock', () => voice.unblock(), 'Click to hear the others');
  const root = h('div', { class: 'voice' }, tool, popover, unblock, talk.holdButton);

  function render(): void {
    const isSilent = voice.active && (voice.muted || voice.microphone !== 'on');
    const state = voice.active ? (isSilent ? 'silent' : 'live') : 'off';
    if (tool.dataset.state !== state) {
      tool.dataset.state = state;
      tool.title = { off: 'Voice', silent: 'Voice: no one hears you', live: 'Voice: your microphone is on' }[
        state
      ];
      fill(mark, voiceIcon(isSilent ? 'microphoneOff' : 'microphone'));
    }
    count.textContent = voice.members.length > 0 ? String(voice.members.length) : '';
    unblock.hidden = !voice.blocked;
    talk.render();
    panel.render();
  }

  const stops = [
    voice.on('change', render),
    room.on('info', render),
    voice.on('level', panel.showLevel),
    voice.on('speaking', (ids) => {
      panel.render();
      options.onSpeaking(ids);
    }),
  ];
  render();
  container.append(root);

  const kept = takeKeptCall(room);
  keepCall(room, talk, mounted.signal);
  if (kept?.isRecent) {
    talk.setMuted(kept.muted);
    voice.deafened = kept.deafened;
    voice.start().catch((error) => toast(`Your call has ended. ${explain(error)}`));
    toast(kept.muted ? 'Rejoining the call, muted.' : 'Rejoining the call.');
  } else if (kept) toast('Your call ended while you were away.');

  return () => {
    mounted.abort();
    voice.stop();
    for (const stop of stops) stop();
    root.remove();
  };
}
