import { h, svg } from '../ui/dom.js';
import { wholeNumber } from '../ui/numbers.js';

const WIDTH = 300;
const HEIGHT = 60;

/** A line through two or more ratings, oldest first. */
export function ratingChart(ratings: number[]): HTMLElement {
  const [low, high] = [Math.min(...ratings), Math.max(...ratings)];
  const points = ratings.map((rating, index) => [
    ((index / (ratings.length - 1)) * WIDTH).toFixed(1),
    (high === low ? HEIGHT / 2 : ((high - rating) / (high - low)) * HEIGHT).toFixed(1),
  ]);
  const line = `M${points.join('L')}`;
  const layer = (className: string, path: string): SVGElement => {
    const picture = svg(`0 0 ${WIDTH} ${HEIGHT}`, className, path);
    picture.setAttribute('preserveAspectRatio', 'none');
    return picture;
  };
  const [first, last] = [ratings[0], ratings.at(-1)].map((rating) => wholeNumber(rating ?? 0));
  return h(
    'div',
    { class: 'rating-chart', role: 'img', 'aria-label': `Your rating went from ${first} to ${last}` },
    h('div', { class: 'scale' }, h('span', {}, wholeNumber(high)), h('span', {}, wholeNumber(low))),
    h(
      'div',
      { class: 'plot' },
      layer('area', `${line}V${HEIGHT + 6}H0z`),
      layer('line', line),
      layer('dot', `M${points.at(-1)}h0`),
    ),
  );
}
