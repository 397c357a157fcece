// Blobs eat pellets and smaller blobs. blobs.html draws them. As a plugin: --plugin examples/blobs.js
import { defineGame, randomInt, seedRandom } from 'snakepit/server';
import { z } from 'zod';
import { advance, horizonOf, MAP_CELLS, radiusOf, SIZE, TICK_RATE } from './blobs-move.js';

const PELLETS = 2000;
const START_MASS = 10;
const MOST_MASS = 600;
/** Sight goes by an item's centre. So it reaches this far past the screen, and even the largest blob slides in. */
const MARGIN = 200;
const BOTS = `Mochi Pudding Jelly Dumpling Bubble Gumdrop Tofu Waffle Truffle Noodle
  Biscuit Muffin Pickle Toffee Nugget Sprout Crumpet Fudge Olive Bean`.split(/\s+/);

/** @typedef {import('./blobs-move.js').Blob} Blob */
/** @typedef {{ x: number, y: number }} Place */

/** @type {(random: import('snakepit/server').Random, side?: number) => Place} */
const anywhere = (random, side = SIZE) => {
  const edge = (SIZE - side) / 2;
  return { x: edge + randomInt(random, side), y: edge + randomInt(random, side) };
};

/** @type {(from: Place, to: Place) => number} */
const distance = (from, to) => Math.sqrt((to.x - from.x) ** 2 + (to.y - from.y) ** 2);

/** @type {(from: Place, to: Place) => number} */
const heading = (from, to) =>
  (Math.round((Math.atan2(to.y - from.y, to.x - from.x) * 180) / Math.PI) + 360) % 360;

/** @type {(hunter: Blob, prey: Blob) => boolean} */
const canEat = (hunter, prey) => hunter.mass >= prey.mass * 1.25;

/**
 * The minimap goes to everyone, so it must not give away what sight hides. It has only the mass in each cell of 500 x 500.
 * @type {(blobs: Blob[]) => number[]}
 */
function mapOf(blobs) {
  const cells = new Array(MAP_CELLS ** 2).fill(0);
  const line = (/** @type {number} */ at) => Math.min(MAP_CELLS - 1, Math.floor((at / SIZE) * MAP_CELLS));
  for (const { x, y, mass } of blobs) cells[line(y) * MAP_CELLS + line(x)] += mass;
  return cells;
}

export const blobs = defineGame({
  name: 'blobs',
  room: { tickRate: TICK_RATE, maxPlayers: 50 + BOTS.length },
  precision: 1 / 32,
  options: z.object({ bots: z.int().min(0).max(BOTS.length).default(BOTS.length) }),
  inputs: z.int().min(0).max(359).nullable(),
  setup({ options, seed }) {
    const random = seedRandom(seed);
    return {
      random,
      botsToSeat: BOTS.slice(0, options.bots),
      /** @type {Blob[]} */
      blobs: [],
      pellets: Array.from({ length: PELLETS }, (_, id) => ({ id, ...anywhere(random) })),
      nextPellet: PELLETS,
      map: mapOf([]),
      /** @type {Record<string, (number | null)[]>} */
      inputs: {},
    };
  },
  join(state, { id, name }, { addBot }) {
    // The first visitor brings the bots, and starts in the middle with three of them.
    const place = anywhere(state.random, state.blobs.length < 4 ? 300 : SIZE);
    state.blobs.push({ id, name, ...place, mass: START_MASS, heading: null });
    for (const name of state.botsToSeat.splice(0)) addBot({ name });
  },
  leave(state, id) {
    state.blobs = state.blobs.filter((blob) => blob.id !== id);
  },
  input(state, id, degrees) {
    state.inputs[id] = [degrees];
  },
  away(state, id) {
    state.inputs[id] = [null];
  },
  step(state, { die, tick }) {
    const { random, pellets } = state;
    for (const { id } of state.blobs) advance(state, state.inputs[id] ?? [], id);
    state.inputs = {};

    for (const blob of state.blobs) {
      const radius = radiusOf(blob);
      pellets.forEach((pellet, index) => {
        if (distance(blob, pellet) >= radius) return;
        blob.mass++;
        // A new id, so that no page draws it flying to its new place.
        pellets[index] = { id: state.nextPellet++, ...anywhere(random) };
      });
      for (const prey of state.blobs) {
        if (!canEat(blob, prey) || distance(blob, prey) >= radius) continue;
        blob.mass += prey.mass;
        Object.assign(prey, anywhere(random), { mass: START_MASS });
        die(prey.id, { by: blob.name });
      }
      // The largest burst, so that no one rules for ever.
      if (blob.mass > MOST_MASS) blob.mass = START_MASS;
    }
    // Only once a second, or the tick in which a blob changes cells would tell just where it is.
    if (tick % TICK_RATE === 1) state.map = mapOf(state.blobs);
  },
  view: ({ blobs, pellets, map }) => ({
    blobs,
    pellets,
    map,
    leaders: blobs
      .toSorted((a, b) => b.mass - a.mass)
      .slice(0, 5)
      .map(({ id, name, mass }) => ({ id, name, mass })),
  }),
  // Of these two lists, a player or a bot gets only what is near its blob. A spectator looks at the middle.
  sight: {
    lists: ['blobs', 'pellets'],
    of(state, playerId) {
      const own = state.blobs.find(({ id }) => id === playerId);
      return own
        ? { x: own.x, y: own.y, range: horizonOf(own) + MARGIN }
        : { x: SIZE / 2, y: SIZE / 2, range: 500 };
    },
  },
  // A bot flees from a larger blob that is close. Otherwise it goes for the nearest food, but hunts no beginner.
  bot({ blobs, pellets, tick }, id) {
    const own = blobs.find((blob) => blob.id === id);
    if (!own || tick % 6 > 0) return undefined;
    const hunter = blobs.find((blob) => canEat(blob, own) && distance(own, blob) < radiusOf(blob) + 80);
    if (hunter) return heading(hunter, own);
    const food = [...pellets, ...blobs.filter((blob) => canEat(own, blob) && blob.mass > 3 * START_MASS)];
    const [nearest] = food.sort((a, b) => distance(own, a) - distance(own, b));
    return nearest && heading(own, nearest);
  },
});

/** @param {import('snakepit/server').SnakepitServer} server */
export default (server) => server.register(blobs);
