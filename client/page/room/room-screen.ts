import type { Room } from '../../sdk/index.js';
import type { Actions } from '../actions.js';
import { Chat } from '../chat/chat.js';
import { listen } from '../input/index.js';
import { matchTitle } from '../queues.js';
import { warnBeforeLeaving } from '../ranked/leaving.js';
import { doublesButton, followParty } from '../ranked/party.js';
import { Stage } from '../stage/stage.js';
import { Timeline } from '../stage/timeline.js';
import { View } from '../stage/view.js';
import { button, iconButton, toolButton } from '../ui/buttons.js';
import { h } from '../ui/dom.js';
import { explain } from '../ui/feedback.js';
import { stayAwake } from '../ui/stay-awake.js';
import { toast } from '../ui/toast.js';
import { announcementBanner } from './announcements.js';
import { emoteBar } from './emotes.js';
import { isHost } from './host-controls.js';
import { Invitation } from './invitation.js';
import { keepScoresOfTheDead } from './kept-scores.js';
import { linkStatus } from './link-status.js';
import { LookAhead } from './look-ahead.js';
import { openMenu } from './menu/menu.js';
import { Mutes } from './mutes.js';
import { Play } from './play.js';
import { followProfiles } from './profiles.js';
import { holdBotsForDialogs } from './readiness.js';
import { allowSounds, muteButton } from './sounds.js';
import './room.css';
import './cards.css';

function announceChanges(room: Room): void {
  let before = room.info;
  room.on('info', (info) => {
    const { host, key, locked, chatOff } = before;
    before = info;
    if (isHost(room)) {
      if (info.host !== host) toast('You are the host now.');
    } else if (info.key !== key) toast('The room has a new key and link.');
    else if (info.locked !== locked) toast(info.locked ? 'The room is locked.' : 'The room is open again.');
    else if (info.chatOff !== chatOff) toast(`The host has turned chat ${info.chatOff ? 'off' : 'on'}.`);
  });
  room.on('refused', ({ message }) => toast(message));
}

async function addVoice(
  slot: HTMLElement,
  room: Room,
  stage: Stage,
  relay: boolean,
  signal: AbortSignal,
): Promise<void> {
  const { mountVoice } = await import('../voice/index.js');
  if (signal.aborted) return;
  const onSpeaking = (ids: ReadonlySet<string>): void => {
    stage.view.speaking = ids;
    stage.refreshSoon();
  };
  signal.addEventListener('abort', mountVoice(slot, room, { relay, onSpeaking }));
}

/** A phone that is steered by a few swipes would dim in the middle of a round. */
function keepScreenOn(room: Room, view: View, signal: AbortSignal): void {
  const want = stayAwake(signal);
  room.on('tick', ({ match, series }) =>
    want(!!series || (match ? match.phase === 'countdown' || match.phase === 'playing' : view.isPlaying)),
  );
}

export function roomScreen(room: Room, actions: Actions, signal: AbortSignal, ready: boolean): HTMLElement {
  const timeline = new Timeline(room.state, 1000 / room.info.tickRate, () => room.moment().tick);
  keepScoresOfTheDead(room, timeline, signal);
  const stage = new Stage(new View(timeline, room.spectator ? undefined : room.playerId), signal);
  followProfiles(room, stage);
  const invitation = new Invitation(room);
  const mutes = new Mutes(room.id);
  const parts = { room, actions, view: stage.view, invitation, mutes };
  const chat = new Chat(parts);
  const lookAhead = new LookAhead(room, signal);
  const play = new Play(room, stage, actions, invitation, lookAhead);
  const [ping, linkNotice] = linkStatus(room, signal);
  const emotes = emoteBar(room, stage, mutes);
  const mute = muteButton();
  const voiceSlot = h('div', { class: 'voice-slot' });
  const takeSeat = () => actions.join(room.key, { ready: true }).catch((error) => toast(explain(error)));
  const { match } = room.info;
  const watching =
    room.watchOnly || match
      ? h('p', { class: 'grow muted watching' }, match ? 'You are watching.' : 'You have a watch-only link.')
      : button('primary grow', takeSeat, 'Join the game');

  const shortcuts: Record<string, () => void> = { m: () => mute.click(), t: () => chat.open() };
  emotes.querySelectorAll('button').forEach((emote, index) => {
    if (!room.spectator) shortcuts[index + 1] = () => emote.click();
  });
  listen(stage.field, play, shortcuts, signal);
  allowSounds(signal);
  followParty(room, actions, signal);
  keepScreenOn(room, stage.view, signal);
  announceChanges(room);
  holdBotsForDialogs(room);
  actions.connection
    .serverInfo()
    .then((server) => {
      invitation.server = server;
      return addVoice(voiceSlot, room, stage, server.relay, signal);
    })
    .catch((error) => toast(explain(error)));

  stage.field.append(play.card.element, chat.peeks, linkNotice, announcementBanner(room));
  // Once it is on the page, so that the card can take the focus.
  queueMicrotask(() => {
    play.follow();
    if (ready) play.start();
  });
  return stage.screen(
    [
      toolButton('back', 'Leave', () =>
        match ? warnBeforeLeaving(room, () => actions.leaveMatch()) : actions.leave(),
      ),
      ...(match
        ? [h('b', { class: 'match-title' }, matchTitle(match))]
        : [
            invitation.keyButton(signal),
            toolButton('invite', 'Invite', () => invitation.open()),
            doublesButton(room, actions, signal),
          ]),
      h('span', { class: 'grow spacer' }, ping),
      voiceSlot,
      mute,
      iconButton('menu', 'Room menu', () => openMenu(parts, lookAhead)),
    ],
    lookAhead.offer,
    chat.panel,
    h('div', { class: 'row side-footer' }, room.spectator ? watching : emotes, chat.toggle),
  );
}
