// The blobs as Snakepit games, written as a programmer would write them. The default export is a plugin.
import { addBlob, createWorld, removeBlob, STEPS_PER_UNIT, sees, steer, step } from './rules.js';

const blobs = {
  precision: 1 / STEPS_PER_UNIT,
  setup: ({ seed }) => createWorld(seed),
  join: (world, { id, name }) => addBlob(world, id, name),
  leave: (world, id) => removeBlob(world, id),
  input: (world, id, degrees) => steer(world, id, degrees),
  step: (world) => step(world),
};

export const games = {
  all: { ...blobs, name: 'all', view: ({ blobs, pellets }) => ({ blobs, pellets }) },
  near: {
    ...blobs,
    name: 'near',
    viewFor({ blobs, pellets }, id) {
      const own = blobs.find((blob) => blob.id === id);
      if (!own) return {};
      return {
        blobs: blobs.filter((blob) => sees(own, blob)),
        pellets: pellets.filter((pellet) => sees(own, pellet)),
      };
    },
  },
};

export default function registerBlobs(server) {
  for (const game of Object.values(games)) server.register(game);
}
