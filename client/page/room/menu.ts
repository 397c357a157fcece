import type { Room } from '../../sdk/index.js';
import type { Actions } from '../actions.js';
import { createButton } from '../lobby/create-button.js';
import { joinForm } from '../lobby/join-form.js';
import { modeTitle } from '../modes.js';
import { openDialog } from '../ui/dialog.js';
import { h } from '../ui/dom.js';
import { Feedback } from '../ui/feedback.js';
import { isHost, memberList, optionsButton } from './host-controls.js';
import type { LookAhead } from './look-ahead.js';
import { replayLink } from './replay-link.js';

/** Who is here, the host's controls, and the way to another room. */
export function openMenu(room: Room, actions: Actions, lookAhead: LookAhead): void {
  const { mode, width, height, tickRate, wrap } = room.info;
  const feedback = new Feedback();
  const open = new AbortController();
  const facts = [modeTitle(mode), `${width}×${height}`, `${tickRate} moves a second`, wrap && 'edges wrap'];
  const dialog = openDialog(
    `Room ${room.key}`,
    h('p', { class: 'muted' }, facts.filter(Boolean).join(' · ')),
    isHost(room) && optionsButton(room, actions.session, feedback),
    replayLink(room),
    !room.spectator && lookAhead.checkbox(),
    h('h3', {}, 'Other players'),
    memberList(room, feedback, open.signal),
    h('h3', {}, 'Go to another room'),
    joinForm(actions, feedback),
    createButton(actions, feedback),
    feedback.element,
  );
  dialog.addEventListener('close', () => open.abort());
}
