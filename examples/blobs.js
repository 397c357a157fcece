// Blobs eat pellets and smaller blobs. blobs.html draws them. As a plugin: --plugin examples/blobs.js
import { defineGame, nextRandom, seedRandom } from 'snakepit/server';
import { z } from 'zod';
import { advance, radiusOf, SIZE, TICK_RATE } from './blobs-move.js';

const PELLETS = 500;
const START_MASS = 10;
const MOST_MASS = 600;
/** A player is sent what is this near on both axes, and can't learn of the rest. */
const SIGHT = 400;
const BOTS = ['Mochi', 'Pudding', 'Jelly', 'Dumpling', 'Bubble', 'Gumdrop', 'Tofu', 'Waffle'];

/** @typedef {import('./blobs-move.js').Blob} Blob */
/** @typedef {import('snakepit/server').Random} Random */

/** @type {(random: Random, below: number) => number} */
const randomInt = (random, below) => Math.floor(nextRandom(random) * below);

/** @type {(random: Random) => { x: number, y: number }} */
const anywhere = (random) => ({ x: randomInt(random, SIZE), y: randomInt(random, SIZE) });

/** @type {(random: Random, id: string, name: string) => Blob} */
const newBlob = (random, id, name) => ({ id, name, ...anywhere(random), mass: START_MASS, heading: null });

/** @type {(blob: Blob, thing: { x: number, y: number }) => boolean} */
const covers = (blob, { x, y }) => (blob.x - x) ** 2 + (blob.y - y) ** 2 < radiusOf(blob) ** 2;

export const blobs = defineGame({
  name: 'blobs',
  room: { tickRate: TICK_RATE, maxPlayers: 50 },
  precision: 1 / 32,
  options: z.object({ bots: z.int().min(0).max(BOTS.length).default(BOTS.length) }),
  inputs: z.int().min(0).max(359).nullable(),
  setup({ options, seed }) {
    const random = seedRandom(seed);
    return {
      random,
      blobs: BOTS.slice(0, options.bots).map((name) => newBlob(random, `bot ${name}`, name)),
      pellets: Array.from({ length: PELLETS }, (_, id) => ({ id, ...anywhere(random) })),
      nextPellet: PELLETS,
      /** @type {Record<string, (number | null)[]>} */
      inputs: {},
    };
  },
  join: (state, { id, name }) => void state.blobs.push(newBlob(state.random, id, name)),
  leave(state, id) {
    state.blobs = state.blobs.filter((blob) => blob.id !== id);
  },
  input(state, id, heading) {
    state.inputs[id] = [heading];
  },
  away(state, id) {
    state.inputs[id] = [null];
  },
  step(state, { die }) {
    const { random, pellets } = state;
    for (const { id } of state.blobs) {
      if (id.startsWith('bot ') && randomInt(random, 25) === 0) state.inputs[id] = [randomInt(random, 360)];
      advance(state, state.inputs[id] ?? [], id);
    }
    state.inputs = {};

    for (const blob of state.blobs) {
      pellets.forEach((pellet, index) => {
        if (!covers(blob, pellet)) return;
        blob.mass++;
        // A new id, so that no page draws it flying to its new place.
        pellets[index] = { id: state.nextPellet++, ...anywhere(random) };
      });
      for (const prey of state.blobs) {
        if (blob.mass < prey.mass * 1.25 || !covers(blob, prey)) continue;
        blob.mass += prey.mass;
        Object.assign(prey, anywhere(random), { mass: START_MASS });
        die(prey.id, { by: blob.name });
      }
      // The largest burst, so that no one rules for ever.
      if (blob.mass > MOST_MASS) blob.mass = START_MASS;
    }
  },
  view: (state) => ({
    sight: SIGHT,
    leaders: state.blobs
      .toSorted((a, b) => b.mass - a.mass)
      .slice(0, 5)
      .map(({ id, name, mass }) => ({ id, name, mass })),
  }),
  viewFor(state, playerId) {
    const eye = state.blobs.find(({ id }) => id === playerId) ?? { x: SIZE / 2, y: SIZE / 2 };
    /** @type {(thing: { x: number, y: number }, radius?: number) => boolean} */
    const isNear = ({ x, y }, radius = 0) =>
      Math.max(Math.abs(x - eye.x), Math.abs(y - eye.y)) <= SIGHT + radius;
    return {
      blobs: state.blobs.filter((blob) => isNear(blob, radiusOf(blob))),
      pellets: state.pellets.filter((pellet) => isNear(pellet)),
    };
  },
});

/** @param {import('snakepit/server').SnakepitServer} server */
export default (server) => server.register(blobs);
