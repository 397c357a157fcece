import { expect, test } from 'vitest';
import { labelOf, turnOf } from '../../client/page/input/key-meaning.js';

test.each([
  ['QWERTY', 'KeyM', 'm', 'm'],
  ['QWERTY with Caps Lock', 'KeyM', 'M', 'm'],
  ['AZERTY', 'Semicolon', 'm', 'm'],
  ['AZERTY', 'KeyM', ',', undefined],
  ['AZERTY', 'Digit2', 'é', '2'],
  ['Dvorak', 'Period', 'v', 'v'],
  ['Dvorak', 'KeyV', 'k', 'k'],
  ['BÉPO', 'KeyV', '.', undefined],
  ['BÉPO', 'KeyT', 'è', undefined],
  ['Russian', 'KeyM', 'ь', 'm'],
  ['Thai', 'KeyT', 'ะ', 't'],
  ['a number pad', 'Numpad3', '3', '3'],
])('on %s the key at %s, which types %s, is the shortcut %s', (_layout, code, key, label) => {
  expect(labelOf({ code, key })).toBe(label);
});

test.each([
  ['AZERTY', 'KeyW', 'z', 'UP'],
  ['AZERTY', 'KeyA', 'q', 'LEFT'],
  ['Neo', 'KeyW', 'v', 'UP'],
])('on %s the key at %s, which types %s, steers %s and does nothing else', (_layout, code, key, turn) => {
  expect([turnOf({ code, key }), labelOf({ code, key })]).toEqual([turn, undefined]);
});
