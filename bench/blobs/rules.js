// The blobs' rules, on plain objects. Both servers run this very code.
import { nextRandom, seedRandom } from '../../dist/server/game/random.js';
import { Grid } from './grid.js';

export const SIDE = 2000;
export const PELLETS = 500;
export const STEPS_PER_UNIT = 32;
export const SIGHT = 400;
export const TURN_CHANCE = 0.25;
export const SPEED = 6;
const REACH = 12;

const anywhere = (world) => nextRandom(world.random) * world.side;

/** The state is plain JSON, so what makes it quick to search is kept beside it. */
const indexes = new WeakMap();

export function indexOf(world) {
  if (!indexes.has(world)) {
    const grid = new Grid(world.side, world.pellets.slice(0, world.edible));
    indexes.set(world, { grid, places: new Map(world.blobs.map(({ id }, place) => [id, place])) });
  }
  return indexes.get(world);
}

export const blobOf = (world, id) => world.blobs[indexOf(world).places.get(id)];

/**
 * `area` is that of the blobs' square, in small worlds. `farArea` adds a strip of land beside it, out of every blob's
 * sight. Pellets lie equally densely on both.
 */
export function createWorld(seed, { area = 1, farArea = 0, hasIds = true } = {}) {
  const [side, edible] = [SIDE * Math.sqrt(area), PELLETS * area];
  const world = { random: seedRandom(seed), side, edible, blobs: [], headings: [], pellets: [] };
  for (let id = 0; id < edible + PELLETS * farArea; id++) {
    const x = id < edible ? anywhere(world) : side + SIGHT + (anywhere(world) * farArea) / area;
    const y = anywhere(world);
    world.pellets.push(hasIds ? { id, x, y } : { x, y });
  }
  return world;
}

export function addBlob(world, id, name) {
  indexOf(world).places.set(id, world.blobs.length);
  world.blobs.push({ id, name, x: anywhere(world), y: anywhere(world), mass: 10 });
  world.headings.push({ dx: 0, dy: 0 });
  steer(world, id, nextRandom(world.random) * 360);
}

export function removeBlob(world, id) {
  const place = indexOf(world).places.get(id);
  world.blobs.splice(place, 1);
  world.headings.splice(place, 1);
  indexes.delete(world);
}

export function steer(world, id, degrees) {
  if (!Number.isFinite(degrees)) throw new Error('Steer by a number of degrees.');
  const heading = world.headings[indexOf(world).places.get(id)];
  heading.dx = Math.cos((degrees * Math.PI) / 180) * SPEED;
  heading.dy = Math.sin((degrees * Math.PI) / 180) * SPEED;
}

/** Blobs bounce off the walls. An eaten pellet grows again elsewhere, and `onEaten` gets its index. */
export function step(world, onEaten) {
  const { blobs, headings, pellets, side } = world;
  const { grid } = indexOf(world);
  for (let place = 0; place < blobs.length; place++) {
    const blob = blobs[place];
    const heading = headings[place];
    if (blob.x + heading.dx < 0 || blob.x + heading.dx > side) heading.dx *= -1;
    if (blob.y + heading.dy < 0 || blob.y + heading.dy > side) heading.dy *= -1;
    blob.x += heading.dx;
    blob.y += heading.dy;
    for (const index of grid.collect(blob.x, blob.y, REACH, REACH)) {
      const pellet = pellets[index];
      if (Math.abs(pellet.x - blob.x) > REACH || Math.abs(pellet.y - blob.y) > REACH) continue;
      blob.mass += 1;
      grid.remove(index, pellet);
      pellet.x = anywhere(world);
      pellet.y = anywhere(world);
      grid.add(index, pellet);
      onEaten?.(index);
    }
  }
}

export const sees = (blob, thing) => Math.abs(thing.x - blob.x) < SIGHT && Math.abs(thing.y - blob.y) < SIGHT;

/** A simulated player's input on one tick: a new heading, unrelated to the last, or undefined. */
export function nextTurn(random) {
  const draw = nextRandom(random);
  return draw < TURN_CHANCE ? Math.floor((draw / TURN_CHANCE) * 360) : undefined;
}
