import type { Wish } from '../../../shared/snake/messages.js';
import type { Match } from '../../sdk/index.js';
import { modeTitle } from '../modes.js';
import { deathText } from '../stage/death-text.js';
import { hasOwnSideWon, resultText } from '../stage/result-text.js';
import { teamBadge, teamName } from '../stage/teams.js';
import { button } from '../ui/buttons.js';
import { type Child, h, setText } from '../ui/dom.js';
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
import { roster, rosterIdentity } from './roster.js';
import { SeriesCard, stakesOf } from './series-card.js';
import { playSound } from './sounds.js';

function countdownNote(match: Match, { view }: Situation): Child[] {
  const { state, snakes } = view.timeline;
  const team = snakes.get(view.ownId ?? '')?.team;
  const stakes = state.series && stakesOf(match, state.series, view);
  if (team === undefined) return [stakes];
  return [stakes, stakes && h('br'), 'You’re with the', teamBadge(team), teamName(team)];
}

function waitingText({ players }: Match): string {
  if (players.length < 2) return 'Invite a friend or add bots for a real match.';
  const isOneSided = players.every(({ team }) => team !== undefined && team === players[0]?.team);
  return isOneSided ? 'Everyone is on one team, so no one can win.' : 'It starts when everyone is ready.';
}

/** The lobby, the countdown, the round as the dead see it, and the result. */
export class MatchCard {
  private readonly status = h('p', { class: 'muted', 'aria-live': 'off' });
  private readonly feedback = new Feedback();
  private phase: Match['phase'] | undefined;

  private readonly seriesCard: SeriesCard;

  constructor(private readonly card: Card) {
    this.seriesCard = new SeriesCard(card);
  }

  show(match: Match, situation: Situation): void {
    const { room, view } = situation;
    const ticksLeft = match.until === null ? undefined : match.until - view.timeline.state.tick;
    const seconds =
      ticksLeft === undefined ? undefined : Math.max(1, Math.ceil(ticksLeft / room.info.tickRate));
    const isNew = this.phase !== undefined && this.phase !== match.phase;
    if (isNew && match.phase === 'playing') playSound('go');
    if (isNew && match.phase === 'over' && hasOwnSideWon(match, view)) playSound('win');
    this.phase = match.phase;

    const { series } = view.timeline.state;
    if (match.phase === 'countdown')
      showCountdown(this.card, `Round ${match.round}`, seconds ?? 1, ...countdownNote(match, situation));
    else if (match.phase === 'playing') this.showSidelines(match, situation);
    else if (series) this.seriesCard.showBreak(match, series, situation, seconds);
    else this.showBreak(match, situation, seconds, isNew);
  }

  private showSidelines(match: Match, situation: Situation): void {
    const { room, view, death } = situation;
    if (room.spectator || view.isPlaying) {
      this.card.hide();
      return;
    }
    if (room.state.series) {
      this.seriesCard.showSidelines(match, situation);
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
    setText(this.status, seconds === undefined ? waitingText(match) : `Next round in ${seconds} s`);
    const { teams } = room.info;
    const wish = (wish: Wish) => this.feedback.attempt(() => room.ask(wish));
    const pickTeam = room.spectator ? undefined : (team: number) => wish({ team });
    const mayShuffle = !!teams && isHost(room) && !room.spectator;

    const listed = rosterIdentity(match, view);
    const identity = [phase, round, winner, listed, mayStart, mayForce, room.info, death];
    this.card.show(identity, isNew ? 'card panel match is-delayed' : 'card panel match', () => [
      h(
        'div',
        { class: 'summary' },
        isOver && h('p', { class: 'muted eyebrow' }, `Round ${round}`),
        h('h2', {}, ...(isOver ? resultText(match, view) : [modeTitle(room.info.mode)])),
        isOver && death && h('p', { class: 'muted' }, ...deathText(death, view), '.'),
        !isOver && !room.spectator && steeringHint(),
        roster(match, view, { teams, pickTeam, showsReadiness: true }),
      ),
      h(
        'div',
        { class: 'stack' },
        mayStart && nameForm,
        mayStart && startButton(situation, isOver ? 'Rematch' : 'I’m ready'),
        isReady(room) && button('large', () => takeReadyBack(room), 'I’m not ready'),
        this.status,
        buttonRow(
          isOver ? replayLink(room.info.replay) : inviteButton(situation),
          isHost(room) && optionsButton(room, actions.connection, this.feedback),
          mayShuffle && button('', () => wish({ shuffle: true }), 'Shuffle teams'),
          mayForce && button('', () => this.feedback.attempt(() => room.start()), 'Start now'),
        ),
        this.feedback.element,
      ),
    ]);
  }
}
