import { readFileSync, statSync } from 'node:fs';
import { messageOf } from '../../shared/errors.js';

const MOST_BYTES = 1024 * 1024;
const MOST_WORDS = 5000;
const LONGEST_WORD = 64;
/** What a spreadsheet or a typed list leaves around a word. */
const WRAPPING = /^[\s\p{Cf}"'“”‘’,;]+|[\s\p{Cf}"'“”‘’,;.]+$/gu;

export interface ListedWord {
  text: string;
  line: number;
  /** Written with a `*` on that side: it counts within a longer word too. */
  hasOpenStart: boolean;
  hasOpenEnd: boolean;
}

function decode(bytes: Buffer): string {
  const mark = bytes.toString('hex', 0, 2);
  const encoding = mark === 'fffe' ? 'utf-16le' : mark === 'feff' ? 'utf-16be' : 'utf-8';
  const lines = new TextDecoder(encoding).decode(bytes).split(/\r\n?|\n/);
  const bad = lines.findIndex((line) => /[\0\uFFFD]/.test(line));
  if (bad >= 0) throw new Error(`line ${bad + 1} is not UTF-8 text; save the file as UTF-8`);
  // Old Windows tools end a file with Ctrl-Z.
  return lines.join('\n').replaceAll('\x1a', '');
}

function readLine(given: string, line: number): ListedWord[] {
  const trimmed = given.trim().normalize('NFC');
  if (trimmed.startsWith('#')) return [];
  if (trimmed.length > LONGEST_WORD * 4) throw new Error(`line ${line} is too long; give one word a line`);
  const entry = trimmed.replace(WRAPPING, '');
  const text = entry.replace(/^\*+|\*+$/g, '');
  if (/[,;\t]/.test(text)) throw new Error(`line ${line} holds several words; give one word a line`);
  if ([...text].length > LONGEST_WORD) throw new Error(`line ${line} is over ${LONGEST_WORD} characters`);
  return text ? [{ text, line, hasOpenStart: entry.startsWith('*'), hasOpenEnd: entry.endsWith('*') }] : [];
}

/** The words of a file with one a line. Throws the reason if the file is anything else. */
export function readWordList(file: string): ListedWord[] {
  let bytes: Buffer | undefined;
  try {
    bytes = statSync(file).size > MOST_BYTES ? undefined : readFileSync(file);
  } catch (error) {
    throw new Error(`it cannot be read (${messageOf(error)})`);
  }
  if (!bytes) throw new Error('it is over 1 MB');
  const words = decode(bytes)
    .split('\n')
    .flatMap((line, index) => readLine(line, index + 1));
  if (words.length === 0) throw new Error('it has no words');
  if (words.length > MOST_WORDS)
    throw new Error(`it has ${words.length} words, and the most is ${MOST_WORDS}`);
  return words;
}
