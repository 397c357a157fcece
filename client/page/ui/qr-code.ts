import { encode } from 'uqr';
import { svg } from './dom.js';

export function qrCode(text: string): SVGElement {
  const { size, data } = encode(text, { ecc: 'M', border: 3 });
  const squares = data.flatMap((row, y) => row.map((isDark, x) => (isDark ? `M${x} ${y}h1v1h-1z` : '')));
  return svg(`0 0 ${size} ${size}`, 'qr-code', squares.join(''));
}
