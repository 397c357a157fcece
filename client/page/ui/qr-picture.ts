import { h } from './dom.js';
import { icon } from './icons.js';
import './qr-picture.css';

export function qrPicture(link: string): HTMLElement {
  const picture = h('div', { role: 'img', 'aria-label': 'QR code of the link' });
  import('./qr-code.js').then(
    ({ qrCode }) => picture.append(qrCode(link)),
    () => picture.remove(),
  );
  return picture;
}

/** Stands where the code would, while keys are hidden. */
export const hiddenPicture = (): HTMLElement =>
  h(
    'p',
    { class: 'hidden-code muted' },
    icon('hidden'),
    'The key and the QR code are hidden on this screen.',
  );
