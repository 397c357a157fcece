/** A game whose state shows how its match began. A player whose `data` is 'unwelcome' is refused. */
export const arena = {
  name: 'arena',
  turnBased: true,
  queues: {
    duel: { teams: [1, 1], rated: true },
    casual: { teams: [1, 1] },
    doubles: { teams: [2, 2], rated: true },
    pairs: { teams: [2, 2] },
    lonely: { teams: [1, 1], rated: true, botsAfter: 0.2, botLevel: (rating) => `for ${rating}` },
  },
  leaderboards: { joins: { keep: 'sum' } },
  setup: ({ match }) => ({ match: match ?? null, players: {}, atFirstTick: null, levels: [] }),
  admit(_state, _player, { data }) {
    if (data === 'unwelcome') throw new Error('Not you.');
  },
  join(state, { id, name }, { team = null, isBot, data = null, score }) {
    state.players[id] = { name, team, isBot, data };
    score(id, 'joins', 1);
  },
  leave(state, id) {
    delete state.players[id];
  },
  step(state) {
    state.atFirstTick ??= Object.keys(state.players).length;
  },
  input(state, id, input, { report, end }) {
    if (input !== 'win') return void state.levels.push(input);
    const ids = Object.keys(state.players);
    const isWinner = (other) => state.players[other].team === state.players[id].team;
    report({ ranking: [ids.filter(isWinner), ids.filter((other) => !isWinner(other))] });
    end('won');
  },
  bot: ({ levels }, _id, { level }) => (levels.length === 0 ? level : undefined),
};

export default (server) => server.register(arena);
