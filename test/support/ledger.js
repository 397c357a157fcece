/** A turn-based game that lists what it is sent, and replies with the list's length. */
export const ledger = {
  name: 'ledger',
  turnBased: true,
  setup: () => ({ entries: [], data: {}, started: false }),
  join(state, { id }, { data }) {
    state.data[id] = data ?? null;
  },
  hostStart(state) {
    state.started = true;
  },
  input(state, _id, entry, { reply, end }) {
    if (entry === 'wrong') throw new Error('That is no entry.');
    reply(state.entries.push(entry));
    if (entry === 'last') end({ entries: state.entries.length });
  },
};

/** As a plugin. */
export default (server) => server.register(ledger);
