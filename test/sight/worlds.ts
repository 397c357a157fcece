// Seeded worlds whose items enter, leave, jump, appear and vanish, and the plain filter that sight must equal.
import { mutate, randomObject } from '../patch/random-views.js';

export const viaJson = (value) => JSON.parse(JSON.stringify(value));

const isPlaced = (item) =>
  ['string', 'number'].includes(typeof item?.id) && typeof item.x === 'number' && typeof item.y === 'number';

export const isSeen = (item, area) =>
  !!area &&
  isPlaced(item) &&
  Math.abs(item.x - area.x) < area.range &&
  Math.abs(item.y - area.y) < area.range;

export const byId = (items) => items.toSorted((a, b) => (String(a.id) < String(b.id) ? -1 : 1));

class Walker {
  secret = 'hidden';
  constructor(fields) {
    Object.assign(this, fields);
  }
  toJSON() {
    return { id: this.id, x: this.x, y: this.y };
  }
}

class Inheritor {
  constructor(readonly id) {}
  get x() {
    return 0;
  }
  get y() {
    return 0;
  }
}

const UNPLACED = [
  () => null,
  () => 7,
  () => [0, 0],
  () => ({ x: 0, y: 0 }),
  (id) => ({ id, y: 0 }),
  (id) => ({ id, x: '0', y: 0 }),
  (id) => ({ id, x: 0, y: Number.NaN }),
  (id) => new Inheritor(id),
];

const KINDS = {
  flat: (_random, fields) => ({ ...fields, mass: 1, name: 'a' }),
  nested: (random, fields) => ({
    ...fields,
    mass: 1,
    body: Array.from({ length: random.below(8) }, () => ({ x: random.below(9), y: random.next() })),
    extra: random.below(6) ? undefined : randomObject(random, 1),
  }),
  mixed: (random, fields) =>
    random.pick([
      () => KINDS.flat(random, fields),
      () => KINDS.nested(random, fields),
      () => new Walker(fields),
      () => random.pick(UNPLACED)(fields.id),
    ])(),
};

/** A list that changes as a game's would. On a lattice, many items lie exactly on the edge of an area. */
export function randomList(random, { isLattice, size }, prefix = '') {
  const kind = random.pick(['flat', 'flat', 'nested', 'mixed']);
  const count = random.pick([2, 12, 30, kind === 'flat' ? 90 : 12]);
  const hasTextIds = !!prefix || random.below(2) === 0;
  const isMapped = random.below(3) === 0;
  const rate = random.pick([0.01, 0.05, 0.2]);
  const anywhere = () => (isLattice ? Math.round : Number)((random.next() - 0.5) * size);
  const speeds = new WeakMap();
  let serial = 0;
  const make = () =>
    KINDS[kind](random, {
      id: hasTextIds ? `${prefix}i${serial++}` : serial++,
      x: anywhere(),
      y: anywhere(),
    });
  const items = Array.from({ length: count }, make);
  const happens = (times = 1) => random.next() < rate * times;

  function move(item) {
    if (!Object.hasOwn(Object(item), 'mass') && !(item instanceof Walker)) return;
    // Some creep by less than any precision.
    const speed = () => (isLattice ? random.below(3) - 1 : (random.next() - 0.5) * random.pick([0, 1e-4, 4]));
    if (happens(2)) speeds.set(item, [speed(), speed()]);
    const [dx, dy] = speeds.get(item) ?? [0, 0];
    item.x += dx;
    item.y += dy;
    if (happens(0.5))
      Object.assign(item, { x: random.pick([anywhere(), anywhere(), -1e9, 1e300]), y: anywhere() });
    if (happens(2)) item.mass += random.below(3);
    if (item.name && happens()) item.name += 'é';
    if (item.extra) mutate(random, item.extra, rate / 4);
    if (item.body && happens(3)) item.body.unshift({ x: random.below(9), y: random.next() });
    if (item.body && happens(3)) item.body.pop();
    for (const part of item.body ?? []) if (happens(2)) part.y += 0.25;
  }

  return {
    step() {
      items.forEach(move);
      while (happens(3)) items.splice(random.below(items.length), 1);
      while (happens(3)) items.splice(random.pick([items.length, random.below(items.length)]), 0, make());
      if (happens(0.5)) random.shuffle(items);
      if (happens(0.1)) items.splice(0, Infinity, ...Array.from({ length: random.below(count) }, make));
    },
    view: () => (isMapped ? items.map((item) => (item?.mass ? { ...item } : item)) : items),
  };
}

/** Gives an area on each call: it wanders, jumps, changes its range, and is sometimes none. */
export function randomWanderer(random, { isLattice, size }) {
  const round = isLattice ? Math.round : Number;
  const anywhere = () => round((random.next() - 0.5) * size);
  const anyRange = () => random.pick([size / 10, size / 10, size / 4, size / 4, 1, 0, 10 * size, Infinity]);
  const area = { x: anywhere(), y: anywhere(), range: anyRange() };
  return () => {
    area.x = random.below(20) ? area.x + round(random.next() * 3 - 1) : anywhere();
    area.y += round(random.next() * 2 - 1);
    if (random.below(10) === 0) area.range = random.below(2) ? anyRange() : area.range + 1;
    return random.below(25) ? { ...area } : undefined;
  };
}
