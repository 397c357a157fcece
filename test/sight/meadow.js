// A walker on a line of flowers, one every 10 units. It sees less than 25 away, and a spectator sees the start.
export const meadow = {
  name: 'meadow',
  turnBased: true,
  precision: 0.01,
  setup: () => ({
    walkers: [],
    flowers: Array.from({ length: 100 }, (_, index) => ({ id: `flower-${index}!`, x: 10 * index, y: 0 })),
  }),
  join: (state, { id }) => void state.walkers.push({ id, x: 0, y: 0, steps: 0 }),
  input(state, id, { x, isLast }, { end }) {
    const walker = state.walkers.find((walker) => walker.id === id);
    Object.assign(walker, { x, steps: walker.steps + 1 });
    if (isLast) end('over');
  },
  view: ({ walkers, flowers }) => ({
    walkers: walkers.map(({ id, x, y }) => ({ id, x, y })),
    flowers,
    count: walkers.length,
  }),
  viewFor: ({ walkers }, id) => ({ steps: walkers.find((walker) => walker.id === id)?.steps ?? null }),
  sight: {
    lists: ['walkers', 'flowers'],
    of: ({ walkers }, id) => ({ x: walkers.find((walker) => walker.id === id)?.x ?? 0, y: 0, range: 25 }),
  },
};

export const registerMeadow = (server) => server.register(meadow);

/** The numbers of the flowers in a state, or in any bytes. */
export const flowersIn = (value) =>
  [
    ...new Set(Array.from(JSON.stringify(value).matchAll(/flower-(\d+)!/g), ([, number]) => Number(number))),
  ].sort((a, b) => a - b);
