// What the nodes of a chaos run load: a turn-based game whose state shows a lost or a repeated move.
const tally = {
  name: 'tally',
  turnBased: true,
  setup: () => ({ moves: {}, total: 0 }),
  join(state, { id }) {
    state.moves[id] = [];
  },
  /** Each player's moves are numbered from 1. The state keeps the last few, and the reply is how many there were. */
  input(state, id, number, { reply }) {
    const count = (state.moves[id].at(-1)?.count ?? 0) + 1;
    state.moves[id] = [...state.moves[id].slice(-3), { count, number }];
    state.total += 1;
    reply(count);
  },
};

export default (server) => {
  server.register(tally);
  // Members can't see epochs, so each new owner says when it began, before anyone resumes.
  server.on('roomMovedIn', ({ room }) => server.publish(room.key, 'owner', Date.now()).catch(() => {}));
};
