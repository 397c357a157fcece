import { expect, test } from 'vitest';
import { blend } from '../../shared/blend.js';
import { recall, remember } from '../../shared/history.js';

/** Blends each pair of ticks half way, in order, as a program that draws them does, and gives the last. */
function halfway(ticks, options = {}) {
  const speeds = new Map();
  return ticks
    .slice(1)
    .map((to, index) => blend([ticks[index - 1], ticks[index], to], 0.5, options, speeds))
    .at(-1);
}
const dots = (...places) => places.map(([x, y]) => ({ dot: { x, y } }));

test('numbers are blended at any depth, and all else waits for its tick', () => {
  const tick = (n) => ({ n, deep: { pair: [n, -n] }, text: `${n}`, flag: n > 1, maybe: n > 1 ? 4 : null });
  expect(halfway([0, 1, 2].map(tick))).toEqual({ ...tick(1.5), text: '1', flag: false, maybe: null });
});

test('a list is matched by id, whatever its order, and ids are not blended', () => {
  const item = (id, x) => ({ id, x });
  const from = [item(1, 0), item(2, 10), item(3, 20)];
  const to = [item(4, 90), item(3, 22), item(1, 2)];
  expect(halfway([{ list: from }, { list: to }]).list).toEqual([item(1, 1), item(2, 10), item(3, 21)]);
  expect(halfway([{ it: item(1, 0) }, { it: item(2, 2) }]).it).toEqual(item(1, 0));
});

test('a list without ids is matched by place, unless an item was taken out', () => {
  const row = (...xs) => ({ row: xs.map((x) => ({ x })) });
  expect(halfway([row(2, 1), row(3, 2), row(4, 3, 3)])).toEqual(row(3.5, 2.5));
  expect(halfway([row(1, 2, 3, 4), row(2, 3, 4), row(3, 4)])).toEqual(row(2, 3, 4));
});

test.each([
  ['a wrap', dots([96, 5], [98, 5], [0, 5]), [98, 5]],
  ['a respawn, on the axis that changed little too', dots([0, 0], [1, 1], [60, 2]), [1, 1]],
  ['a respawn of something that never moved', dots([5, 5], [5, 5], [9, 9]), [5, 5]],
  ['a second respawn in a row', dots([0, 0], [1, 0], [2, 0], [50, 40], [90, 3]), [50, 40]],
])('%s is not blended', (_name, ticks, [x, y]) => {
  expect(halfway(ticks).dot).toEqual({ x, y });
});

test.each([
  ['a bounce', dots([0, 0], [2, 0], [4, 0], [2, 0]), [3, 0]],
  ['a turn onto the other axis', dots([0, 0], [2, 0], [4, 0], [4, 2]), [4, 1]],
  ['a new start after a rest', dots([0, 0], [2, 0], [4, 0], [4, 0], [4, 0], [6, 0]), [5, 0]],
  ['the tick after a wrap', dots([94, 0], [96, 0], [98, 0], [0, 0], [2, 0]), [1, 0]],
  ['a fall', dots([0, 0], [0, 1], [0, 3], [0, 6], [0, 10]), [0, 8]],
])('%s is blended', (_name, ticks, [x, y]) => {
  expect(halfway(ticks).dot).toEqual({ x, y });
});

test('`jump` overrules the guess, both ways', () => {
  expect(halfway(dots([5, 5], [5, 5], [9, 5]), { jump: 4 }).dot.x).toBe(7);
  expect(halfway(dots([0, 0], [5, 0], [10, 0]), { jump: 4 }).dot.x).toBe(5);
});

test('a count stays whole, and so does all that is inside it', () => {
  const tick = (n) => ({ list: [{ id: 'a', x: n, ammo: n }], scores: { a: n } });
  expect(halfway([0, 1, 2].map(tick), { counts: ['ammo', 'scores'] })).toEqual({
    list: [{ id: 'a', x: 1.5, ammo: 1 }],
    scores: { a: 1 },
  });
});

test('a field that changes its kind, or is named __proto__, stays data', () => {
  const from = JSON.parse('{"a":[1],"b":{"x":1},"c":{"x":1},"d":[{"id":1},null],"__proto__":{"n":1}}');
  const to = JSON.parse('{"a":{"0":3},"b":{"x":null},"c":7,"d":[null,{"id":1}],"__proto__":{"n":1}}');
  const result = halfway([from, to]);
  expect(JSON.stringify(result)).toBe(JSON.stringify(from));
  expect(Object.getPrototypeOf(result)).toBe(Object.prototype);
});

test('a history holds 300 ms of copies, and recalls what lies between two ticks', () => {
  const history = [];
  const dot = { x: 0 };
  expect(recall(history, 1)).toBeUndefined();
  for (let tick = 1; tick <= 50; tick++) {
    dot.x = (tick * 2) % 96;
    remember(history, tick, dot, 20);
  }
  expect(history).toHaveLength(9);
  expect([44, 44.25, 47.5, 48.5, 0, 99].map((tick) => recall(history, tick).x)).toEqual([
    88, 88.5, 94, 1, 84, 4,
  ]);
  recall(history, 50).x = -1;
  expect(recall(history, 50).x).toBe(4);
  expect(() => remember(history, 51, dot, undefined)).toThrow('tickRate');
});
