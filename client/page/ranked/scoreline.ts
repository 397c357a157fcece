import type { SeriesPlayer } from '../../../shared/snake/series.js';
import type { PastMatch } from '../../sdk/index.js';
import { h, playerName } from '../ui/dom.js';
import { signed, wholeNumber } from '../ui/numbers.js';
import type { Outcome } from './outcome.js';

function ratingOf({ account, rating }: SeriesPlayer, past: PastMatch | undefined): HTMLElement | false {
  const after = past?.players.find((player) => player.account === account);
  const change = after?.ratingChange;
  return (
    rating !== undefined &&
    h(
      'span',
      { class: 'rating' },
      h('span', { class: 'visually-hidden' }, 'Rating '),
      wholeNumber(after?.rating ?? rating),
      change !== undefined && ' ',
      change !== undefined && h('b', { class: 'change', 'data-sign': Math.sign(change) }, signed(change)),
    )
  );
}

/** The sides, the player's own first, with their rounds and ratings. `past` has the ratings after the match. */
export function scoreline({ result, playerId }: Outcome, past?: PastMatch): HTMLElement[] {
  const row = (player: SeriesPlayer): HTMLElement =>
    h(
      'li',
      { class: 'row' },
      h(
        'span',
        { class: 'who grow' },
        playerName(player.name),
        player.id === playerId && h('span', { class: 'mark own' }, 'you'),
        player.bot && h('span', { class: 'mark' }, 'bot'),
        player.left && h('span', { class: 'mark' }, 'left'),
      ),
      result.queue === 'duel' && ratingOf(player, past),
    );
  const isOwn = ({ players }: { players: SeriesPlayer[] }): number =>
    Number(players.some(({ id }) => id === playerId));
  return result.sides
    .toSorted((a, b) => isOwn(b) - isOwn(a))
    .map((side) =>
      h(
        'div',
        { class: result.sides.indexOf(side) === result.winner ? 'result-side is-winner' : 'result-side' },
        h(
          'b',
          { class: 'rounds' },
          String(side.wins),
          h('span', { class: 'visually-hidden' }, ' rounds won'),
        ),
        h('ul', { class: 'grow' }, ...side.players.map(row)),
      ),
    );
}
