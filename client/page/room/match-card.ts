import type { Match } from '../../sdk/index.js';
import { modeTitle } from '../modes.js';
import { deathText } from '../stage/death-text.js';
import { botMark, ownMark } from '../stage/leaderboard-row.js';
import { resultText } from '../stage/result-text.js';
import { swatch } from '../stage/swatch.js';
import type { View } from '../stage/view.js';
import { button } from '../ui/buttons.js';
import { h, playerName, setText } from '../ui/dom.js';
import { Feedback } from '../ui/feedback.js';
import type { Card } from './card.js';
import {
  buttonRow,
  inviteButton,
  type Situation,
  showCountdown,
  startButton,
  steeringHint,
} from './card-parts.js';
import { isHost, optionsButton } from './host-controls.js';
import { isReady, takeReadyBack } from './readiness.js';
import { replayLink } from './replay-link.js';
import { playSound } from './sounds.js';

const MOST_LISTED = 48;

function roster({ players, round }: Match, view: View): HTMLElement {
  const rows = players
    // Bots are always ready, so people come first.
    .toSorted((a, b) => b.wins - a.wins || Number(!!a.bot) - Number(!!b.bot))
    .slice(0, MOST_LISTED)
    .map(({ id, name, ready, wins, bot }) =>
      h(
        'li',
        { class: 'row' },
        swatch(view.skins.of(id)),
        h(
          'span',
          { class: 'who grow' },
          playerName(view.profiles.get(id)?.name ?? name),
          id === view.ownId && ownMark(),
          bot && botMark(),
        ),
        round > 0 && h('span', { class: 'wins', title: 'Rounds won' }, `★${wins}`),
        h(
          'span',
          { class: ready ? 'readiness is-ready' : 'readiness' },
          ready && '✓ ',
          h('span', {}, ready ? 'Ready' : 'Not ready'),
        ),
      ),
    );
  return h('ul', { class: 'roster', 'aria-label': 'Players' }, ...rows);
}

/** The lobby, the countdown, the round as the dead see it, and the result. */
export class MatchCard {
  private readonly status = h('p', { class: 'muted', 'aria-live': 'off' });
  private readonly feedback = new Feedback();
  private phase: Match['phase'] | undefined;

  constructor(private readonly card: Card) {}

  show(match: Match, situation: Situation): void {
    const { room, view } = situation;
    const ticksLeft = match.until === null ? undefined : match.until - view.timeline.state.tick;
    const seconds =
      ticksLeft === undefined ? undefined : Math.max(1, Math.ceil(ticksLeft / room.info.tickRate));
    const isNew = this.phase !== undefined && this.phase !== match.phase;
    if (isNew && match.phase === 'playing') playSound('go');
    if (isNew && match.phase === 'over' && match.winner === view.ownId) playSound('win');
    this.phase = match.phase;

    if (match.phase === 'countdown') showCountdown(this.card, `Round ${match.round}`, seconds ?? 1);
    else if (match.phase === 'playing') this.showSidelines(match, situation);
    else this.showBreak(match, situation, seconds, isNew);
  }

  private showSidelines(match: Match, situation: Situation): void {
    const { room, view, death } = situation;
    if (room.spectator || view.isPlaying) {
      this.card.hide();
      return;
    }
    const isIn = isReady(room);
    this.card.show(['out', match.round, death, isIn], 'banner', () => [
      h('b', {}, ...(death ? deathText(death, view) : [`Round ${match.round} is under way`])),
      isIn && h('span', { class: 'muted' }, 'You’re in the next round.'),
      isIn
        ? button('tool', () => takeReadyBack(room), 'Sit it out')
        : button('primary tool', situation.start, 'Play the next round'),
    ]);
  }

  private showBreak(match: Match, situation: Situation, seconds: number | undefined, isNew: boolean): void {
    const { room, view, actions, death, nameForm } = situation;
    const { phase, players, winner, round } = match;
    const isOver = phase === 'over';
    const mayStart = !room.spectator && !isReady(room);
    const mayForce = isHost(room) && !mayStart && players.some(({ ready }) => ready);
    const waitingFor =
      players.length < 2
        ? 'Invite a friend or add bots for a real match.'
        : 'It starts when everyone is ready.';
    setText(this.status, seconds === undefined ? waitingFor : `Next round in ${seconds} s`);

    const listed = players.slice(0, MOST_LISTED).map((player) => [player, view.profiles.get(player.id)]);
    const identity = [phase, round, winner, listed, mayStart, mayForce, room.info, death];
    this.card.show(identity, isNew ? 'card panel match is-delayed' : 'card panel match', () => [
      h(
        'div',
        { class: 'summary' },
        isOver && h('p', { class: 'muted eyebrow' }, `Round ${round}`),
        h('h2', {}, ...(isOver ? resultText(match, view) : [modeTitle(room.info.mode)])),
        isOver && death && h('p', { class: 'muted' }, ...deathText(death, view), '.'),
        !isOver && !room.spectator && steeringHint(),
        roster(match, view),
      ),
      h(
        'div',
        { class: 'stack' },
        mayStart && nameForm,
        mayStart && startButton(situation, isOver ? 'Rematch' : 'I’m ready'),
        isReady(room) && button('large', () => takeReadyBack(room), 'I’m not ready'),
        this.status,
        buttonRow(
          isOver ? replayLink(room) : inviteButton(situation),
          isHost(room) && optionsButton(room, actions.connection, this.feedback),
          mayForce && button('', () => this.feedback.attempt(() => room.start()), 'Start now'),
        ),
        this.feedback.element,
      ),
    ]);
  }
}
