import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { BlockedWords } from '../../server/guard/blocked-words.js';
import { scratchFolder } from '../support/server.js';

function blocking(content) {
  const file = join(scratchFolder(), 'words.txt');
  writeFileSync(file, content);
  return new BlockedWords(file);
}

const LIST = 'ass\nhell\nshit\nslug\ngod\ndumb head\nдурак\nblöd\n笨蛋\n1488\n*troll*\nnoob*\n🖕\n';

test('a word is found through case, spacing, stretching and look-alike letters', () => {
  const words = blocking(LIST);
  const disguises = [
    ...['ass', 'ASS', 'aSs', 'a s s', 'a.s.s', 'a_s-s', 'a   ss', 'a/s/s', 'a\u200Bs\u00ADs', 'aaaassssss'],
    ...[
      '@$$',
      'a55',
      '4ss',
      'ａｓｓ',
      '𝐚𝐬𝐬',
      'аѕѕ',
      'ássͅ',
      'ⓐⓢⓢ',
      'sh!t',
      'sh1t',
      'SHІT',
      's1ug',
      'sIug',
      'he||',
    ],
    ...['ass!', '(ass)', 'ass123', '99ass', 'xX_ass_Xx', 'BigAss', 'AssHat', 'BIGAss', 'ha ass', 'this shit'],
    ...[
      'dumbhead',
      'Dumb-Head',
      'ДУРАК',
      'д у р а к',
      'дyрaк',
      'BLÖD',
      'blo\u0308d',
      '你是笨蛋吗',
      'x1488',
      'hi🖕',
    ],
    ...['supertrolls', 'noobs', "l'ass"],
  ];
  expect(disguises.filter((text) => !words.isIn(text))).toEqual([]);
});

test('innocent names and sentences that contain a word pass', () => {
  const words = blocking(LIST);
  const innocent = [
    ...['Cassandra', 'BASS', 'Assange', 'class act', 'cl4ss', 'Michelle', 'Shelley', 'hello', 'Yamashita'],
    ...['Hellène', 'Éass', 'Goddard', 'good', 'as', 'has seen', 'was sad', "he'll", "it's hit", 'Player 455'],
    ...['sluggish', 'придураки', '214880', 'snoob', 'heil', 'ba\u0301ss', ''],
  ];
  expect(innocent.filter((text) => words.isIn(text))).toEqual([]);
});

test('masking covers the word and nothing else', () => {
  const words = blocking(LIST);
  expect(words.mask('What the H E L L, Michelle? 𝐚𝐬𝐬 asssss!')).toBe(
    'What the *******, Michelle? *** ******!',
  );
  expect(words.mask('ass sits')).toBe('*** sits');
});

test('a listed word that is written with symbols does not block what is left without them', () => {
  const words = blocking('a$$\n');
  expect(['a$$', 'ass', 'a cat'].map((text) => words.isIn(text))).toEqual([true, true, false]);
});

test('without a file nothing is blocked', () => {
  const words = new BlockedWords(undefined);
  expect([words.isIn('ass'), words.mask('ass')]).toEqual([false, 'ass']);
});

test.each([
  ['a byte-order mark and CRLF', '\uFEFFblöd\r\nslug\r\n'],
  ['UTF-16', Buffer.from('\uFEFFblöd\r\nslug', 'utf16le')],
  ['UTF-16, big-endian', Buffer.from('\uFEFFblöd\nslug', 'utf16le').swap16()],
  ['CR alone, blank lines and a comment', '# mild, for a school\r\r  blöd \r\tslug\r\x1a'],
  ["a spreadsheet's quotes and commas", '"blöd",\n"slug",\n,\n'],
])('a file with %s reads as a clean one', (_form, content) => {
  expect(blocking(content).mask('blöd mild slug')).toBe('**** mild ****');
});

test.each([
  ['line 2 is not UTF-8', Buffer.from('slug\nblöd', 'latin1')],
  ['line 1 holds several words', 'slug, snail'],
  ['line 2 is over 64 characters', `slug\n${'ab'.repeat(33)}`],
  ['line 1, "c++", begins or ends with punctuation', 'c++'],
  ['it has 5001 words, and the most is 5000', 'slug\n'.repeat(5001)],
  ['it has no words', '# to do\n'],
  ['the file is larger than 1 MiB', '\n'.repeat(2 ** 20 + 1)],
])('a bad file is refused: %s', (reason, content) => {
  expect(() => blocking(content)).toThrow(`words.txt: ${reason}`);
});

test('a missing file is named', () => {
  expect(() => new BlockedWords('no-such-file')).toThrow('--block-words no-such-file: ENOENT');
});
