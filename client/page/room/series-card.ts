// The cards of a match that a queue made. It runs by itself, so they have no buttons.
import type { Series } from '../../../shared/snake/series.js';
import type { Match } from '../../sdk/index.js';
import { countPresent } from '../ranked/stake.js';
import { deathText } from '../stage/death-text.js';
import { resultText } from '../stage/result-text.js';
import { seriesScore } from '../stage/teams.js';
import type { View } from '../stage/view.js';
import { h, setText } from '../ui/dom.js';
import type { Card } from './card.js';
import { type Situation, steeringHint } from './card-parts.js';
import { roster, rosterIdentity } from './roster.js';

/** What a countdown says under the round's number. */
export function stakesOf(match: Match, { firstTo, mostRounds }: Series, { ownId }: View): string {
  if (match.round === 1) return `First to ${firstTo}`;
  return `${seriesScore(match, ownId)} · ${match.round === mostRounds ? 'last round' : `first to ${firstTo}`}`;
}

export class SeriesCard {
  private readonly status = h('p', { class: 'muted', 'aria-live': 'off' });

  constructor(private readonly card: Card) {}

  showSidelines({ round }: Match, { view, death }: Situation): void {
    this.card.show(['out', round, death], 'banner', () => [
      h('b', {}, ...(death ? deathText(death, view) : ['You’re out of this round'])),
      h('span', { class: 'muted' }, 'Your team-mate can still win it.'),
    ]);
  }

  showBreak(match: Match, series: Series, situation: Situation, seconds: number | undefined): void {
    const { room, view, death } = situation;
    const { phase, round } = match;
    const isOver = phase === 'over';
    const present = countPresent(room);
    const waiting =
      !isOver && present < series.seats
        ? `${present} of ${series.seats} here. It begins when all have come.`
        : 'Waiting for a player to connect…';
    setText(this.status, seconds === undefined ? waiting : `Next round in ${seconds}\u00a0s`);
    const title = series.seats > 2 ? 'Waiting for the others' : 'Waiting for your opponent';
    const identity = ['series', phase, round, rosterIdentity(match, view), death];
    this.card.show(identity, isOver ? 'card panel match is-delayed' : 'card panel stack is-delayed', () => [
      h(
        'div',
        { class: 'summary' },
        isOver && h('p', { class: 'muted eyebrow' }, `Round ${round}`),
        h('h2', {}, ...(isOver ? resultText(match, view) : [title])),
        isOver && death && h('p', { class: 'muted' }, ...deathText(death, view), '.'),
        !isOver && !room.spectator && steeringHint(),
        isOver && roster(match, view, { teams: room.info.teams, showsReadiness: false }),
      ),
      h(
        'div',
        { class: 'stack' },
        isOver && h('b', { class: 'series-score' }, seriesScore(match, view.ownId)),
        this.status,
      ),
    ]);
  }
}
