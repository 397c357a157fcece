import { expect, test } from 'vitest';
import { readStruct } from '../../server/session/struct.js';

test.each([
  ["{ 'CallBackID':'100', 'dir':'90', 'spd':'12.5' }", { CallBackID: '100', dir: '90', spd: '12.5' }],
  ['{"CallBackID": 100, "say": "it\'s \\"so\\""}', { CallBackID: 100, say: 'it\'s "so"' }],
  ["{ 'CallBackID':'100', 'say':'a \"b\", c: d' }", { CallBackID: '100', say: 'a "b", c: d' }],
  ["{ 'CallBackID':'100', 'say':'it\\'s' }", { CallBackID: '100', say: "it's" }],
  [
    "{ 'CallBackID':'100', 'say':'it's the snakes' pit' }",
    { CallBackID: '100', say: "it's the snakes' pit" },
  ],
  ['{ CallBackID : 100.0, at : [ 1,2 ], }', { CallBackID: 100, at: [1, 2] }],
  [{ CallBackID: 100 }, { CallBackID: 100 }],
])('%j is read', (given, payload) => {
  expect(readStruct(given, 32)).toEqual({ id: '100', payload });
});

test.each([
  ["{ 'CallBackID':'100' 'dir':'90' }", /doesn't parse.*1:22/],
  ['', /doesn't parse/],
  ["{ 'callbackid':'100' }", /CallBackID/],
  ["{ 'CallBackID':'' }", /CallBackID.*1 to 64/],
  ["{ 'CallBackID':1, 'x':NaN }", /NaN/],
  ['[1]', /CallBackID/],
  [null, /CallBackID/],
  [`{ 'CallBackID':1, 'x':${'['.repeat(5000)}${']'.repeat(5000)} }`, /nested/],
])('bad struct %# is refused with its reason', (given, reason) => {
  expect(() => readStruct(given, 32)).toThrow(reason);
});

test('__proto__ in a struct is an ordinary field', () => {
  const { payload } = readStruct("{ 'CallBackID':1, '__proto__':{ 'admin':true } }", 32);
  expect(JSON.stringify(payload)).toBe('{"CallBackID":1,"__proto__":{"admin":true}}');
  expect(payload.admin).toBeUndefined();
});
