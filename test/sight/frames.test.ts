import { expect, test } from 'vitest';
import { decodePatches } from '../../shared/patch/decoder.js';
import { createPatchEncoder } from '../../shared/patch/encoder.js';
import { Scene } from '../../shared/sight/scene.js';
import { difference } from '../patch/difference.js';
import { chance } from '../patch/random-views.js';
import { byId, isSeen, randomList, randomWanderer, viaJson } from './worlds.js';

const SEEDS = Number(process.env.PATCH_SEEDS ?? 15);
const sightLists = { names: ['blobs', 'pellets'], onFault() {} };

const sceneOf = (view, area, own) =>
  new Scene({ sightLists, view: () => view, viewFor: () => own, areaOf: () => area });

/** A member who starts from a whole state, as a room starts one. */
function join(encoder, view, area, own = undefined) {
  const scene = sceneOf(view, area, own);
  return {
    stream: encoder.open(scene.common, scene.ownOf('id')),
    decode: decodePatches(viaJson(scene.viewOf('id'))),
  };
}

/** With each list in one order, and the fields too. */
function sorted(state, own) {
  const fields = Object.entries(state).map(([name, value]) =>
    sightLists.names.includes(name) && !(own && name in own) ? [name, byId(value)] : [name, value],
  );
  return Object.fromEntries(fields.sort(([a], [b]) => (a < b ? -1 : 1)));
}

test.each([undefined, 0.01, 1 / 32, 5])(
  'frames and whole states equal a plain filter, with precision %s',
  (precision) => {
    const faults = [];
    let seenItems = 0;
    for (let seed = 1; seed <= SEEDS; seed++) {
      const random = chance(seed + 1e6 * Math.round(Math.log(precision ?? 1)));
      const world = { isLattice: seed % 2 === 0, size: random.pick([20, 100]) };
      const [blobs, pellets] = [randomList(random, world), randomList(random, world)];
      const encoder = createPatchEncoder(precision, sightLists);
      const members = [];
      let hasPellets = true;
      const viewAt = (tick) => ({
        tick,
        ...(hasPellets && { pellets: pellets.view() }),
        round: tick >> 3,
        blobs: blobs.view(),
      });
      const ownView = () =>
        random.pick([
          undefined,
          undefined,
          { hand: [random.below(9)] },
          { blobs: 'own' },
          { pellets: undefined },
        ]);

      for (let tick = 1; tick <= 40; tick++) {
        if (tick === 1 || random.below(5) === 0) {
          // An input can change the world between two ticks.
          if (random.below(2)) blobs.step();
          const [look, own] = [randomWanderer(random, world), ownView()];
          members.push({ look, own, ...join(encoder, viewAt(tick - 1), look(), own) });
        }
        if (random.below(30) === 0) members.shift();
        if (random.below(20) === 0) hasPellets = !hasPellets;
        blobs.step();
        pellets.step();
        const view = viewAt(tick);
        const whole = viaJson(view);
        encoder.advance(view);
        for (const member of members) {
          if (random.below(15) === 0) member.own = ownView();
          const { own } = member;
          const area = member.look();
          const near = (name) => whole[name]?.filter((item) => isSeen(item, area));
          const expected = viaJson({ ...whole, pellets: near('pellets'), blobs: near('blobs'), ...own });
          seenItems += near('blobs').length;
          const state = member.decode(viaJson(member.stream.next(own, area)));
          const plain = viaJson(sceneOf(view, area, own).viewOf('id'));
          const found =
            difference(sorted(state, own), sorted(expected, own), (precision ?? 0) / 2) ??
            difference(sorted(plain, own), sorted(expected, own), 0, 'whole');
          if (found) faults.push(`seed ${seed}, tick ${tick}: ${found}`);
        }
      }
    }
    expect(faults.slice(0, 3)).toEqual([]);
    expect(seenItems).toBeGreaterThan(200 * SEEDS);
  },
);

test("no bit of a member's frames depends on what is out of its sight, or on who else looks", () => {
  for (let seed = 1; seed <= 2 * SEEDS; seed++) {
    const random = chance(seed);
    const world = { isLattice: seed % 2 === 0, size: 40 };
    const list = randomList(random, world);
    const look = randomWanderer(random, world);
    const looks = [1, 2, 3].map(() => randomWanderer(random, world));
    // The second room's list never holds anything but what the member sees.
    const [full, bare] = [1, 2].map(() => createPatchEncoder(0.01, sightLists));
    const viewsAt = (tick, area) => {
      const blobs = viaJson(list.view());
      return [blobs, blobs.filter((item) => isSeen(item, area))].map((blobs) => ({ tick, blobs }));
    };
    let area = look();
    const [fullView, bareView] = viewsAt(0, area);
    expect(JSON.stringify(sceneOf(fullView, area).viewOf('id'))).toBe(JSON.stringify(bareView));
    const others = looks.map((other) => join(full, fullView, other()));
    const [inFull, inBare] = [join(full, fullView, area), join(bare, bareView, area)];
    for (let tick = 1; tick <= 40; tick++) {
      list.step();
      area = look();
      const [fullView, bareView] = viewsAt(tick, area);
      full.advance(fullView);
      bare.advance(bareView);
      for (const [index, { stream }] of others.entries()) stream.next(undefined, looks[index]());
      expect(inFull.stream.next(undefined, area), `seed ${seed}, tick ${tick}`).toBe(
        inBare.stream.next(undefined, area),
      );
    }
  }
});

test('an item is read as often for a hundred members as for one', () => {
  const readsWith = (count) => {
    let reads = 0;
    const fields = { mass: 0 };
    const counted = (id) => ({
      id,
      x: id,
      y: 0,
      get mass() {
        reads++;
        return id < 5 ? fields.mass : 0;
      },
    });
    const view = { blobs: Array.from({ length: 10 }, (_, id) => counted(id)) };
    const area = { x: 0, y: 0, range: 99 };
    const encoder = createPatchEncoder(undefined, sightLists);
    const members = Array.from({ length: count }, () => join(encoder, view, area));
    for (let tick = 1; tick <= 9; tick++) {
      if (tick === 4) reads = 0;
      fields.mass += 1;
      encoder.advance(view);
      for (const { stream } of members) stream.next(undefined, area);
    }
    return reads;
  };
  expect(readsWith(100)).toBeLessThanOrEqual(readsWith(1));
});
