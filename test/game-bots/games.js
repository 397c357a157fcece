// Games with a bot. A test tells them what to ask of their context with `{do, with}`.
import { z } from 'zod';
import { randomInt, seedRandom } from '../../dist/server/game/random.js';

const order = z.object({ do: z.string(), with: z.array(z.unknown()).default([]) });
const note = (name) => (state, id) => void state.calls.push([name, id]);

/** Players name a number in turn. The bot says how often it has moved, and what it drew. */
export const turns = {
  name: 'turns',
  turnBased: true,
  options: z.object({ map: z.string().default('plain'), password: z.string().optional() }),
  secretOptions: ['password'],
  inputs: z.union([order, z.object({ count: z.int(), drawn: z.int().optional() })]),
  queues: { duel: { teams: [1, 1], options: { map: 'ring' } } },
  setup: ({ seed, match }) => ({
    players: [],
    turn: 0,
    moves: [],
    calls: [],
    match,
    random: seedRandom(seed),
  }),
  admit(_state, _player, { level }) {
    if (level === 'unwanted') throw new Error('No such level.');
  },
  join(state, { id, name }, { team, isBot, level }) {
    state.players.push({ id, name, team, isBot, level, hand: `hand of ${id}` });
    state.calls.push(['join', id]);
  },
  leave(state, id, { reason }) {
    state.players = state.players.filter((player) => player.id !== id);
    state.calls.push(['leave', id, reason]);
  },
  ready: note('ready'),
  back: note('back'),
  away: (_state, id, { standIn }) => standIn(id, true),
  command: (_state, orders, context) =>
    context.reply([orders].flat().map((each) => context[each.do](...each.with))),
  input(state, id, input, context) {
    if (input.do) return context.reply(context[input.do](...input.with));
    if (toMove(state) !== id) throw new Error("It isn't your turn.");
    state.moves.push({ id, ...input });
    state.turn += 1;
  },
  view: (state) => ({ toMove: toMove(state), moves: state.moves, calls: state.calls }),
  viewFor: ({ players }, id) => ({ hand: players.find((player) => player.id === id)?.hand }),
  bot(view, id, { memory, random }) {
    if (view.toMove !== id) return undefined;
    memory.count = (memory.count ?? 0) + 1;
    return { count: memory.count, drawn: randomInt(random, 1e6) };
  },
};

const toMove = ({ players, turn }) => players[turn % players.length]?.id;

export const live = { ...turns, name: 'live', turnBased: false, room: { tickRate: 30 }, step() {} };
export const days = { ...turns, name: 'days', room: { keepDays: 1 }, away() {} };

export default function registerGames(server) {
  for (const game of [turns, live, days]) server.register(game);
}
