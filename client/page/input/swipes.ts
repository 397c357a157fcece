import type { Direction } from '../../sdk/index.js';
import { directionOf, type Intents } from './intents.js';

const SWIPE_PIXELS = 18;

interface Touch {
  x: number;
  y: number;
  /** It has not turned, and did not land on a card, whose text people touch while they read. */
  isTap?: boolean;
  turned?: Direction;
}

/** A swipe turns as soon as it is long enough, and may turn again without lifting. A tap on the board starts play. */
export function listenToSwipes(area: HTMLElement, intents: Intents): void {
  const touches = new Map<number, Touch>();
  area.addEventListener('pointerdown', ({ pointerId, clientX, clientY, target, button }) => {
    if (button !== 0 || (target as Element).closest('button, a, label, input, .roster')) return;
    touches.set(pointerId, { x: clientX, y: clientY, isTap: !(target as Element).closest('.card, .banner') });
    area.setPointerCapture(pointerId);
  });
  area.addEventListener('pointermove', ({ pointerId, clientX: x, clientY: y }) => {
    const touch = touches.get(pointerId);
    if (!touch || Math.hypot(x - touch.x, y - touch.y) < SWIPE_PIXELS) return;
    const turned = directionOf(x - touch.x, y - touch.y);
    if (turned !== touch.turned) intents.turn(turned);
    touches.set(pointerId, { x, y, turned });
  });
  area.addEventListener('pointerup', ({ pointerId }) => {
    const touch = touches.get(pointerId);
    touches.delete(pointerId);
    if (touch?.isTap) intents.start();
  });
  area.addEventListener('pointercancel', ({ pointerId }) => touches.delete(pointerId));
}
