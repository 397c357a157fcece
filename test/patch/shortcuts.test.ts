// The encoder takes shortcuts for objects that it meets often.
import { expect, test } from 'vitest';
import { decodePatches } from '../../shared/patch/decoder.js';
import { createPatchEncoder } from '../../shared/patch/encoder.js';
import { USES_BEFORE_COMPILING } from '../../shared/patch/shapes.js';
import { chance } from './random-views.js';

/** Gives a function that takes the member's own view, and returns what it should hold and what it holds. */
function watch(encoder, common, own) {
  const stream = encoder.open(common, own);
  const decode = decodePatches(JSON.parse(JSON.stringify({ ...common, ...own })));
  return (now, mine) => ({
    wanted: JSON.stringify({ ...now, ...mine }),
    held: JSON.stringify(decode(stream.next(mine))),
  });
}

const hidden = (value) => ({ value, enumerable: false });
const CHANGES = {
  'a value': (item) => Object.assign(item, { y: 99 }),
  'a type': (item) => Object.assign(item, { x: String(item.x) }),
  'NaN for a number': (item) => Object.assign(item, { x: Number.NaN }),
  'an object for a number': (item) => Object.assign(item, { x: { deep: 1 } }),
  'a key more': (item) => Object.assign(item, { z: 0 }),
  'a key less': (item) => Object.defineProperty(item, 'y', hidden(item.y)),
  'the order of keys': (item) => ({ y: item.y, x: item.x }),
  'a key that is inherited': (item) => Object.setPrototypeOf(item, { y: item.y }) && delete item.y && item,
  toJSON: (item) =>
    Object.defineProperty(
      item,
      'toJSON',
      hidden(() => 'other'),
    ),
  'a list for the object': (item) => Object.assign([], item),
  'null for the object': () => null,
};

test.each(Object.entries(CHANGES))('a long list that stood still shows a change of %s', (_name, change) => {
  const items = Array.from({ length: USES_BEFORE_COMPILING + 50 }, (_, x) => ({ x, y: 1 }));
  const encoder = createPatchEncoder();
  const next = watch(encoder, { tick: 0, items });
  for (let tick = 1; tick <= 4; tick++) {
    if (tick === 3) items[20] = change(items[20]);
    encoder.advance({ tick, items });
    const { held, wanted } = next({ tick, items });
    expect(held === wanted, `tick ${tick}: ${held.slice(280, 360)}`).toBe(true);
  }
});

test('keys that read as code stay keys', () => {
  const item = (x) => JSON.parse(`{"\\"]; throw 1; //": ${x}, "__proto__": 1, "\${x}\`": 2}`);
  const items = Array.from({ length: USES_BEFORE_COMPILING + 50 }, (_, x) => item(x));
  const encoder = createPatchEncoder();
  const next = watch(encoder, { tick: 0, items });
  for (let tick = 1; tick <= 3; tick++) {
    items[tick] = item(-tick);
    encoder.advance({ tick, items });
    const { held, wanted } = next({ tick, items });
    expect(held === wanted).toBe(true);
  }
});

test.each([1, 2, 3, 4, 5, 6])(
  'members who see the same objects each hold their own view (seed %i)',
  (seed) => {
    const random = chance(seed);
    const things = Array.from({ length: 12 }, (_, id) => ({ id, x: id, speed: 1 + random.below(3) }));
    const commonAt = (tick) => ({ tick, leader: things[0], some: things.slice(0, 2) });
    const encoder = createPatchEncoder();
    const members = [];
    function viewFor(member) {
      if (random.below(8) === 0) member.from = random.below(8);
      // A viewFor that writes to the state, as it should not.
      if (random.below(10) === 0) random.pick(things.slice(2)).x += 7;
      return { near: things.slice(member.from, member.from + 6), target: things[member.from] };
    }
    for (let tick = 1; tick <= 80; tick++) {
      if (members.length < 8 && tick % 3 === 1) {
        const member = { from: random.below(8) };
        member.next = watch(encoder, commonAt(tick - 1), viewFor(member));
        members.push(member);
      }
      for (const thing of things) {
        if (random.below(4)) thing.x += thing.speed;
        if (random.below(15) === 0) thing.mark = random.pick([undefined, 'text', { deep: tick }, 5]);
      }
      const common = commonAt(tick);
      encoder.advance(common);
      for (const member of members) {
        const { held, wanted } = member.next(common, viewFor(member));
        expect(held, `tick ${tick}`).toBe(wanted);
      }
    }
  },
);

// Few values, so that an item often takes those that it, or its neighbour, once had.
test.each([1, 2, 3])('a list of items that mostly stand still shows every change (seed %i)', (seed) => {
  const random = chance(seed);
  const make = () => (random.below(4) ? { a: random.below(2), b: random.below(2) } : { b: 0, a: 1 });
  const items = Array.from({ length: 30 }, make);
  const often = Array.from({ length: 6 * USES_BEFORE_COMPILING }, make);
  const encoder = createPatchEncoder();
  const next = watch(encoder, { tick: 0, often, items });
  for (let tick = 1; tick <= 300; tick++) {
    const at = random.below(items.length);
    const kind = random.below(6);
    if (kind === 0) items.splice(at, 0, make());
    else if (kind === 1 && items.length > 20) items.splice(at, 1);
    else if (kind === 2) items.push(...items.splice(at, 1));
    else if (kind === 3) items[at] = { a: 0, b: 1 };
    else for (const item of items) if (random.below(8) === 0) item.a = 1 - item.a;
    const common = tick <= 2 ? { tick, often, items } : { tick, items };
    encoder.advance(common);
    const { held, wanted } = next(common);
    expect(held === wanted, `tick ${tick}`).toBe(true);
  }
});

test('an item is not taken for one of another kind with the same numbers', () => {
  const many = (item) => Array.from({ length: USES_BEFORE_COMPILING + 50 }, () => ({ ...item }));
  const [first, second] = [many({ a: 0, b: 1 }), [...many({ c: 5, d: 5 }), { c: 0, d: 1 }]];
  const still = [...first, ...second];
  const encoder = createPatchEncoder();
  const next = watch(encoder, { tick: 0, items: still });
  const lists = [still, still, still, [...first, second.at(-1)], [...first, { a: 0, b: 1 }]];
  for (const [tick, items] of lists.entries()) {
    encoder.advance({ tick, items });
    const { held, wanted } = next({ tick, items });
    expect(held === wanted, `tick ${tick}`).toBe(true);
  }
});
