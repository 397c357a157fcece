/** A turn-based game with secrets, which writes down every call that it gets and does what an input tells it to. */
export const table = {
  name: 'table',
  turnBased: true,
  room: { maxPlayers: 4 },
  setup: () => ({ calls: [], hands: {}, drawn: 0, wakes: 0 }),
  admit(_state, { name }, { publish }) {
    publish('knock', name);
    if (name === 'Mallory') throw new Error('Not at this table.');
  },
  join(state, { id }, { user, data }) {
    state.hands[id] = [`secret-of-${id}`];
    state.calls.push(['join', id, user ?? null, data ?? null]);
  },
  leave(state, id, { reason }) {
    delete state.hands[id];
    state.calls.push(['leave', id, reason]);
  },
  away: (state, id) => void state.calls.push(['away', id]),
  back: (state, id) => void state.calls.push(['back', id]),
  hostStart: (state) => void state.calls.push(['start']),
  nameChanged: (state, id, name) => void state.calls.push(['name', id, name]),
  input(state, id, input, context) {
    if (input.do) context[input.do](...input.with);
    if (input.refuse) throw new Error(input.refuse);
    if (!input.draw) return;
    state.hands[id].push(`secret-of-${id}-${++state.drawn}`);
    context.reply(state.drawn);
  },
  command(state, value, { reply }) {
    state.calls.push(['command', value]);
    reply({ calls: state.calls.length });
  },
  step(state, { woke }) {
    if (woke) state.wakes += 1;
  },
  view: ({ calls, drawn, wakes }) => ({ calls, drawn, wakes }),
  viewFor: (state, id) => ({ hand: state.hands[id] ?? [] }),
};

/** The same with a clock. */
export const liveTable = { ...table, name: 'live-table', turnBased: false };

/** As a plugin. */
export default (server) => {
  server.register(table);
  server.register(liveTable);
};
