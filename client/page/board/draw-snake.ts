import type { Direction, Point } from '../../sdk/index.js';
import { mix } from '../stage/colors.js';
import type { Skin } from '../stage/patterns.js';
import type { Brush } from './brush.js';
import { BACKGROUND, FOOD } from './draw-floor.js';
import { drawPattern } from './draw-pattern.js';
import type { Pose } from './pose.js';

const STEPS: Record<Direction, Point> = {
  LEFT: { x: -1, y: 0 },
  UP: { x: 0, y: -1 },
  RIGHT: { x: 1, y: 0 },
  DOWN: { x: 0, y: 1 },
};
const WHITE = 0xffffff;

export interface Look extends Skin {
  facing: Direction;
  /** A white rim sets one snake apart, for eyes that see no colour too. */
  standsOut: boolean;
  /** How far the tongue is out, from 0 to 1. */
  tongue: number;
}

export function drawSnake(brush: Brush, { head, lines, spots }: Pose, look: Look): void {
  const { color, standsOut, tongue } = look;
  const ahead = STEPS[look.facing];
  const rim = standsOut ? WHITE : mix(color, BACKGROUND, 0.45);
  if (tongue > 0) {
    const reach = 0.5 + 0.35 * tongue;
    brush.line([head, { x: head.x + ahead.x * reach, y: head.y + ahead.y * reach }], 0.12, FOOD);
  }
  for (const line of lines) brush.line(line, standsOut ? 0.94 : 0.82, rim);
  brush.color(rim).dot(head, standsOut ? 0.6 : 0.53);
  for (const line of lines) brush.line(line, 0.68, color);
  drawPattern(brush, head, spots, look);
  brush.color(color).dot(head, 0.47);
  drawEyes(brush.color(WHITE), head, ahead, 0.12, 0.2);
  drawEyes(brush.color(BACKGROUND), head, ahead, 0.19, 0.115);
}

function drawEyes(brush: Brush, head: Point, ahead: Point, forward: number, radius: number): void {
  for (const side of [-0.22, 0.22]) {
    brush.dot(head, radius, ahead.x * forward + ahead.y * side, ahead.y * forward + ahead.x * side);
  }
}
