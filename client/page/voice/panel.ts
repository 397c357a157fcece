import { messageOf } from '../../../shared/errors.js';
import type { Room } from '../../sdk/index.js';
import { button } from '../ui/buttons.js';
import { h, setText } from '../ui/dom.js';
import { voiceIcon } from './icons.js';
import { createMemberList } from './member-list.js';
import { createMeter } from './meter.js';
import { httpsNotice, MICROPHONE_NOTICES, privacyNotice } from './notices.js';
import type { TalkSwitch } from './talk-switch.js';

interface Panel {
  element: HTMLElement;
  render(): void;
  showLevel(level: number): void;
}

/** What the Voice button opens. */
export function createPanel(room: Room, talk: TalkSwitch, hasRelay: boolean): Panel {
  const { voice } = room;
  let refusal = '';
  let isJoining = false;

  async function start(): Promise<void> {
    refusal = '';
    isJoining = true;
    render();
    await voice.start().catch((error) => {
      refusal = messageOf(error);
    });
    isJoining = false;
    render();
  }

  const privacy = h('p', { class: 'voice-note' });
  const notice = h('p', { class: 'feedback', role: 'alert' });
  const retry = button('', start, 'Try the microphone again');
  // One button for both, so that the keyboard keeps its place.
  const joinOrLeave = button('', () => (voice.active ? voice.stop() : start()));
  const [muteLabel, deafenLabel] = [h('span'), h('span')];
  const mute = button('grow', () => talk.setMuted(!talk.muted), voiceIcon('microphoneOff'), muteLabel);
  const deafen = button(
    'grow',
    () => (voice.deafened = !voice.deafened),
    voiceIcon('headphonesOff'),
    deafenLabel,
  );
  const pushToTalk = h('input', { type: 'checkbox', checked: talk.pushToTalk });
  pushToTalk.addEventListener('change', () => talk.setPushToTalk(pushToTalk.checked));
  const pushToTalkRow = h(
    'label',
    { class: 'check' },
    pushToTalk,
    'Push to talk',
    h('kbd', { 'aria-hidden': 'true' }, 'V'),
  );
  const switches = h('div', { class: 'row' }, mute, deafen);
  const meter = createMeter(voice);
  const members = createMemberList(voice);

  function render(): void {
    const { active, microphone } = voice;
    privacy.hidden = active;
    setText(privacy, privacyNotice(room.info.public, hasRelay));
    setText(notice, refusal || (MICROPHONE_NOTICES[microphone] ?? ''));
    notice.classList.toggle('voice-hint', microphone === 'asking');
    retry.hidden = ['off', 'asking', 'on'].includes(microphone);
    joinOrLeave.hidden = !isSecureContext;
    joinOrLeave.classList.toggle('primary', !active);
    setText(joinOrLeave, active ? 'Leave voice' : isJoining ? 'Joining…' : 'Join voice');
    switches.hidden = !active;
    mute.hidden = meter.element.hidden = microphone !== 'on';
    pushToTalkRow.hidden = !isSecureContext || !retry.hidden;
    setText(muteLabel, talk.muted ? 'Unmute' : 'Mute');
    mute.classList.toggle('is-on', talk.muted);
    setText(deafenLabel, voice.deafened ? 'Undeafen' : 'Deafen');
    deafen.classList.toggle('is-on', voice.deafened);
    members.render();
  }

  const element = h(
    'div',
    { class: 'stack' },
    h('h2', {}, 'Voice'),
    isSecureContext ? privacy : httpsNotice(),
    notice,
    retry,
    switches,
    meter.element,
    pushToTalkRow,
    joinOrLeave,
    members.element,
  );
  return { element, render, showLevel: meter.show };
}
