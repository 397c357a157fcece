import { type Child, fill, h } from '../ui/dom.js';

/** What floats over the board between lives and between rounds. */
export class Card {
  readonly element = h('div', { class: 'card-holder', 'aria-live': 'polite' });
  private shown = '';

  /** Builds anew only when `identity` changes, so that a tick doesn't take a button from under a finger. */
  show(identity: unknown[], className: string, build: () => Child[]): void {
    const next = JSON.stringify(identity);
    if (next === this.shown) return;
    this.shown = next;
    const focused = document.activeElement;
    const wasHere = this.element.contains(focused);
    // A key that was meant for play must not press a button that was left with the focus.
    const isOnButton = !!focused?.closest('.side, .toolbar > button') && !focused.closest('.chat');
    const takesFocus = wasHere || focused === document.body || isOnButton;
    fill(this.element, h('div', { class: className }, ...build()));
    if (!takesFocus) return;
    const controls = [...this.element.querySelectorAll<HTMLElement>('input, a, button')];
    const same = wasHere && controls.find(({ textContent }) => textContent === focused?.textContent);
    (same || controls.find((control) => control.matches('.primary')))?.focus({ preventScroll: true });
  }

  hide(): void {
    if (this.shown) fill(this.element);
    this.shown = '';
  }
}
