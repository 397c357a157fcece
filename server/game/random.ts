/** A seeded generator (sfc32) as plain data, to keep in a game's state. */
export type Random = [number, number, number, number];

/** @example setup: ({ seed }) => ({ random: seedRandom(seed) }), */
export function seedRandom(seed: number): Random {
  const random: Random = [seed | 0, Math.floor(seed / 2 ** 32) | 0, 0x9e3779b9 | 0, 1];
  // Close seeds start alike; these rounds part them.
  for (let round = 0; round < 16; round++) nextRandom(random);
  return random;
}

/**
 * A number from 0 up to, but not including, 1. Advances the generator in place.
 *
 * @example const angle = nextRandom(state.random) * 2 * Math.PI;
 */
export function nextRandom(random: Random): number {
  const [a, b, c, counter] = random;
  const result = (a + b + counter) | 0;
  random[0] = b ^ (b >>> 9);
  random[1] = (c + (c << 3)) | 0;
  random[2] = (((c << 21) | (c >>> 11)) + result) | 0;
  random[3] = (counter + 1) | 0;
  return (result >>> 0) / 2 ** 32;
}

/**
 * A whole number from 0 up to, but not including, `below`.
 *
 * @example const roll = 1 + randomInt(state.random, 6);
 */
export function randomInt(random: Random, below: number): number {
  if (!Number.isInteger(below) || below < 1 || below > 2 ** 32)
    throw new RangeError(`randomInt: below must be a whole number from 1 to 2 ** 32, not ${below}.`);
  // Draws past the last full multiple would favour the low numbers.
  const fair = 2 ** 32 - (2 ** 32 % below);
  for (;;) {
    const drawn = nextRandom(random) * 2 ** 32;
    if (drawn < fair) return drawn % below;
  }
}

/**
 * Puts the list in a random order, in place, and returns it.
 *
 * @example shuffle(state.random, state.deck);
 */
export function shuffle<Item>(random: Random, list: Item[]): Item[] {
  for (let last = list.length - 1; last > 0; last--) {
    const picked = randomInt(random, last + 1);
    [list[last], list[picked]] = [list[picked] as Item, list[last] as Item];
  }
  return list;
}

/** Whether `seedRandom` made these four numbers. It undoes every draw to see, so it costs as much as they did. */
export function isGenerator(numbers: readonly number[]): boolean {
  let [a, b, c, counter] = numbers as Random;
  while (counter-- > 1) {
    const oldB = a ^ (a >>> 9) ^ (a >>> 18) ^ (a >>> 27);
    // 0x38e38e39 times 9 is 1, in 32 bits.
    const oldC = Math.imul(b, 0x38e38e39);
    a = (c - ((oldC << 21) | (oldC >>> 11)) - oldB - counter) | 0;
    b = oldB;
    c = oldC;
  }
  return c === (0x9e3779b9 | 0);
}
