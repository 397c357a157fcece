import { saved } from './storage.js';
import { h } from './ui/dom.js';

const changes = new EventTarget();

/** For a screen that others see: the page then shows no room's key, link or QR code. */
export const isKeyHidden = (): boolean => saved.hideKey.get() === 'true';

export const shownKey = (key: string): string => (isKeyHidden() ? '••••-••••' : key);

export function onKeyHiding(listener: () => void, signal: AbortSignal): void {
  changes.addEventListener('change', listener, { signal });
}

export function hideKeyField(): HTMLElement {
  const input = h('input', { type: 'checkbox', checked: isKeyHidden() });
  input.addEventListener('change', () => {
    saved.hideKey.set(String(input.checked));
    changes.dispatchEvent(new Event('change'));
  });
  return h('label', { class: 'check' }, input, 'Hide the key on this screen');
}
