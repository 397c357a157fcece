import { damaged, REPLAY_FORMAT, ReplayError } from './format.js';

export interface Line {
  /** Counts from 1. */
  number: number;
  text: string;
  /** Undefined if the text is not JSON. */
  value: unknown;
}

export function parseJson(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}

/** A download that went through a Windows shell or editor may have become UTF-16. */
function encodingOf([first, second]: Uint8Array): string {
  if (first === 0xff || (first && second === 0)) return 'utf-16le';
  return first === 0xfe || first === 0 ? 'utf-16be' : 'utf-8';
}

/** Blank lines, a code fence from a chat, and notes that someone added. */
const NO_CONTENT = /^(```|\/\/|$)/;

/** A file's values, one a line, whichever way an editor or a JSON tool has saved them. */
export function* linesOf(bytes: Uint8Array): Generator<Line> {
  let whole = new TextDecoder(encodingOf(bytes)).decode(bytes);
  if (!whole.slice(0, 100_000).includes(`"${REPLAY_FORMAT}"`)) {
    const cause = whole.trim() ? '' : ': it is empty';
    throw new ReplayError('not-a-replay', `This file is not a Snakepit replay${cause}.`);
  }
  // `jq --slurp` makes one list of the values, and `jq .` spreads each object over many lines.
  const list = /^\s*\[/.test(whole) && parseJson(whole);
  if (Array.isArray(list)) whole = list.map((value) => JSON.stringify(value)).join('\n');
  else if (/^\{\r?\n/.test(whole)) whole = whole.replace(/\r?\n(?=[ \t}])/g, '');

  let number = 0;
  for (const [untrimmed] of whole.matchAll(/[^\r\n]*(?:\r\n?|\n|$)/g)) {
    number++;
    // A power cut can leave zeros in place of a file's last bytes.
    const text = untrimmed.trim().replace(/(?<!\0)\0+$/, '');
    if (NO_CONTENT.test(text)) continue;
    let value = parseJson(text);
    if (value === undefined) value = parseJson(text.replace(/,(?=\}?$)/, ''));
    // The writer escapes this character, so here it stands for bytes that could not be decoded.
    if (value !== undefined && text.includes('\ufffd')) throw damaged(`line ${number} is not UTF-8 text`);
    yield { number, text, value };
  }
}
