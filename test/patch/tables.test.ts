// A list of flat objects of one kind is kept as a table, for as long as its items fit one.
import { expect, test } from 'vitest';
import { BitWriter } from '../../shared/patch/bit-writer.js';
import { capture } from '../../shared/patch/capture.js';
import { decodePatches } from '../../shared/patch/decoder.js';
import { Differ } from '../../shared/patch/differ.js';
import { createPatchEncoder } from '../../shared/patch/encoder.js';
import { Container } from '../../shared/patch/shadow.js';
import { USES_BEFORE_COMPILING } from '../../shared/patch/shapes.js';
import { difference } from './difference.js';
import { chance, randomValue } from './random-views.js';

const SEEDS = Number(process.env.PATCH_SEEDS ?? 24);

class Thing {}

/** Items of a kind that no other test has, so that its loops are not compiled yet. */
function kindOf(random, name) {
  const hasIds = random.below(3) > 0;
  const extras = Array.from({ length: random.pick([0, 0, 9]) }, (_, at) => [`extra${at}`, at]);
  const prototype = random.pick([Object.prototype, Thing.prototype]);
  const newId = () => random.pick([random.below(500), random.below(500), `id${random.below(50)}`, 0.5]);
  return () =>
    Object.assign(Object.create(prototype), {
      ...(hasIds && { id: newId() }),
      x: random.next() * 100,
      y: random.below(3),
      [name]: random.pick([0, null, 'a', true]),
      ...Object.fromEntries(extras),
    });
}

function change(random, items, make) {
  for (const item of items) {
    if (!item) continue;
    if (item.y === 1 && Number.isFinite(item.x)) item.x += random.pick([0.37, 0.37, 0.001, 3]);
    if (random.below(30) === 0) item[random.pick(Object.keys(item))] = randomValue(random, 0);
  }
  const at = random.below(items.length + 1);
  const seldom = [
    () => items.splice(0),
    () => items.splice(at, 0, null),
    () => items.splice(at, 0, { ...make(), y: { deep: 1 } }),
    () => items.push(...Array.from({ length: 60 }, make)),
    () => items.splice(4),
    () => random.shuffle(items),
    () => items.splice(at, 0, random.pick(items)),
  ];
  const often = [
    () => {},
    () => items.splice(at, 1),
    () => items.splice(at, 0, make(), make()),
    () => items.splice(0, 1, make()),
    () => items.splice(at, 1, { ...items[at] }),
  ];
  random.pick(random.below(5) ? often : seldom)();
}

/** Makes the items that don't fit a table go again, so that the list moves in and out of one. */
function tidy(items, make) {
  const isPlain = (value) => value === null || ['number', 'string', 'boolean'].includes(typeof value);
  for (const [index, item] of items.entries())
    if (!item || Object.keys(item).length < 3 || !Object.values(item).every(isPlain)) items[index] = make();
}

test.each([undefined, 1 / 32])(
  'changing lists decode to their JSON, with precision %s',
  { tags: 'long' },
  (precision) => {
    for (let seed = 1; seed <= SEEDS; seed++) {
      const random = chance(seed);
      const make = kindOf(random, `kind ${seed} ${precision}`);
      const items = Array.from({ length: 8 }, make);
      const warmUp = seed % 2 ? Array.from({ length: USES_BEFORE_COMPILING }, make) : [];
      const commonAt = (tick) => ({ tick, items, ...(tick < 3 && { warmUp }) });
      const ownView = () => ({
        teams: [{ near: items.filter((item) => !(Number.isFinite(item?.x) && item.x > 70)) }],
      });
      const encoder = createPatchEncoder(precision);
      const members = [];
      for (let tick = 1; tick <= 80; tick++) {
        if (tick % 25 === 1) {
          const [common, own] = [commonAt(tick - 1), ownView()];
          const decode = decodePatches(JSON.parse(JSON.stringify({ ...common, ...own })));
          members.push({ stream: encoder.open(common, own), decode });
        }
        change(random, items, make);
        if (random.below(4)) tidy(items, make);
        encoder.advance(commonAt(tick));
        for (const { stream, decode } of members) {
          const own = ownView();
          const wanted = JSON.parse(JSON.stringify({ ...commonAt(tick), ...own }));
          const found = difference(decode(stream.next(own)), wanted, (precision ?? 0) / 2);
          expect(found, `seed ${seed}, tick ${tick}`).toBeUndefined();
        }
      }
    }
  },
);

/** Gives a function that diffs the next list, and returns its table. */
function tableOf(first) {
  const differ = new Differ(0);
  const holder = new Container(undefined, [capture(first, 1)], {});
  return (items) => {
    differ.update(new BitWriter(), holder, 0, items, 1);
    return holder.values[0].table;
  };
}

const itemsFrom = (first, length) => Array.from({ length }, (_, at) => ({ id: first + at, x: 1 }));

test('a table uses the rows of items that have gone again', () => {
  const next = tableOf(itemsFrom(0, 10));
  const table = next(itemsFrom(0, 10));
  for (let first = 1; first < 100; first++) expect(next(itemsFrom(first, 10))).toBe(table);
  expect(table.numbers).toHaveLength(11 * 2);
});

test("a new list is modelled on the first item of the table before it, whichever that item's row is", () => {
  const encoder = createPatchEncoder();
  const stream = encoder.open({ lists: [] }, undefined);
  const decode = decodePatches({ lists: [] });
  const items = itemsFrom(1000, 9);
  const lists = [items];
  for (const change of [
    () => {},
    () => items.push({ id: 1009, x: 1 }),
    () => items.reverse(),
    () => lists.push(itemsFrom(1010, 2)),
  ]) {
    change();
    encoder.advance({ lists });
    expect(decode(stream.next(undefined))).toEqual({ lists });
  }
});

test('a table shrinks with its list', () => {
  const next = tableOf(itemsFrom(0, 1000));
  expect(next(itemsFrom(0, 1000)).numbers).toHaveLength(1000 * 2);
  expect(next(itemsFrom(0, 10)).numbers).toHaveLength(10 * 2);
});

test.each([
  ['by a number', (at) => ({ id: at, text: `item number ${at}` })],
  ['by a text', (at) => ({ id: `id${at}`, text: `item number ${at}` })],
  ['as the same object', (at) => ({ text: `item number ${at}` })],
])('an item that moves in its list is known %s, and not sent again', (_how, make) => {
  const items = Array.from({ length: 30 }, (_, at) => make(at));
  const encoder = createPatchEncoder();
  const stream = encoder.open({}, { items });
  const random = chance(1);
  for (const move of [
    () => {},
    () => items.splice(3, 2),
    () => items.push(items.shift()),
    () => random.shuffle(items),
  ]) {
    move();
    encoder.advance({});
    expect(stream.next({ items })).not.toContain('.');
  }
});
