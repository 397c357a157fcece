// A plugin: a turn-based game whose player takes an hour over the first move.
export default (server) =>
  server.register({
    name: 'waiting',
    turnBased: true,
    setup: () => ({ board: new Array(64).fill(0), turn: null }),
    join(state, { id }, { wake }) {
      state.turn = id;
      wake(3600);
    },
    step(state, { woke }) {
      if (woke) state.turn = null;
    },
  });
