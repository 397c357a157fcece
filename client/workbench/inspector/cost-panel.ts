import type { FieldBytes, MatchLook, TickCost } from '../../../shared/dev-types.js';
import { formatNumber } from '../../admin/widgets.js';
import { fill, h, setText, svg } from '../../page/ui/dom.js';

const BARS = 60;

const msOf = ({ rulesMs, framesMs = 0 }: TickCost): number => rulesMs + framesMs;
const formatMs = (ms: number): string => `${ms.toFixed(ms < 10 ? 2 : 0)} ms`;

const partsOf = ({ rulesMs, framesMs }: TickCost): string =>
  framesMs === undefined
    ? 'The rules alone, on this machine'
    : `Rules ${formatMs(rulesMs)}, frames ${formatMs(framesMs)}`;

function fieldRow({ name, changed, whole }: FieldBytes, most: number): HTMLElement {
  const row = h(
    'tr',
    {},
    h('th', { scope: 'row' }, h('bdi', {}, name)),
    h('td', { class: 'number' }, formatNumber(changed)),
    h('td', { class: 'number muted' }, formatNumber(whole)),
  );
  row.style.setProperty('--share', `${(100 * changed) / most}%`);
  return row;
}

/** What the tick took, beside those before it, and what each field of the view added to its frame. */
export function costPanel() {
  const [total, parts, sent] = [h('b'), h('p', { class: 'muted' }), h('p', { class: 'muted' })];
  const bars = svg(`0 0 ${BARS} 1`, 'bars', '');
  bars.setAttribute('preserveAspectRatio', 'none');
  const rows = h('tbody');
  const titles = ['Bytes', 'Frame', 'Whole'].map((title, index) =>
    h('th', { class: index > 0 && 'number' }, title),
  );

  function show({ costs, fields, tick, tickRate, isTurnBased }: MatchLook): void {
    const cost = costs.find((each) => each.tick === tick);
    const share = cost && !isTurnBased ? ` of ${Math.round(1000 / tickRate)}` : '';
    setText(total, cost ? formatMs(msOf(cost)) + share : '');
    setText(parts, cost ? partsOf(cost) : 'This tick was not timed.');
    setText(sent, cost?.bytes !== undefined ? `${formatNumber(cost.bytes)} bytes sent in all` : '');
    const longest = Math.max(1, ...costs.map(msOf));
    const path = costs
      .slice(-BARS)
      .toReversed()
      .map((each, age) => `M${BARS - 1 - age} 1v${-msOf(each) / longest}h.7V1z`);
    bars.firstElementChild?.setAttribute('d', path.join(''));
    const most = Math.max(1, ...fields.map(({ changed }) => changed));
    fill(rows, ...fields.map((field) => fieldRow(field, most)));
  }

  const table = h('table', {}, h('thead', {}, h('tr', {}, ...titles)), rows);
  const element = h(
    'section',
    { class: 'panel cost', 'aria-label': 'Time and bytes' },
    h('header', { class: 'row' }, h('h2', {}, 'Time, bytes'), total),
    h('div', { class: 'scrolls', tabindex: 0 }, bars, parts, sent, table),
  );
  return { element, show };
}
