import { hideKeyField, isKeyHidden, onKeyHiding } from '../../hidden-key.js';
import { createButton } from '../../lobby/create-button.js';
import { joinForm } from '../../lobby/join-form.js';
import { modeTitle } from '../../modes.js';
import { doublesButton } from '../../ranked/party.js';
import { openDialog, retitle } from '../../ui/dialog.js';
import { h, setText } from '../../ui/dom.js';
import { Feedback } from '../../ui/feedback.js';
import type { LookAhead } from '../look-ahead.js';
import { replayLink } from '../replay-link.js';
import type { RoomParts } from '../room-parts.js';
import { BanList } from './ban-list.js';
import { hostSection } from './host-section.js';
import { MemberList } from './member-list.js';
import { profileForm } from './profile-form.js';
import './menu.css';

/** The host's controls, who is here, this player's settings, and the way to another room. */
export function openMenu(parts: RoomParts, lookAhead: LookAhead): void {
  const { room, actions } = parts;
  const feedback = new Feedback();
  const open = new AbortController();
  const facts = h('p', { class: 'muted' });
  const bans = new BanList(room, open.signal);
  const dialog = openDialog(
    '',
    facts,
    doublesButton(room, actions, open.signal),
    hostSection(parts, open.signal),
    new MemberList(parts, bans.refresh, open.signal).element,
    bans.element,
    profileForm(parts),
    h(
      'section',
      { class: 'stack' },
      h('h3', {}, 'Settings'),
      hideKeyField(),
      !room.spectator && lookAhead.checkbox(),
    ),
    replayLink(room.info.replay),
    // From a match, that would lose it without a warning.
    !room.info.match &&
      h(
        'section',
        { class: 'stack' },
        h('h3', {}, 'Go to another room'),
        joinForm(actions, feedback),
        createButton(actions, feedback),
        feedback.element,
      ),
  );
  const describe = (): void => {
    const { mode, width, height, tickRate, wrap, lasting, locked } = room.info;
    const traits = [wrap && 'edges wrap', lasting && 'lasting', locked && 'locked'].filter(Boolean);
    setText(
      facts,
      [modeTitle(mode), `${width}×${height}`, `${tickRate} moves a second`, ...traits].join(' · '),
    );
    retitle(dialog, isKeyHidden() ? 'This room' : `Room ${room.key}`);
  };
  describe();
  onKeyHiding(describe, open.signal);
  open.signal.addEventListener('abort', room.on('info', describe));
  dialog.classList.add('wide', 'menu');
  dialog.addEventListener('close', () => open.abort());
}
