import { table } from '../support/table.js';

/** The table, with boards. It shows each player the account that it came with, and pays one who leaves. */
export const shop = {
  ...table,
  name: 'shop',
  leaderboards: { best: { keep: 'max' } },
  join(state, player, context) {
    table.join(state, player, context);
    state.hands[player.id] = [context.account ?? null];
  },
  leave(state, id, context) {
    table.leave(state, id, context);
    context.save(id, { add: { visits: 1 } });
  },
};

/** It pays each player a coin a tick. */
export const mine = {
  name: 'mine',
  room: { tickRate: 30 },
  setup: () => ({ earned: {}, isOpen: true }),
  join(state, { id }) {
    state.earned[id] = 0;
  },
  input(state) {
    state.isOpen = false;
  },
  step({ earned, isOpen }, { save }) {
    for (const id of isOpen ? Object.keys(earned) : []) {
      earned[id] += 1;
      save(id, { add: { coins: 1 } });
    }
  },
};

/** Seats wait for a month, or in `brief` for six seconds. The first wake or timeout ends the game. */
const kept = (name, keepDays) => ({
  ...table,
  name,
  room: { maxPlayers: 2, keepDays },
  leave(_state, id, { reason, report, end }) {
    report({ ranking: [[id]], details: reason });
    end(reason);
  },
  step({ hands }, { woke, report, end }) {
    if (!woke) return;
    report({ ranking: [Object.keys(hands)], details: 'woke' });
    end('woke');
  },
});

export default (server) => {
  for (const game of [shop, mine, kept('post', 30), kept('brief', 6 / 86_400)]) server.register(game);
};
