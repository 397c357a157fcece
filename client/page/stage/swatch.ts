import { svg } from '../ui/dom.js';
import { cssColor, inkOn } from './colors.js';
import { DOT_RADIUS, MARKS, type Mark, type Skin, STROKE_WIDTH } from './patterns.js';

/** Half the distance between the two marks. */
const SPACING = 0.4;

function pathOf(mark: Mark | undefined, x: number): string {
  if (mark !== 'dot') {
    const strokes = mark ? MARKS[mark] : [];
    return strokes
      .map((stroke) => `M${stroke.map(([forward, aside]) => [x + (forward ?? 0), aside])}`)
      .join('');
  }
  // A circle so small that its stroke fills it.
  const radius = DOT_RADIUS - STROKE_WIDTH / 2;
  const half = (across: number): string => `a${radius} ${radius} 0 0 0 ${across} 0`;
  return `M${x - radius} 0${half(2 * radius)}${half(-2 * radius)}`;
}

/** A piece of a snake's body, by which a list shows whose it is. */
export function swatch({ color, pattern: [first, second] }: Skin): SVGElement {
  const picture = svg('-0.9 -0.42 1.8 0.84', 'swatch', pathOf(first, SPACING) + pathOf(second, -SPACING));
  picture.style.background = cssColor(color);
  picture.style.stroke = cssColor(inkOn(color));
  picture.style.strokeWidth = String(STROKE_WIDTH);
  return picture;
}
