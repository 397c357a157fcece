import { SnakepitError } from '../../sdk/index.js';
import { isKeyHidden } from '../hidden-key.js';
import { type Child, fill, h } from './dom.js';

export const hasCode = (error: unknown, code: SnakepitError['code']): boolean =>
  error instanceof SnakepitError && error.code === code;

/** The room has gone, or has no seat for this player. */
export const isShutOut = (error: unknown): boolean =>
  (['no-such-room', 'room-locked', 'room-full'] as const).some((code) => hasCode(error, code));

/** It may work in a moment. */
export const mayPass = (error: unknown): boolean =>
  (['disconnected', 'unavailable', 'rate-limited'] as const).some((code) => hasCode(error, code));

export const isAboutName = (error: unknown): boolean =>
  hasCode(error, 'bad-request') && /^name: /.test((error as Error).message);

/** An error as a sentence for a player. */
export function explain(error: unknown): string {
  if (hasCode(error, 'disconnected'))
    return 'The server can’t be reached. Check your connection and try again.';
  // The server's words quote what was tried, which may be a slip away from a hidden key.
  if (hasCode(error, 'no-such-room') && isKeyHidden()) return 'There is no room with that key.';
  const text = error instanceof Error ? error.message : String(error);
  const message = text.replace(/^name: (this server)?/, (_, isSentence) =>
    isSentence ? 'This server' : 'A name ',
  );
  return /[.?!]$/.test(message) ? message : `${message}.`;
}

/** The place where an action's failure is told. */
export class Feedback {
  readonly element = h('p', { class: 'feedback', role: 'alert' });
  private isBusy = false;

  show(...children: Child[]): void {
    fill(this.element, ...children);
    this.element.scrollIntoView({ block: 'nearest' });
  }

  /** Runs one action at a time, so that a double click joins once. `remedy` may offer a way out of a failure. */
  async attempt(action: () => Promise<unknown>, remedy?: (error: unknown) => Child): Promise<void> {
    if (this.isBusy) return;
    this.isBusy = true;
    const scope = this.element.parentElement;
    scope?.setAttribute('aria-busy', 'true');
    fill(this.element);
    try {
      await action();
    } catch (error) {
      this.show(h('span', {}, explain(error)), remedy?.(error));
    } finally {
      this.isBusy = false;
      scope?.removeAttribute('aria-busy');
    }
  }
}

/** A form that leaves the checking to the server, whose refusals name the cause. */
export function form(className: string, onSubmit: () => unknown, ...children: Child[]): HTMLFormElement {
  const element = h('form', { class: className, novalidate: true }, ...children);
  element.addEventListener('submit', (event) => {
    event.preventDefault();
    onSubmit();
  });
  return element;
}

export const field = (label: string, control: HTMLElement): HTMLElement =>
  h('label', { class: 'field' }, label, control);
