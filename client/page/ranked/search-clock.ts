import { h, setText } from '../ui/dom.js';
import { every } from '../ui/every.js';
import './search-clock.css';

const REFRESH_MS = 250;

/** The time since `since`, in a ring that a snake runs round. `onTime` gets the whole seconds. */
export function searchClock(
  since: number,
  signal: AbortSignal,
  onTime?: (seconds: number) => void,
): HTMLElement {
  const time = h('b', { role: 'timer', 'aria-label': 'Time spent searching' }, '0:00');
  every(REFRESH_MS, signal, () => {
    const seconds = Math.max(0, Math.floor((Date.now() - since) / 1000));
    setText(time, `${Math.floor(seconds / 60)}:${String(seconds % 60).padStart(2, '0')}`);
    onTime?.(seconds);
  });
  return h('div', { class: 'search-clock' }, time);
}
