import type { SeriesDetails } from '../../../shared/snake/series.js';
import type { PastMatch } from '../../sdk/index.js';
import { linkTo } from '../address.js';
import { queueTitle } from '../queues.js';
import { type Child, h, playerName } from '../ui/dom.js';
import { icon } from '../ui/icons.js';
import { signed } from '../ui/numbers.js';

const UNITS = [
  ['day', 86_400_000],
  ['hour', 3_600_000],
  ['minute', 60_000],
] as const;

function ago(time: number): string {
  const ms = Date.now() - time;
  const [unit, length] = UNITS.find(([, length]) => ms >= length) ?? [];
  if (!unit) return 'just now';
  return new Intl.RelativeTimeFormat('en', { numeric: 'auto' }).format(-Math.floor(ms / length), unit);
}

function outcomeOf({ place, details }: PastMatch): 'Won' | 'Lost' | 'Draw' {
  if (place > 1) return 'Lost';
  return (details as SeriesDetails | undefined)?.draw ? 'Draw' : 'Won';
}

/** Such as "Duel 2–1", the player's own rounds first. */
function scoreOf({ place, details }: PastMatch): string | undefined {
  if (!details) return undefined;
  const { queue, reason, wins } = details as SeriesDetails;
  const score = reason === 'forfeit' ? 'by forfeit' : (place === 1 ? wins : wins.toReversed()).join('–');
  return `${queueTitle(queue, false)} ${score}`;
}

function opponentsOf({ players }: PastMatch, account: string | undefined): Child[] {
  const own = players.find((player) => player.account === account);
  return players
    .filter((player) => player !== own && (player.team === undefined || player.team !== own?.team))
    .flatMap(({ name }, index) => [index > 0 && ', ', playerName(name ?? 'a deleted player')]);
}

export function matchRow(match: PastMatch, account: string | undefined): HTMLElement {
  const { ratingChange, replay, endedAt } = match;
  const outcome = outcomeOf(match);
  const facts = [scoreOf(match), ratingChange === undefined && 'unrated', ago(endedAt)].filter(Boolean);
  return h(
    'li',
    { class: 'row' },
    h('b', { class: 'outcome', 'data-outcome': outcome }, outcome),
    h(
      'div',
      { class: 'grow' },
      h('p', { class: 'opponents' }, h('span', { class: 'muted' }, 'vs '), ...opponentsOf(match, account)),
      h('p', { class: 'muted' }, facts.join(' · ')),
    ),
    ratingChange !== undefined &&
      h('b', { class: 'change', 'data-sign': Math.sign(ratingChange) }, signed(ratingChange)),
    !!replay &&
      h(
        'a',
        { class: 'button tool', href: linkTo({ replay }), target: '_blank', title: 'Watch replay' },
        icon('play'),
        h('span', { class: 'label' }, 'Replay'),
      ),
  );
}
