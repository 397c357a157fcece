import { expect, test } from 'vitest';
import { decodePatches } from '../../shared/patch/decoder.js';
import { createPatchEncoder } from '../../shared/patch/encoder.js';
import { difference } from './difference.js';
import { chance, mutate, randomObject } from './random-views.js';

const SEEDS = Number(process.env.PATCH_SEEDS ?? 15);
const viaJson = (value) => JSON.parse(JSON.stringify(value));

function spoil(value) {
  if (typeof value !== 'object' || !value) return;
  for (const key of Object.keys(value)) {
    spoil(value[key]);
    value[key] = 'spoiled';
  }
}

test.each([undefined, 0.01, 1 / 32, 0.3, 5, 1e-8, 1e-12])(
  'every stream decodes to the JSON of its view, with precision %s',
  (precision) => {
    const faults = [];
    for (let seed = 1; seed <= SEEDS; seed++) {
      const random = chance(seed + 1e6 * Math.round(Math.log(precision ?? 1)));
      const rate = random.pick([0.005, 0.03, 0.15]);
      const encoder = createPatchEncoder(precision);
      const view = randomObject(random, 3);
      const members = [];
      const commonAt = (tick) => Object.assign({ tick, ...view }, { tick });
      const ownView = () =>
        random.pick([undefined, {}, randomObject(random, 2), { mine: view.a, seen: view }]);

      for (let tick = 1; tick <= 30; tick++) {
        if (tick === 1 || random.below(6) === 0) {
          if (random.below(2)) mutate(random, view, rate);
          const own = ownView();
          const base = viaJson({ ...commonAt(tick - 1), ...own, tick: tick - 1 });
          members.push({ own, stream: encoder.open(commonAt(tick - 1), own), decode: decodePatches(base) });
          spoil(base);
        }
        mutate(random, view, rate);
        const common = commonAt(tick);
        encoder.advance(common);
        for (const member of members) {
          if (random.below(12) === 0) member.own = ownView();
          else if (member.own && !member.own.seen) mutate(random, member.own, rate);
          const whole = JSON.stringify({ ...common, ...member.own, tick });
          const frame = member.stream.next(member.own);
          const state = member.decode(viaJson(frame));
          const found = difference(state, JSON.parse(whole), (precision ?? 0) / 2);
          if (found) faults.push(`seed ${seed}, tick ${tick}: ${found}`);
          if (frame.length > 1.25 * whole.length + 24)
            faults.push(`seed ${seed}, tick ${tick}: a frame of ${frame.length} for ${whole}`);
          spoil(state);
        }
      }
    }
    expect(faults.slice(0, 3)).toEqual([]);
  },
  120_000,
);
