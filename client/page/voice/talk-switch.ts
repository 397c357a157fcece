import type { Voice } from '../../sdk/index.js';
import { labelOf } from '../input/key-meaning.js';
import { h } from '../ui/dom.js';
import { voiceIcon } from './icons.js';
import { recall, remember } from './preferences.js';

const TEXT_FIELDS = 'textarea, select, [contenteditable], input:not([type="checkbox"], [type="range"])';

const isTalkKey = (event: KeyboardEvent): boolean => labelOf(event) === 'v';

/** Decides when the microphone is open, from the mute button, push to talk, and what is being held down. */
export class TalkSwitch {
  readonly holdButton = h(
    'button',
    { type: 'button', class: 'button voice-hold' },
    voiceIcon('microphone'),
    'Hold to talk',
    h('kbd', { 'aria-hidden': 'true' }, 'V'),
  );
  muted = false;
  pushToTalk = recall('push-to-talk') === 'true';
  private readonly held = new Set<'key' | 'button'>();

  constructor(
    private readonly voice: Voice,
    signal: AbortSignal,
  ) {
    const onKeyDown = (event: KeyboardEvent): void => {
      const isTyping = event.target instanceof Element && event.target.matches(TEXT_FIELDS);
      const isShortcut = event.ctrlKey || event.metaKey || event.altKey;
      if (isTalkKey(event) && !isTyping && !isShortcut) this.hold('key', true);
    };
    addEventListener('keydown', onKeyDown, { signal });
    addEventListener('keyup', (event) => isTalkKey(event) && this.hold('key', false), { signal });
    // The release goes to whichever window has the focus by then.
    addEventListener('blur', () => this.hold('key', false), { signal });
    this.watchButton();
    this.apply();
  }

  setMuted(muted: boolean): void {
    this.muted = muted;
    this.apply();
  }

  setPushToTalk(isOn: boolean): void {
    this.pushToTalk = isOn;
    remember('push-to-talk', String(isOn));
    this.apply();
  }

  render(): void {
    this.holdButton.hidden = !this.pushToTalk || this.muted || this.voice.microphone !== 'on';
    this.holdButton.setAttribute('aria-pressed', String(!this.voice.muted));
  }

  private watchButton(): void {
    const { holdButton } = this;
    holdButton.addEventListener('pointerdown', (event) => {
      holdButton.setPointerCapture(event.pointerId);
      this.hold('button', true);
    });
    holdButton.addEventListener('keydown', ({ key }) => key === ' ' && this.hold('button', true));
    holdButton.addEventListener('keyup', ({ key }) => key === ' ' && this.hold('button', false));
    for (const event of ['lostpointercapture', 'blur']) {
      holdButton.addEventListener(event, () => this.hold('button', false));
    }
    // A long press must neither open a menu nor take the keyboard from the game.
    for (const name of ['contextmenu', 'mousedown']) {
      holdButton.addEventListener(name, (event) => event.preventDefault());
    }
  }

  private hold(by: 'key' | 'button', isHeld: boolean): void {
    if (this.held.has(by) === isHeld) return;
    this.held[isHeld ? 'add' : 'delete'](by);
    this.apply();
  }

  private apply(): void {
    this.voice.muted = this.muted || (this.pushToTalk && this.held.size === 0);
  }
}
