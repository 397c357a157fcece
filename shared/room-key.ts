const ALPHABET = '0123456789ABCDEFGHJKMNPQRSTVWXYZ';
const LONGEST_LINK = 2048;
export const MASKED_KEY = '••••-••••';

const GAP = '[\\s\\p{Pd}\\p{Cf}\\u2212]*';
/** Quotes, brackets, a full stop, an emoji: whatever a sentence or a chat program leaves around a key. */
const WRAPPER = '[^\\p{L}\\p{N}]*';
const KEY = `[${ALPHABET}](?:${GAP}[${ALPHABET}]){7}`;
const KEY_ALONE = new RegExp(`^${WRAPPER}(${KEY})${WRAPPER}$`, 'u');
/** The rest of a sentence may follow a link. */
const KEY_IN_LINK = new RegExp(`^${GAP}(${KEY})(?!-?[0-9A-Z])`, 'u');

const CHARACTER = /./gsu;
const CHARACTER_IN_LINK = /%[0-7][\da-f]|%[c-f][\da-f](?:%[89ab][\da-f])+|./gisu;

const withDash = (characters: string): string => `${characters.slice(0, 4)}-${characters.slice(4)}`;

export function randomRoomKey(): string {
  const bytes = crypto.getRandomValues(new Uint8Array(8));
  return withDash(Array.from(bytes, (byte) => ALPHABET[byte % 32]).join(''));
}

/** Capitals, with the letters that look like digits as those digits. */
const fold = (text: string): string =>
  text.normalize('NFKC').toUpperCase().replace(/O/g, '0').replace(/[IL]/g, '1');

const lettersAndDigits = (folded: string): string => folded.replace(/[^0-9A-Z]/g, '');

const decodeQuery = (value: string): string => new URLSearchParams(`_=${value}`).get('_') ?? '';

/** The key that someone typed or pasted, as `K7QM-4XWD`; undefined if the text holds none. */
export function parseRoomKey(text: string): string | undefined {
  if (text.length > LONGEST_LINK) return undefined;
  const query = /[?&](?:amp;)?room=([^&#]*)/i.exec(text)?.[1];
  const found = query === undefined ? KEY_ALONE.exec(fold(text)) : KEY_IN_LINK.exec(fold(decodeQuery(query)));
  return found?.[1] && withDash(lettersAndDigits(found[1]));
}

/** Masks each run of `pieces` that spells `wanted`, whatever signs lie between its letters and digits. */
function maskRuns(pieces: string[], wanted: string): string {
  let spelled = '';
  /** For each character of `spelled`, the index of its piece. */
  const origins: number[] = [];
  for (const [index, piece] of pieces.entries()) {
    spelled += lettersAndDigits(fold(piece.startsWith('%') ? decodeQuery(piece) : piece));
    while (origins.length < spelled.length) origins.push(index);
  }
  for (let at = spelled.indexOf(wanted); at >= 0; at = spelled.indexOf(wanted, at + wanted.length)) {
    const [first = 0, last = 0] = [origins[at], origins[at + wanted.length - 1]];
    pieces.fill('', first, last + 1)[first] = MASKED_KEY;
  }
  return pieces.join('');
}

/** `text` with dots in place of `key`, in every spelling that `parseRoomKey` takes. */
export function maskRoomKey(text: string, key: string): string {
  const wanted = lettersAndDigits(fold(key));
  if (!wanted) return text;
  // `%20` is a space in a link, and elsewhere a sign before two digits, so the text is read both ways.
  const asLink = maskRuns(text.match(CHARACTER_IN_LINK) ?? [], wanted);
  return asLink.includes('%') ? maskRuns(asLink.match(CHARACTER) ?? [], wanted) : asLink;
}
