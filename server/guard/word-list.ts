import { readTextFile } from '../config/text-file.js';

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

function readLine(given: string, line: number): ListedWord[] {
  if (/[\0\uFFFD]/.test(given)) throw new Error(`line ${line} is not UTF-8 text; save the file as UTF-8`);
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
  const words = readTextFile(file)
    // Old Windows tools end a file with Ctrl-Z.
    .replaceAll('\x1a', '')
    .split('\n')
    .flatMap((line, index) => readLine(line, index + 1));
  if (words.length === 0) throw new Error('it has no words');
  if (words.length > MOST_WORDS)
    throw new Error(`it has ${words.length} words, and the most is ${MOST_WORDS}`);
  return words;
}
