import { forgetRoom } from '../../kept-rooms.js';
import { button } from '../../ui/buttons.js';
import { askFirst, closeDialogs } from '../../ui/dialog.js';
import { h } from '../../ui/dom.js';
import { Feedback } from '../../ui/feedback.js';
import { isHost, optionsButton } from '../host-controls.js';
import type { RoomParts } from '../room-parts.js';

function askForNewKey({ room, invitation }: RoomParts): void {
  const rekey = async (): Promise<void> => {
    await room.rekey();
    closeDialogs();
    invitation.open();
  };
  const effect =
    'The old key, its QR code and every link, watch-only ones too, stop working. Everyone who is here stays.';
  askFirst('Change the key?', 'Change the key', rekey, h('p', {}, effect));
}

function askToClose({ room, actions }: RoomParts): void {
  const close = async (): Promise<void> => {
    await room.closeRoom();
    forgetRoom(room.id);
    actions.leave();
  };
  const effect = room.info.lasting
    ? 'Everyone is sent out, and the room is gone for good, with its link, options and bans.'
    : 'Everyone is sent out, and its link stops working.';
  askFirst('Close this room?', 'Close it', close, h('p', {}, effect));
}

/** The host's controls. They show for as long as this member has the role. */
export function hostSection(parts: RoomParts, signal: AbortSignal): HTMLElement {
  const { room, actions, invitation } = parts;
  const feedback = new Feedback();
  const toggle = (change: (isOn: boolean) => Promise<void>): HTMLInputElement => {
    const input = h('input', { type: 'checkbox' });
    input.addEventListener('change', () => feedback.attempt(() => change(input.checked)).then(show));
    return input;
  };
  const lock = toggle((isOn) => room.lock(isOn));
  const chat = toggle((isOn) => room.allowChat(isOn));
  const start = button('', () => feedback.attempt(() => room.start().then(closeDialogs)), 'Start the round');
  const shareWatchLink = async (): Promise<void> => {
    const key = await room.watchKey();
    closeDialogs();
    invitation.openToWatch(key);
  };

  const section = h(
    'section',
    { class: 'stack', 'aria-label': 'Host' },
    h('h3', {}, 'You are the host'),
    h(
      'div',
      { class: 'checks' },
      h('label', { class: 'check', title: 'No one new can join' }, lock, 'Lock the room'),
      h('label', { class: 'check' }, chat, 'Allow chat'),
    ),
    h(
      'div',
      { class: 'button-grid' },
      start,
      optionsButton(room, actions.connection, feedback),
      button('', () => askForNewKey(parts), 'New key'),
      button('', () => feedback.attempt(shareWatchLink), 'Watch-only link'),
      button('danger', () => askToClose(parts), 'Close the room'),
    ),
    feedback.element,
  );
  const show = (): void => {
    const { locked, chatOff } = room.info;
    section.hidden = !isHost(room);
    lock.checked = !!locked;
    chat.checked = !chatOff;
  };
  const showStart = (): void => {
    const phase = room.state.match?.phase;
    start.hidden = phase !== 'lobby' && phase !== 'over';
  };
  signal.addEventListener('abort', room.on('info', show));
  signal.addEventListener('abort', room.on('tick', showStart));
  show();
  showStart();
  return section;
}
