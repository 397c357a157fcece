import { expect, test } from 'vitest';
import { inkOn, PALETTE } from '../../client/page/stage/colors.js';
import { Skins } from '../../client/page/stage/skins.js';

const players = (from, to) => Array.from({ length: to - from }, (_, index) => ({ id: `p${from + index}` }));
/** Along a body, two marks in turn look the same whichever comes first. */
const patternsOf = (skins, present) =>
  new Set(present.map(({ id }) => skins.of(id).pattern.toSorted().join()));

test('28 snakes all differ in pattern, though they chose one colour and others came and went', () => {
  const skins = new Skins('p0', () => 3);
  expect(patternsOf(skins, players(0, 28)).size).toBe(28);
  const kept = skins.of('p5');
  const later = [...players(0, 10), ...players(100, 118)];
  skins.keepOnly(later);
  expect(patternsOf(skins, later).size).toBe(28);
  expect(skins.of('p5')).toEqual(kept);
});

test('on every colour the marks have a contrast of 3 to 1 or more', () => {
  const linear = (value) => (value <= 0.04045 ? value / 12.92 : ((value + 0.055) / 1.055) ** 2.4);
  const luminance = (color) =>
    [0.0722, 0.7152, 0.2126].reduce(
      (sum, weight, at) => sum + weight * linear(((color >> (8 * at)) & 255) / 255),
      0,
    );
  for (const { name, color } of PALETTE) {
    expect((luminance(color) + 0.05) / (luminance(inkOn(color)) + 0.05), name).toBeGreaterThanOrEqual(3);
  }
});
