// The blobs as Snakepit games, written as a programmer would write them. The default export is a plugin.
import {
  addBlob,
  blobOf,
  createWorld,
  removeBlob,
  SIGHT,
  STEPS_PER_UNIT,
  sees,
  steer,
  step,
} from './rules.js';

const blobs = {
  precision: 1 / STEPS_PER_UNIT,
  setup: ({ seed }) => createWorld(seed),
  join: (world, { id, name }) => addBlob(world, id, name),
  leave: (world, id) => removeBlob(world, id),
  input: (world, id, degrees) => steer(world, id, degrees),
  step: (world) => step(world),
};

const everything = ({ blobs, pellets }) => ({ blobs, pellets });

function near(world, id) {
  const own = blobOf(world, id);
  if (!own) return { blobs: [], pellets: [] };
  return {
    blobs: world.blobs.filter((blob) => sees(own, blob)),
    pellets: world.pellets.filter((pellet) => sees(own, pellet)),
  };
}

const withSight = (size) => ({
  setup: ({ seed }) => createWorld(seed, size),
  view: everything,
  sight: {
    lists: ['blobs', 'pellets'],
    of(world, id) {
      const own = blobOf(world, id);
      return own ? { x: own.x, y: own.y, range: SIGHT } : null;
    },
  },
});

const kinds = {
  all: { view: everything },
  near: { viewFor: near },
  // What `near` shows, in the form that is hardest to diff: blobs made anew for each member, and pellets with no id.
  mapped: {
    setup: ({ seed }) => createWorld(seed, { hasIds: false }),
    join(world, { id, name }) {
      addBlob(world, id, name);
      blobOf(world, id).secret = 0;
    },
    viewFor(world, id) {
      const { blobs, pellets } = near(world, id);
      return { blobs: blobs.map(({ id, name, x, y, mass }) => ({ id, name, x, y, mass })), pellets };
    },
  },
  sight: withSight(),
  'far-land': withSight({ farArea: 9 }),
  wide: withSight({ area: 10 }),
  huge: withSight({ area: 20 }),
};

export const games = Object.fromEntries(
  Object.entries(kinds).map(([name, kind]) => [name, { ...blobs, name, ...kind }]),
);

export default function registerBlobs(server) {
  for (const game of Object.values(games)) server.register(game);
}
