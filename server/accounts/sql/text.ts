// PostgreSQL refuses NUL, and neither database keeps a lone surrogate. So text is stored as JSON writes it, without the
// quotes: ordinary text looks as it is, and all text comes back as it was.
import { SnakepitError } from '../../../shared/errors.js';
import { LIMITS } from '../limits.js';

export const storedText = (text: string): string => JSON.stringify(text).slice(1, -1);
export const plainText = (stored: string): string => JSON.parse(`"${stored}"`);

/** For text that identifies something, and so cannot be cut. */
export function storedLabel(text: string, what: string, most: number = LIMITS.labelChars): string {
  if (typeof text === 'string' && text.length > 0 && text.length <= most) return storedText(text);
  throw new SnakepitError('bad-request', `${what} must be text of 1 to ${most} characters.`);
}

export const storedGame = (game: string): string => storedLabel(game, "A game's name");

const cut = (name: string): string =>
  [...name.slice(0, 2 * LIMITS.nameChars)].slice(0, LIMITS.nameChars).join('');

export const storedName = (name: string): string => storedText(cut(name));

/** Letters that Unicode does not take apart, and the sigma whose lower case depends on its place in the word. */
const PLAIN_LETTERS: Record<string, string> = {
  ø: 'o',
  ł: 'l',
  đ: 'd',
  ħ: 'h',
  æ: 'ae',
  œ: 'oe',
  ß: 'ss',
  ς: 'σ',
};

/** A name without case and accents. Going through upper case joins the two kinds of i. */
export function searchName(name: string): string {
  const folded = cut(name)
    .normalize('NFKD')
    .toUpperCase()
    .toLowerCase()
    .replace(/\p{Mn}/gu, '');
  return storedName(folded.replace(/[øłđħæœßς]/g, (letter) => PLAIN_LETTERS[letter] ?? letter).trim());
}
