// The part of the profile that the server keeps: best life, rating and matches.
import type { Client, PastMatch } from '../../sdk/index.js';
import type { Connection } from '../connection.js';
import { button } from '../ui/buttons.js';
import { type Child, h } from '../ui/dom.js';
import { Feedback } from '../ui/feedback.js';
import { counted, wholeNumber } from '../ui/numbers.js';
import { matchRow } from './match-row.js';
import { ratingChart } from './rating-chart.js';

const game = 'snake';
const CHARTED_MATCHES = 50;
const MATCHES_AT_A_TIME = 5;

const figure = (label: string, value: string, remark: string): HTMLElement =>
  h('p', { class: 'figure' }, h('span', {}, label), h('b', {}, value), h('span', { class: 'muted' }, remark));

/** The rating before the oldest of these matches, and after each. */
function ratingsOver(matches: PastMatch[]): number[] {
  const rated = matches.filter(({ rating }) => rating !== undefined).reverse();
  return rated.flatMap(({ rating = 0, ratingChange = 0 }, index) =>
    index === 0 ? [rating - ratingChange, rating] : rating,
  );
}

function matchList(
  connection: Connection,
  account: string | undefined,
  first: PastMatch[],
  next?: string,
): Child[] {
  if (first.length === 0) return [h('p', { class: 'muted' }, 'None yet. Duels and doubles are listed here.')];
  const waiting = [...first];
  const list = h('ul', { class: 'matches', 'aria-label': 'Recent matches' });
  const feedback = new Feedback();
  const showMore = async (): Promise<void> => {
    if (waiting.length === 0) {
      const page = await connection.account((client) => client.matches({ game, after: next }));
      waiting.push(...page.matches);
      next = page.next;
    }
    list.append(...waiting.splice(0, MATCHES_AT_A_TIME).map((match) => matchRow(match, account)));
    more.hidden = waiting.length === 0 && !next;
  };
  const more = button('quiet', () => feedback.attempt(showMore), 'Show older matches');
  showMore();
  return [list, more, feedback.element];
}

export async function loadRecord(client: Client, connection: Connection): Promise<Child[]> {
  const [best, ranked, rating, { matches, next }] = await Promise.all([
    client.leaderboard({ game, board: 'best', limit: 1 }),
    client.leaderboard({ game, board: 'rating', limit: 1 }),
    client.rating(game),
    client.matches({ game, limit: CHARTED_MATCHES }),
  ]);
  const ratings = ratingsOver(matches);
  const played = counted(rating.matches, 'match', 'matches');
  return [
    h(
      'div',
      { class: 'figures' },
      best.own
        ? figure(
            'Best life',
            wholeNumber(best.own.value),
            `#${wholeNumber(best.own.rank)} of ${wholeNumber(best.total)}`,
          )
        : figure('Best life', '–', 'No score yet'),
      figure(
        'Rating',
        wholeNumber(rating.value),
        ranked.own ? `#${wholeNumber(ranked.own.rank)} · ${played}` : 'No duel yet',
      ),
      ratings.length > 0 && ratingChart(ratings),
    ),
    h('h3', {}, 'Recent matches'),
    ...matchList(connection, client.account?.id, matches, next),
  ];
}
