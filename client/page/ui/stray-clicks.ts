import { arrange } from './dom.js';

/** Long enough to see that something has moved. */
const SETTLE_MS = 500;
/** Not every browser counts taps, so two that are this close make a double one. */
const DOUBLE_TAP = { ms: 350, pixels: 24 };

/** A click on a label is repeated on its field, so the two are one control. */
const controlOf = (target: Element): Element =>
  target.closest('label') ?? target.closest('button, a, summary, tr') ?? target;

/** Drops the second half of a double click if the first has put something else under the pointer. */
export function guardDoubleClicks(): void {
  let first: { click: MouseEvent; control: Element } | undefined;
  let isTouch = false;
  const onPress = ({ pointerType }: PointerEvent): void => {
    isTouch = pointerType === 'touch';
  };
  const onClick = (click: MouseEvent): void => {
    // The keyboard's, or a script's.
    if (click.detail === 0) return;
    const control = controlOf(click.target as Element);
    if (first && first.control !== control && isRepeat(click, first.click, isTouch)) {
      click.preventDefault();
      click.stopImmediatePropagation();
    } else first = { click, control };
  };
  addEventListener('pointerdown', onPress, { capture: true });
  addEventListener('click', onClick, { capture: true });
}

function isRepeat(click: MouseEvent, first: MouseEvent, isTouch: boolean): boolean {
  const ms = click.timeStamp - first.timeStamp;
  if (click.detail > 1) return ms < 2 * SETTLE_MS;
  const pixels = Math.hypot(click.x - first.x, click.y - first.y);
  return isTouch && ms < DOUBLE_TAP.ms && pixels < DOUBLE_TAP.pixels;
}

/** As `arrange`, but a row that takes another's place is deaf to the pointer for a moment: a click was meant for the other. */
export function arrangeSteadily(parent: Element, rows: Element[]): void {
  const before = [...parent.children];
  arrange(parent, rows);
  for (const [index, row] of rows.entries()) {
    if ((before[index] ?? row) === row) continue;
    row.animate({ pointerEvents: ['none', 'none'], opacity: [0.5, 1] }, SETTLE_MS);
  }
}
