import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { decodePatches } from '../../shared/patch/decoder.js';
import { createPatchEncoder } from '../../shared/patch/encoder.js';
import { DIGITS } from '../../shared/patch/format.js';
import { chance } from './random-views.js';

const vectors = JSON.parse(readFileSync(new URL('../../docs/patch-vectors.json', import.meta.url), 'utf8'));
const good = vectors.filter(({ states }) => states);

/** A member's stream: each call takes the next view, and gives its frame and the state that it decodes to. */
function follow(first, precision) {
  const encoder = createPatchEncoder(precision);
  const stream = encoder.open({ tick: 0, ...first }, undefined);
  const decode = decodePatches(structuredClone({ tick: 0, ...first }));
  let tick = 0;
  return (view) => {
    encoder.advance({ tick: ++tick, ...view });
    const frame = stream.next(undefined);
    return { frame, state: decode(frame) };
  };
}

test.each(good)('the vector decodes: $name', ({ base, frames, states }) => {
  const decode = decodePatches(base);
  expect(frames.map((frame) => JSON.stringify(decode(frame)))).toEqual(states.map((s) => JSON.stringify(s)));
});

test.each(vectors.filter(({ states }) => !states))('it is refused: $name', ({ base, frames, failsAt }) => {
  const decode = decodePatches(base);
  for (const frame of frames.slice(0, failsAt)) decode(frame);
  expect(() => decode(frames[failsAt])).toThrow();
});

test('a frame with any one character changed, added or dropped is refused', () => {
  const random = chance(1);
  const accepted = [];
  for (const { base, frames } of good)
    for (const [index, frame] of frames.entries())
      for (let at = 0; at < frame.length; at++) {
        const other = random.pick([...`${DIGITS}.`].filter((character) => character !== frame[at]));
        for (const middle of [other, other + frame[at], '']) {
          const decode = decodePatches(base);
          for (const earlier of frames.slice(0, index)) decode(earlier);
          const damaged = frame.slice(0, at) + middle + frame.slice(at + 1);
          try {
            accepted.push([damaged, decode(damaged)]);
          } catch {}
        }
      }
  expect(accepted).toEqual([]);
});

test('a tick with no change costs a few bytes, however large the view', () => {
  const view = { items: Array.from({ length: 2000 }, (_, id) => ({ id, x: id / 7 })) };
  const next = follow(view, 0.01);
  next(view);
  expect(next(structuredClone(view)).frame.length).toBeLessThanOrEqual(5);
});

test('steps that are each below the precision add up with no drift', () => {
  const next = follow({ x: 0 }, 0.1);
  let worst = 0;
  for (let step = 1; step <= 5000; step++) {
    const x = step * 0.0137;
    worst = Math.max(worst, Math.abs(next({ x }).state.x - x));
  }
  expect(worst).toBeGreaterThan(0.04);
  expect(worst).toBeLessThanOrEqual(0.05);
});

test("a frame doesn't tell how face-down cards were shuffled", () => {
  const frames = [1, 2, 3].map((seed) => {
    const deck = Array.from({ length: 20 }, () => ({ faceUp: false }));
    const next = follow({ deck });
    next({ deck });
    return next({ deck: chance(seed).shuffle(deck) }).frame;
  });
  expect(new Set(frames).size).toBe(1);
});
