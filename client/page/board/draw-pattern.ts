import type { Point } from '../../sdk/index.js';
import { inkOn } from '../stage/colors.js';
import { DOT_RADIUS, MARKS, type Skin, STROKE_WIDTH } from '../stage/patterns.js';
import type { Brush } from './brush.js';

/** Undefined for neighbours on the two sides of a wrapping edge. */
function stepBetween(from: Point | undefined, to: Point | undefined): Point | undefined {
  if (!from || !to) return undefined;
  const length = Math.hypot(to.x - from.x, to.y - from.y);
  return length > 0 && length < 1.5
    ? { x: (to.x - from.x) / length, y: (to.y - from.y) / length }
    : undefined;
}

/** Draws a mark on each of a body's spots, turned toward the head. */
export function drawPattern(brush: Brush, head: Point, spots: Point[], { color, pattern }: Skin): void {
  const ink = inkOn(color);
  const lines: Point[][] = [];
  brush.color(ink);
  for (const [index, spot] of spots.entries()) {
    const mark = pattern[index % 2];
    if (!mark || !brush.camera.sees(spot, 1)) continue;
    if (mark === 'dot') {
      brush.dot(spot, DOT_RADIUS);
      continue;
    }
    const ahead = stepBetween(spot, spots[index - 1] ?? head) ?? stepBetween(spots[index + 1], spot);
    if (!ahead) continue;
    const place = ([forward = 0, aside = 0]: number[]): Point => ({
      x: spot.x + ahead.x * forward - ahead.y * aside,
      y: spot.y + ahead.y * forward + ahead.x * aside,
    });
    for (const stroke of MARKS[mark]) lines.push(stroke.map(place));
  }
  if (lines.length > 0) brush.strokes(lines, STROKE_WIDTH, ink);
}
