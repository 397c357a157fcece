// Seeded views that hold whatever a game might put in one, and that change in place.

export function chance(seed) {
  let state = seed * 2654435761 + 1;
  const next = () => {
    state = (state + 0x6d2b79f5) | 0;
    let mixed = Math.imul(state ^ (state >>> 15), state | 1);
    mixed ^= mixed + Math.imul(mixed ^ (mixed >>> 7), mixed | 61);
    return ((mixed ^ (mixed >>> 14)) >>> 0) / 2 ** 32;
  };
  const below = (count) => Math.floor(next() * count);
  const pick = (items) => items[below(items.length)];
  const shuffle = (items) => {
    for (let index = items.length - 1; index > 0; index--) {
      const other = below(index + 1);
      [items[index], items[other]] = [items[other], items[index]];
    }
    return items;
  };
  return { next, below, pick, shuffle };
}

const KEYS = [
  'id',
  'x',
  'y',
  'a',
  'b',
  'c',
  'tick',
  '__proto__',
  'constructor',
  'length',
  '',
  '0',
  '7',
  '-1',
  'é.',
];
const TEXTS = [
  '',
  'a',
  'ab',
  'a.b',
  '"\\\n\0',
  '\ud83d',
  '\ude00',
  '😀',
  '😁',
  'Привет',
  '\u2028',
  'x'.repeat(70),
];
const NUMBERS = [
  0,
  -0,
  1,
  -1,
  0.5,
  0.1,
  0.015,
  -0.004,
  1 / 3,
  1e-7,
  5e-324,
  2 ** 28,
  -(2 ** 28),
  2 ** 28 - 1,
  2 ** 31,
];
NUMBERS.push(2 ** 53, 2 ** 53 - 1, 1e15 + 0.5, 1e21, Number.MAX_VALUE, -Number.MAX_VALUE, 1797000000000);

class Hidden {
  constructor(shown) {
    this.id = 'secret';
    this.shown = shown;
  }
  toJSON(key) {
    return this.shown === 0 ? undefined : { key, shown: this.shown };
  }
}

const ODDITIES = [
  () => undefined,
  () => Number.NaN,
  () => -Infinity,
  () => () => 1,
  () => Symbol('s'),
  () => new Date(0),
  () => new Map([[1, 2]]),
  () => Object(1.25),
  () => Object('ab'),
  () => Object(false),
  () => new Array(2),
  () => Uint8Array.of(1, 2),
  () => Object.create({ x: 1 }),
  () => Object.create(null),
  () => new Hidden(0),
  () => new Hidden(1),
];

export const put = (object, key, value) =>
  Object.defineProperty(object, key, { value, enumerable: true, writable: true, configurable: true });

export function randomValue(random, depth) {
  const many = (make) => Array.from({ length: random.below(random.pick([3, 6, 24])) }, make);
  switch (random.below(depth > 0 ? 12 : 7)) {
    case 0:
      return random.pick([null, true, false]);
    case 1:
      return random.pick(TEXTS);
    case 2:
      return random.pick(NUMBERS);
    case 3:
      return random.pick(ODDITIES)();
    case 4:
      return random.below(4);
    case 5:
    case 6:
      return (random.next() - 0.5) * 10 ** random.below(8);
    case 7:
      return many(() => randomValue(random, depth - 1));
    case 8:
      return many(() => ({
        id: random.below(20),
        x: random.next() * 100,
        y: randomValue(random, depth - 2),
      }));
    case 9:
      return many(() => (depth % 2 ? random.below(5) : { x: random.below(3), y: random.below(3) }));
    default:
      return randomObject(random, depth);
  }
}

export function randomObject(random, depth) {
  const object = {};
  for (let left = random.below(random.pick([4, 16])); left > 0; left--)
    put(object, random.pick(KEYS), randomValue(random, depth - 1));
  return object;
}

const isOpen = (value) =>
  Array.isArray(value) || (value && Object.getPrototypeOf(value) === Object.prototype);

/** Moves numbers as a game does, by about the same amount on each tick, and changes the rest now and then. */
export function mutate(random, value, rate) {
  for (const [place, key] of Object.keys(value).entries()) {
    const child = value[key];
    if (random.next() < rate / 2) put(value, key, randomValue(random, 2));
    else if (isOpen(child)) {
      if (random.next() < rate) put(value, key, Array.isArray(child) ? [...child] : { ...child });
      if (random.next() < 0.8) mutate(random, value[key], rate);
    } else if (typeof child === 'number' && (key === 'x' || place % 3 === 2))
      put(value, key, child + (random.next() < 0.8 ? (place % 2 ? 0.37 : 3) : random.below(200) / 8));
    else if (typeof child === 'string' && random.next() < rate) put(value, key, child + random.pick(TEXTS));
  }
  if (random.next() > rate * 3) return;
  if (!Array.isArray(value)) {
    const key = random.pick(KEYS);
    const kept = Object.hasOwn(value, key) ? value[key] : randomValue(random, 2);
    delete value[key];
    if (random.below(3)) put(value, key, kept);
    return;
  }
  const place = random.below(value.length + 1);
  random.pick([
    () => random.shuffle(value),
    () => value.reverse(),
    () => value.splice(place, random.below(4)),
    () => value.splice(place, 0, randomValue(random, 1)),
    () => value.splice(place, 0, random.pick(value)),
    () => value.push(value.shift()),
    () => value.unshift(value.pop()),
  ])();
}
