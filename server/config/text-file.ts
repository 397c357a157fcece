import { readFileSync, statSync } from 'node:fs';

const MOST_BYTES = 2 ** 20;

function encodingOf([first, second]: Buffer): string {
  // Windows PowerShell's `>` writes UTF-16. Without a mark, its first character has a zero byte.
  if ((first === 0xff && second === 0xfe) || (first && second === 0)) return 'utf-16le';
  return (first === 0xfe && second === 0xff) || (first === 0 && second) ? 'utf-16be' : 'utf-8';
}

/** A small file of settings, in UTF-8 or UTF-16. Every kind of line end becomes `\n`, and a bad byte U+FFFD. */
export function readTextFile(path: string): string {
  if (statSync(path).size > MOST_BYTES) throw new Error('the file is larger than 1 MiB');
  const bytes = readFileSync(path);
  return new TextDecoder(encodingOf(bytes)).decode(bytes).replace(/\r+\n|\r/g, '\n');
}
