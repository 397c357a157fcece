import { expect, test } from 'vitest';
import { findNonJson } from '../../server/game/plain-json.js';
import { testGame } from '../../server/index.js';
import { chance, randomObject } from '../patch/random-views.js';

const fail = () => {
  throw new Error('no body');
};

test('one object in two places is named by both paths', () => {
  const match = testGame({
    name: 'turns',
    setup: () => ({ players: [], current: null }),
    join(state) {
      state.current = { score: 0 };
      state.players.push(state.current);
    },
    step() {},
  });
  match.handOver();
  match.join('ada');
  expect(() => match.handOver()).toThrow('state.players[0] and state.current are one object');
  expect(findNonJson({ grid: new Array(3).fill([]) })).toContain('state.grid[0] and state.grid[1]');
});

test('a frozen object may be in two places, but not one that can change inside it', () => {
  const up = Object.freeze({ x: 0, y: -1 });
  expect(findNonJson({ a: up, b: [up] })).toBeUndefined();
  const rules = Object.freeze({ used: [] });
  expect(findNonJson({ a: rules, b: rules })).toContain('state.a.used and state.b.used');
});

test.each([
  ['a BigInt', () => [1n], 'state.it[0] is a bigint'],
  ['a boxed BigInt', () => Object(1n), 'state.it is a bigint'],
  ['a list of BigInts', () => new BigInt64Array(2), 'state.it["0"] is a bigint'],
  ['a BigInt from toJSON', () => ({ toJSON: () => ({ big: 1n }) }), 'state.it.big is a bigint'],
  ['a toJSON that throws', () => ({ toJSON: fail }), 'state.it throws when it is read: no body'],
  [
    'a getter that throws',
    () => Object.defineProperty({}, 'mass', { get: fail, enumerable: true }),
    'state.it.mass throws when it is read: no body',
  ],
  [
    'a circle through class instances',
    () => {
      const world = new (class World {})();
      return Object.assign(world, { bodies: [Object.assign(new (class Body {})(), { world })] });
    },
    'state.it.bodies[0].world is state.it, an object that contains itself',
  ],
  [
    'a chain of 100,000 links',
    () => new Array(100_000).fill(0).reduce((next) => ({ next }), null),
    /^state\.it\.next.{200,300} is nested more than 2500 deep$/,
  ],
])('%s, on which JSON.stringify throws, is named before a lesser fault', (_name, make, message) => {
  const state = { seen: new Set(), it: make() };
  expect(() => JSON.stringify(state)).toThrow();
  expect(findNonJson(state)).toMatch(message);
});

test('a circle that toJSON leaves out is not blamed', () => {
  class Body {
    self = this;
    toJSON() {
      return { mass: 1 };
    }
  }
  expect(findNonJson({ body: new Body() })).toBe('state.body is a Body');
});

test('an object that 2 ** 60 paths lead to is looked at once', () => {
  let reads = 0;
  const leaf = Object.defineProperty({}, 'x', { get: () => ++reads, enumerable: true });
  const state = new Array(60).fill(0).reduce((inner) => ({ a: inner, b: inner }), leaf);
  expect([findNonJson(state), reads]).toEqual([expect.stringContaining('are one object'), 1]);
});

test('nothing is found in what JSON has made', () => {
  for (let seed = 1; seed <= 50; seed++)
    expect(findNonJson(JSON.parse(JSON.stringify(randomObject(chance(seed), 4))))).toBeUndefined();
});
