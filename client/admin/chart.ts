import { h, setText, svg } from '../page/ui/dom.js';

/** The time axis grows by these steps, in seconds, so that a new server's chart is not all but empty. */
const SPANS = [60, 120, 300];

/** The least of 1, 2, 5, 10, 20… (or a tenth of these, and so on) that holds `value`. */
function roundUp(value: number): number {
  const power = 10 ** Math.floor(Math.log10(value));
  return power * ([1, 2, 5].find((step) => step * power >= value) ?? 10);
}

/** Lines over time. It shows their newest values, or those under the pointer. The first line is filled. */
export function chart(title: string, names: string[], format: (value: number) => string, leastTop: number) {
  const area = svg('0 0 100 100', 'area', '');
  const lines = names.map((_, index) => svg('0 0 100 100', `line series-${index}`, ''));
  for (const picture of [area, ...lines]) picture.setAttribute('preserveAspectRatio', 'none');
  const values = names.map(() => h('b'));
  const readings = names.map((name, index) =>
    h('span', { class: `series-${index}` }, values[index], ` ${name}`),
  );
  const [top, from, to] = [h('span', { class: 'top-value' }), h('span'), h('span')];
  const cursor = h('div', { class: 'cursor', hidden: true });
  const plot = h('div', { class: 'plot' }, area, ...lines.toReversed(), cursor, top);
  let shown = { series: [] as number[][], step: 1, span: 1 };
  /** From the right edge, as a share of the width. */
  let pointed: number | undefined;

  function showReadings(): void {
    const { series, step, span } = shown;
    const age = Math.min(Math.round(((pointed ?? 0) * span) / step), (series[0]?.length ?? 1) - 1);
    values.forEach((value, index) => {
      setText(value, format(series[index]?.at(-1 - age) ?? 0));
    });
    setText(to, age > 0 ? `${age * step} s ago` : 'now');
    cursor.hidden = pointed === undefined;
    cursor.style.right = `${(100 * age * step) / span}%`;
  }

  function show(series: number[][], step: number): void {
    const seconds = (series[0]?.length ?? 0) * step;
    const span = SPANS.find((candidate) => candidate >= seconds) ?? seconds;
    const highest = roundUp(Math.max(leastTop, ...series.flat()));
    const xOf = (age: number): number => 100 - (100 * age * step) / span;
    series.forEach((points, index) => {
      const path = points.toReversed().map((value, age) => `${xOf(age)},${100 - (100 * value) / highest}`);
      if (path.length === 0) return;
      lines[index]?.firstElementChild?.setAttribute('d', `M${path.join('L')}`);
      if (index === 0) area.firstElementChild?.setAttribute('d', `M100,100L${path.join('L')}V100Z`);
    });
    setText(top, format(highest));
    setText(from, `${span / 60} min ago`);
    shown = { series, step, span };
    showReadings();
  }

  plot.addEventListener('pointermove', ({ clientX }) => {
    const { right, width } = plot.getBoundingClientRect();
    pointed = Math.max(0, (right - clientX) / width);
    showReadings();
  });
  plot.addEventListener('pointerleave', () => {
    pointed = undefined;
    showReadings();
  });

  const caption = h('figcaption', {}, h('h2', {}, title), h('p', { class: 'readings' }, ...readings));
  const element = h(
    'figure',
    { class: 'panel chart', 'aria-label': title },
    caption,
    plot,
    h('p', { class: 'axis' }, from, to),
  );
  return { element, show };
}
