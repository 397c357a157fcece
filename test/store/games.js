import { z } from 'zod';
import { counter } from '../support/games.js';
import { liveTable, table } from '../support/table.js';

/** Its state holds what JSON can't, from the start or from an input on. */
const physics = {
  name: 'physics',
  turnBased: true,
  options: z.object({ isBroken: z.boolean().default(false) }),
  setup: ({ options }) => ({ world: options.isBroken ? { id: 1n } : {} }),
  input(state) {
    state.world.root = state.world;
  },
  view: () => ({}),
};

/** Each input adds that many cells, of some 60 bytes, which no one sees. */
const world = {
  name: 'world',
  turnBased: true,
  setup: () => ({ cells: [] }),
  input({ cells }, _id, count) {
    for (let left = count; left > 0; left--)
      cells.push({ x: cells.length, y: left, kind: 'grass', owner: null, height: 1.5 });
  },
  view: ({ cells }) => ({ size: cells.length }),
};

/** A game's result tells the hook what to do. */
const HOOKS = {
  hang: (repeated) => repeated || new Promise(() => {}),
  slow: () => new Promise((resolve) => setTimeout(resolve, 300)),
};

export default (server) => {
  for (const game of [counter, table, liveTable, physics, world]) server.register(game);
  server.register({
    ...table,
    name: 'alarm',
    step: (_state, { woke, end }) => woke && end('rang'),
  });
  server.on('gameEnded', async ({ room, result, repeated }) => {
    const names = room.members.map(({ name }) => name);
    console.log(`began ${JSON.stringify({ room: room.id, result, repeated, names })}`);
    await HOOKS[result]?.(repeated);
    console.log(`finished ${room.id}`);
  });
};
