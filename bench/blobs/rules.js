// The blobs' rules, on plain objects. Both servers run this very code.
import { nextRandom, seedRandom } from '../../dist/server/game/random.js';

export const SIDE = 2000;
export const PELLETS = 500;
export const STEPS_PER_UNIT = 32;
export const SIGHT = 400;
export const TURN_CHANCE = 0.25;
const SPEED = 6;
const REACH = 12;

const anywhere = (world) => nextRandom(world.random) * SIDE;

export function createWorld(seed, pellets = PELLETS) {
  const world = { random: seedRandom(seed), blobs: [], headings: [], pellets: [] };
  for (let id = 0; id < pellets; id++) world.pellets.push({ id, x: anywhere(world), y: anywhere(world) });
  return world;
}

export function addBlob(world, id, name) {
  world.blobs.push({ id, name, x: anywhere(world), y: anywhere(world), mass: 10 });
  world.headings.push({ dx: 0, dy: 0 });
  steer(world, id, nextRandom(world.random) * 360);
}

export function removeBlob(world, id) {
  const index = world.blobs.findIndex((blob) => blob.id === id);
  world.blobs.splice(index, 1);
  world.headings.splice(index, 1);
}

export function steer(world, id, degrees) {
  if (!Number.isFinite(degrees)) throw new Error('Steer by a number of degrees.');
  const heading = world.headings[world.blobs.findIndex((blob) => blob.id === id)];
  heading.dx = Math.cos((degrees * Math.PI) / 180) * SPEED;
  heading.dy = Math.sin((degrees * Math.PI) / 180) * SPEED;
}

/** Blobs bounce off the walls. An eaten pellet grows again elsewhere. */
export function step(world, onEaten) {
  const { blobs, headings, pellets } = world;
  for (let index = 0; index < blobs.length; index++) {
    const blob = blobs[index];
    const heading = headings[index];
    if (blob.x + heading.dx < 0 || blob.x + heading.dx > SIDE) heading.dx *= -1;
    if (blob.y + heading.dy < 0 || blob.y + heading.dy > SIDE) heading.dy *= -1;
    blob.x += heading.dx;
    blob.y += heading.dy;
    for (const pellet of pellets) {
      if (Math.abs(pellet.x - blob.x) > REACH || Math.abs(pellet.y - blob.y) > REACH) continue;
      blob.mass += 1;
      pellet.x = anywhere(world);
      pellet.y = anywhere(world);
      onEaten?.(pellet);
    }
  }
}

export const sees = (blob, thing) =>
  Math.abs(thing.x - blob.x) <= SIGHT && Math.abs(thing.y - blob.y) <= SIGHT;

/** A simulated player's input on one tick: a new heading, unrelated to the last, or undefined. */
export function nextTurn(random) {
  const draw = nextRandom(random);
  return draw < TURN_CHANCE ? Math.floor((draw / TURN_CHANCE) * 360) : undefined;
}
