import type { Intents } from './intents.js';
import { labelOf, turnOf } from './key-meaning.js';

/** A replay's scrubber and speed are not among them: its keys must go on working after a click there. */
const FIELDS = ':is(input, select, textarea):not(.transport *)';

const isWithin = (target: EventTarget | null, selector: string): boolean =>
  target instanceof Element && target.closest(selector) !== null;

/** `shortcuts` are by the key's letter or digit. Keys that a field, a dialog or a button needs are left to it. */
export function listenToKeys(
  intents: Intents,
  shortcuts: Record<string, () => void>,
  signal: AbortSignal,
): void {
  const actionOf = (event: KeyboardEvent): (() => void) | undefined => {
    const { key, target } = event;
    const direction = turnOf(event);
    if (direction) return () => intents.turn(direction);
    if (key === 'Enter') return isWithin(target, 'button, a, select') ? undefined : intents.start;
    if (key === ' ') return isWithin(target, 'button') ? undefined : intents.start;
    return shortcuts[labelOf(event) ?? ''];
  };
  const onKey = (event: KeyboardEvent): void => {
    if (event.ctrlKey || event.metaKey || event.altKey || event.defaultPrevented) return;
    if (isWithin(event.target, FIELDS) || document.querySelector('dialog:modal')) return;
    const action = actionOf(event);
    if (!action) return;
    event.preventDefault();
    if (!event.repeat) action();
  };
  addEventListener('keydown', onKey, { signal });
}
