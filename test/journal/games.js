import { z } from 'zod';
import { nextRandom, seedRandom } from '../../dist/server/game/random.js';

/** Its state takes in all that it is told, so whatever a journal leaves out shows. */
export const drift = {
  name: 'drift',
  options: z.object({ wind: z.number().default(1), password: z.string().optional() }),
  secretOptions: ['password'],
  room: { tickRate: 60 },
  setup: ({ seed, options }) => ({
    random: seedRandom(seed),
    options,
    boats: {},
    heard: [],
    sum: 0,
    paused: 0,
  }),
  admit({ options }, _player, { data, isBot }) {
    if (!isBot && options.password !== data?.password) throw new Error('Wrong password.');
  },
  join(state, { id, name }, { data, account, user, isBot }) {
    state.boats[id] = { name, x: 0, data, account, user, isBot };
  },
  leave: (state, id) => void delete state.boats[id],
  away: (state, id) => void state.heard.push(['away', id]),
  back: (state, id) => void state.heard.push(['back', id]),
  configure: (state, { options }) => void Object.assign(state, { options }),
  input(state, id, input, { tick, seenTick, emit }) {
    if (input.refuse) throw new Error('Not now.');
    if (input.sink) state.sinks = input.sink;
    if (input.say) state.heard.push(input.say);
    state.boats[id].x += (input.row ?? 0) + (tick + seenTick) / 1000;
    // A game may change what it is given.
    input.row = 0;
    emit('rowed', id);
  },
  step(state, { pausedSeconds }) {
    if (state.sinks === 'step') throw new TypeError('The boat sank.');
    state.sum += nextRandom(state.random) * state.options.wind;
    state.paused += pausedSeconds;
  },
  view({ boats, sum, sinks }) {
    if (sinks === 'view') throw new TypeError('The boat is out of sight.');
    return { sum, boats: Object.fromEntries(Object.entries(boats).map(([id, { x }]) => [id, x])) };
  },
  bot(_view, _id, { random, memory }) {
    memory.strokes = (memory.strokes ?? 0) + 1;
    return memory.strokes % 4 === 0 ? { row: nextRandom(random) } : undefined;
  },
};

/** Each move sets a wake, and notes how much was left of the last. */
export const timed = {
  name: 'timed',
  turnBased: true,
  setup: () => ({ left: [], wakes: 0 }),
  input(state, _id, seconds, { wake, wakeIn }) {
    state.left.push(wakeIn);
    wake(seconds);
  },
  step(state, { woke }) {
    if (woke) state.wakes += 1;
  },
};

/** Someone outside the process names the wind, and no two runs would hear the same. */
export const remote = {
  ...drift,
  name: 'remote',
  remotePlayers: {
    ask: async () => (state) => {
      state.options.wind = Math.random();
      state.heard.push(state.gust ?? 'calm');
      if (state.gust) delete state.gust;
      else state.gust = { from: [1, 2] };
    },
  },
};

export default function registerGames(server) {
  for (const game of [drift, timed, remote]) server.register(game);
}
