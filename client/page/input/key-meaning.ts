import type { Direction } from '../../sdk/index.js';

/** By place, so that WASD is the same four keys on every layout. */
const TURNS: Record<string, Direction> = {
  ArrowLeft: 'LEFT',
  ArrowUp: 'UP',
  ArrowRight: 'RIGHT',
  ArrowDown: 'DOWN',
  KeyA: 'LEFT',
  KeyW: 'UP',
  KeyD: 'RIGHT',
  KeyS: 'DOWN',
};

type Press = Pick<KeyboardEvent, 'code' | 'key'>;

export const turnOf = ({ code, key }: Press): Direction | undefined => TURNS[code] ?? TURNS[key];

/** The letter, in lower case, or the digit that is printed on a key. A key that steers has none. */
export function labelOf(press: Press): string | undefined {
  const { code, key } = press;
  if (turnOf(press)) return undefined;
  if (/^[a-z\d]$/i.test(key)) return key.toLowerCase();
  // AZERTY has its digits on Shift. Keyboards for other scripts carry QWERTY's letters beside their own.
  const isOtherScript = /^(?!\p{Script=Latin})[\p{L}\p{M}]\p{M}*$/u.test(key);
  return (isOtherScript ? /^(?:Digit|Key)(.)$/ : /^Digit(.)$/).exec(code)?.[1]?.toLowerCase();
}
