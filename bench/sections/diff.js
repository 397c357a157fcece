// How the time to diff grows with the view, with no sockets.
import { nextRandom, seedRandom } from '../../dist/server/game/random.js';
import { createPatchEncoder } from '../../dist/shared/patch/encoder.js';
import { cpuMicrosOf, interleave, target } from '../measure.js';

const SIZES = [1000, 10_000, 100_000];
/** Entities diffed in one run, whatever the size of the view. */
const ENTITIES_PER_RUN = 1_000_000;

function shuffle(items, random) {
  for (let index = items.length - 1; index > 0; index--) {
    const other = Math.floor(nextRandom(random) * (index + 1));
    [items[index], items[other]] = [items[other], items[index]];
  }
}

function move(entities, random) {
  for (const entity of entities) entity.x += nextRandom(random);
}

const KINDS = {
  still: { change() {} },
  moving: { change: move },
  'shuffled, with ids': { change: shuffle },
  'shuffled, without ids': { change: shuffle, hasIds: false },
};

function caseOf({ change, hasIds = true }, size) {
  const random = seedRandom(1);
  const entities = Array.from({ length: size }, (_, id) => ({
    ...(hasIds && { id }),
    x: nextRandom(random) * 2000,
    y: nextRandom(random) * 2000,
  }));
  const encoder = createPatchEncoder(1 / 32);
  const stream = encoder.open({ entities }, undefined);
  const run = () => {
    const ticks = ENTITIES_PER_RUN / size;
    let micros = 0;
    let characters = 0;
    for (let tick = 0; tick < ticks; tick++) {
      change(entities, random);
      micros += cpuMicrosOf(() => {
        encoder.advance({ entities });
        characters += stream.next(undefined).length;
      });
    }
    return {
      microsPerTick: micros / ticks,
      nanosPerEntity: (micros * 1000) / ENTITIES_PER_RUN,
      characters: characters / ticks,
    };
  };
  run();
  return run;
}

export async function diffScaling() {
  const cases = Object.entries(KINDS).flatMap(([name, kind]) =>
    SIZES.map((size) => [`${size} ${name}`, caseOf(kind, size)]),
  );
  const table = await interleave(Object.fromEntries(cases));
  // Linear growth gives 1 and quadratic growth 10. A larger view also fits the processor's caches less well.
  const targets = Object.keys(KINDS).map((name) => {
    const [small, large] = SIZES.map((size) => table[`${size} ${name}`].nanosPerEntity);
    return target(`time per entity with ten times as many, ${name}`, large / small, { atMost: 2 });
  });
  return { title: 'Diffing a list of entities', table, targets };
}
