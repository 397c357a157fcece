import fc from 'fast-check';
import { expect, test } from 'vitest';
import { maskRoomKey, parseRoomKey, randomRoomKey } from '../../shared/room-key.js';

test.each([
  'K0Q1-4X1D',
  'k0q1-4x1d',
  'K0Q14X1D',
  'K0Q1 4X1D',
  'K0Q1–4X1D',
  '  K0Q1-4X1D\r\n',
  'KOQI-4XLD',
  'koqi-4xld',
  'Ｋ０Ｑ１\u00a0４Ｘ１Ｄ\u200b',
  'https://example.com/pit/?room=K0Q1-4X1D',
  'http://localhost:3000/?watch=1&room=k0q1%204x1d#top',
  ' example.com?room=K0Q1%E2%80%934X1D ',
  'example.com?room=%4b0Q1+4X1%EF%BC%A4',
  'https://example.com/?room=K0Q1-4X1D.',
  '(https://example.com/?room=K0Q1-4X1D)!',
  '<https://example.com/?room=K0Q1-4X1D|Snakepit>',
  '[play](https://example.com/?room=K0Q1-4X1D)',
  'https://example.com/?room=K0Q1-4X1D%3E',
  'https://example.com/?spectate=1&amp;room=K0Q1-4X1D',
  'Come to https://example.com/?room=K0Q1-4X1D and play',
  'https://example.com/?room=K0Q1-4X1Dです。',
  '“K0Q1-4X1D”,',
  '||**`K0Q1-4X1D`**||',
  '_K0Q1-4X1D_… 🐍',
])('%j names K0Q1-4X1D, and does not once it is masked', (text) => {
  expect(parseRoomKey(text)).toBe('K0Q1-4X1D');
  const masked = maskRoomKey(text, 'K0Q1-4X1D');
  expect(masked).toContain('••••-••••');
  expect(parseRoomKey(masked)).toBeUndefined();
});

test.each([
  '',
  'K0Q1-4X1',
  'K0Q1-4X1DD',
  'K0Q1-4X1U',
  'https://example.com/',
  '?room=%',
  '?room=K0Q1-4X1DD.',
  '?room=K0Q1-4X1D-2',
  'K0Q1-4X1D or so',
  '__proto__',
])('%j is no key', (text) => {
  expect(parseRoomKey(text)).toBeUndefined();
});

test('new keys read back as themselves, and use the whole alphabet', () => {
  const keys = Array.from({ length: 500 }, randomRoomKey);
  expect(keys.map(parseRoomKey)).toEqual(keys);
  expect(new Set(keys.join('').replaceAll('-', '')).size).toBe(32);
});

test.each([
  ['go to x.org/?room=20ab%2Dcdss&spectate=1, now', 'go to x.org/?room=••••-••••&spectate=1, now'],
  ['2oab cdß or 2.0.A.B.C.D.S.S!', '••••-•••• or ••••-••••!'],
  ['100%20AB-CDSS', '100%••••-••••'],
  ['20AB-CDST is another room, 100% 🐍\n%E2%80', '20AB-CDST is another room, 100% 🐍\n%E2%80'],
  ['', ''],
])('masking 20AB-CDSS in %j leaves all else as it was', (text, masked) => {
  expect(maskRoomKey(text, '20AB-CDSS')).toBe(masked);
});

test('a key is masked in any mix of the spellings that are taken', () => {
  const wide = (character) => String.fromCharCode(character.charCodeAt(0) + 0xfee0);
  const escaped = (text) => Buffer.from(text).toString('hex').replace(/../g, '%$&');
  const spellingOf = (character) => {
    const alike = [character, ...({ 0: 'O', 1: 'IL' }[character] ?? '')];
    const plain = alike.flatMap((each) => [each, each.toLowerCase(), wide(each)]);
    return fc.constantFrom(...plain, ...plain.map(escaped));
  };
  const gap = fc.constantFrom('', '-', ' ', '+', '%20', '\u200b', '—', '\n', '%E2%88%92');
  const pieces = [...'K0Q14X1D'].flatMap((character) => [gap, spellingOf(character)]).slice(1);
  fc.assert(
    fc.property(fc.tuple(...pieces), (spelling) => {
      const link = `see /?room=${spelling.join('')}.`;
      expect(parseRoomKey(link)).toBe('K0Q1-4X1D');
      expect(maskRoomKey(link, 'K0Q1-4X1D')).toBe('see /?room=••••-••••.');
    }),
    { seed: 1, numRuns: 500 },
  );
});
