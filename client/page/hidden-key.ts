import { MASKED_KEY, maskRoomKey } from '../../shared/room-key.js';
import { keptRooms } from './kept-rooms.js';
import { saved } from './storage.js';
import { h } from './ui/dom.js';
import { TextMask } from './ui/text-mask.js';

const changes = new EventTarget();
/** The keys of the rooms that this tab has been in, and of those that this browser made. */
const secrets = new Set<string>();
/** A key may turn up in any text that people write, such as a chat line or a name, so the whole page is watched. */
const mask = new TextMask((text) => [...secrets].reduce((masked, key) => maskRoomKey(masked, key), text));

/** For a screen that others see: the page then shows no room's key, link or QR code. */
export const isKeyHidden = (): boolean => saved.hideKey.get() === 'true';

export const shownKey = (key: string): string => (isKeyHidden() ? MASKED_KEY : key);

export function onKeyHiding(listener: () => void, signal: AbortSignal): void {
  changes.addEventListener('change', listener, { signal });
}

/** From now on, this key is masked wherever it turns up while keys are hidden. */
export function keepSecret(key: string): void {
  if (secrets.has(key)) return;
  secrets.add(key);
  if (isKeyHidden()) mask.turn(true);
}

function applySetting(): void {
  for (const { key } of keptRooms()) if (key) secrets.add(key);
  document.body.classList.toggle('hides-keys', isKeyHidden());
  mask.turn(isKeyHidden());
  changes.dispatchEvent(new Event('change'));
}

/** Applies the setting now, and when another tab changes it. */
export function followKeyHiding(): void {
  applySetting();
  addEventListener('storage', ({ key }) => key === saved.hideKey.key && applySetting());
}

export function hideKeyField(): HTMLElement {
  const input = h('input', { type: 'checkbox', checked: isKeyHidden() });
  input.addEventListener('change', () => {
    saved.hideKey.set(String(input.checked));
    applySetting();
  });
  return h('label', { class: 'check' }, input, 'Hide the key on this screen');
}
