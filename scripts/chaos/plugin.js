// What the nodes of a chaos run load.
import { appendFileSync } from 'node:fs';
import { setTimeout as delay } from 'node:timers/promises';

/** Its state shows a lost or a repeated move. */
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

const sprint = {
  name: 'sprint',
  turnBased: true,
  setup: () => ({ isWon: false }),
  input(state, _id, _input, { end }) {
    state.isWon = true;
    end('won');
  },
};

const mine = {
  name: 'mine',
  setup: () => ({ earned: {}, isPaying: true }),
  join({ earned }, { id }) {
    earned[id] = 0;
  },
  input(state) {
    state.isPaying = false;
  },
  step({ earned, isPaying }, { save }) {
    for (const id of isPaying ? Object.keys(earned) : []) {
      earned[id] += 1;
      save(id, { add: { coins: 1 } });
    }
  },
};

/** Each player's `data` names its ticket. A party's guest has none. */
const bout = {
  name: 'bout',
  turnBased: true,
  queues: { doubles: { teams: [2, 2] } },
  setup: () => ({ labels: [], players: 0, atFirstTick: null }),
  join(state, _player, { data }) {
    state.players += 1;
    if (data) state.labels.push(data);
  },
  step(state) {
    state.atFirstTick ??= state.players;
  },
};

export default (server) => {
  for (const game of [tally, sprint, mine, bout]) server.register(game);
  // Slow, so that a fault is likely to meet one that is running.
  server.on('gameEnded', async ({ room, repeated }) => {
    await delay(300);
    appendFileSync(process.env.RESULTS_FILE, `${JSON.stringify({ room: room.id, repeated })}\n`);
  });
  // Members can't see epochs, so each new owner says when it began, before anyone resumes.
  server.on('roomMovedIn', ({ room }) => server.publish(room.key, 'owner', Date.now()).catch(() => {}));
};
