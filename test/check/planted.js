// A sound little game, and one mistake at a time to plant in it.
import { z } from 'zod';
import { nextRandom, randomInt, seedRandom } from '../../server/index.js';

const find = (state, id) => state.players.find((player) => player.id === id);

export const sound = {
  name: 'tanks',
  room: { tickRate: 60, maxPlayers: 4 },
  inputs: z.union([z.object({ move: z.int().min(-5).max(5) }), z.object({ fire: z.string().max(20) })]),
  setup: ({ seed }) => ({ players: [], shots: [], wind: 0, random: seedRandom(seed) }),
  join: (state, { id }) => void state.players.push({ id, x: 0, ammo: 3, isAway: false }),
  leave(state, id) {
    state.players = state.players.filter((player) => player.id !== id);
  },
  away: (state, id) => void Object.assign(find(state, id), { isAway: true }),
  back: (state, id) => void Object.assign(find(state, id), { isAway: false }),
  input(state, id, { move, fire }) {
    const player = find(state, id);
    if (fire === undefined) player.x += move;
    else if (!find(state, fire)) throw new Error('There is no such player.');
    else state.shots.push({ at: fire, ticks: 5 });
  },
  step(state) {
    state.wind = randomInt(state.random, 10);
    state.shots = state.shots.filter((shot) => shot.ticks-- > 0);
  },
  view: ({ players, shots, wind }) => ({ players, shots, wind }),
};

/** The sound game, with `more` run after its own function. */
export const after = (name, more, others) => ({
  ...sound,
  ...others,
  [name](...given) {
    sound[name]?.(...given);
    return more(...given);
  },
});
const set = (state, fields) => void Object.assign(state, fields);

export function burn(ms) {
  const start = process.cpuUsage();
  for (let used = 0; used < ms * 1000; )
    used = Object.values(process.cpuUsage(start)).reduce((a, b) => a + b);
}

let shotIds = 0;
let wind = 0;
const SHARED = { mines: [] };
const heat = new WeakMap();
const loaded = Date.now();

/** By kind: what the mistake is, the game, what the message must say, and at most how many entries its journal has. */
export const PLANTED = {
  throws: [
    [
      'a shot at a player who has left',
      after('step', (state) => state.shots.map(({ at }) => find(state, at).x)),
      /^step throws TypeError.* at test\/check\/planted\.js:\d+\..*closes the room.*\n.*sends \{"fire":"p\d+"\}; p\d+ leaves; 1 tick\.$/,
      7,
    ],
    [
      "the end of an input's range",
      after('input', (_state, _id, { move = 0 }) => [...'0123456789'][move + 5].length),
      /^input throws TypeError.*sent \{"move":5\}/,
      3,
    ],
    [
      'a return to a seat that was given up',
      { ...sound, away: sound.leave },
      /^back throws.*\n.*drops; p\d+ comes back\.$/,
      4,
    ],
    [
      'a full room',
      after('join', (state) => ['red', 'green', 'blue'][state.players.length - 1].length),
      /^join throws/,
      8,
    ],
    [
      'a view for a spectator',
      { ...sound, viewFor: (state, id) => ({ ammo: find(state, id).ammo }) },
      /^viewFor throws TypeError/,
      2,
    ],
    [
      'a late tick',
      after('step', (state, { tick }) => tick === 700 && state.round.end()),
      /^step throws.*\nIt shows after: 700 ticks\.$/,
      60,
    ],
    [
      'a board that it does not have',
      after('leave', (_state, id, { score }) => score(id, 'best', 1)),
      /^leave throws.*no "best", at test\/check\/planted/,
      3,
    ],
    [
      'the pause of a handover',
      after('step', (state, { pausedSeconds }) => pausedSeconds > 0 && state.clock.add(pausedSeconds)),
      /handed over; 1 tick\.$/,
      2,
    ],
    [
      "a team in a queue's match",
      after('join', (state, _player, { team }) => team === 1 && state.teams[team], {
        queues: { duel: { teams: [1, 1] } },
      }),
      /a queue fills the seats\.$/,
      4,
    ],
    [
      'a wake',
      {
        ...sound,
        turnBased: true,
        join: (_state, _player, { wake }) => wake(30),
        away() {},
        back() {},
        input() {},
        step: (state, { woke }) => woke && state.turn.next(),
      },
      /joins; time passes\.$/,
      3,
    ],
    [
      'a move that only the bot makes',
      after('input', (state, _id, { move }) => move === 0.5 && state.half.x, {
        inputs: undefined,
        bot: () => ({ move: 0.5 }),
      }),
      /^input throws.*sent \{"move":0.5\}/,
      5,
    ],
    ['the closing of a room', { ...sound, close: (state) => state.best.id }, /^close throws/, 1],
  ],
  'not-deterministic': [
    [
      'Math.random',
      after('step', (state) => set(state, { wind: Math.random() })),
      /state\.wind.*Math\.random\(\) at test\/check\/planted\.js:\d+\..*seedRandom/,
      1,
    ],
    [
      'Date.now',
      after('join', (state) => set(state, { since: Math.floor(Date.now() / 60_000) })),
      /state\.since.*Date\.now\(\) at .*Count ticks/,
      2,
    ],
    [
      'a round that is timed by the clock',
      after('step', (state) => set(state, { isOver: Date.now() - loaded > 3_600_000 })),
      /state\.isOver.*Date\.now/,
      1,
    ],
    [
      'the day of the week',
      after('step', (state) => set(state, { day: new Date().getDay() })),
      /new Date\(\)/,
      1,
    ],
    [
      'performance.now',
      after('step', (state) => set(state, { hours: Math.floor(performance.now() / 3_600_000) })),
      /performance\.now/,
      1,
    ],
    [
      'a counter outside the state',
      after('input', (state) => set(state, { lastShot: ++shotIds })),
      /state\.lastShot.*variable outside the state/,
      3,
    ],
  ],
  'not-json': [
    [
      'a Set',
      after('away', (state, id) => set(state, { away: new Set([id]) })),
      /^state\.away is a Set.*storedState/,
      3,
    ],
    [
      'NaN',
      after('input', (state, _id, { move = 1 }) => set(state, { wind: move / Math.abs(move) })),
      /^state\.wind is NaN.*\n.*\{"move":0\}/,
      3,
    ],
    [
      'one object in two places',
      after('join', (state) => set(state, { leader: state.players[0] })),
      /state\.players\[0\] and state\.leader are one object.*its id/,
      2,
    ],
    ['a circle', after('join', (state) => set(state.players[0], { world: state })), /contains itself/, 0],
  ],
  'changed-then-refused': [
    [
      'ammunition that is spent before the check',
      {
        ...sound,
        input(state, id, input) {
          find(state, id).ammo -= 1;
          sound.input(state, id, input);
        },
      },
      /^input changes state\.players\[0\]\.ammo from 3 to 2, and then refuses with "There is no such player\.", at test\/check\/planted/,
      3,
    ],
    [
      'a draw before a refusal in admit',
      {
        ...sound,
        admit(state) {
          nextRandom(state.random);
          if (state.players.length > 1) throw new Error('Full.');
        },
      },
      /^admit changes state\.random/,
      5,
    ],
  ],
  'returns-state': [
    [
      'a reducer',
      { ...sound, step: (state) => ({ ...state, wind: state.wind + 1 }) },
      /^step returns a new state.*in place/,
      1,
    ],
    [
      'a part of the state',
      { ...sound, leave: ({ players }, id) => ({ players: players.filter((player) => player.id !== id) }) },
      /^leave returns a new state/,
      6,
    ],
  ],
  'chance-in-view': [
    ['no view at all', { ...sound, view: undefined }, /as state\.random,.*Give the game a view/, 2],
    [
      "a copy in one player's view",
      { ...sound, viewFor: (state, id) => id && { own: { dice: [...state.random] } } },
      /as state\.own\.dice,.*Leave it out/,
      2,
    ],
  ],
  'unknown-member': [
    [
      'playerView',
      { ...sound, view: undefined, playerView: () => ({}) },
      /playerView is ignored\. Ours is viewFor.*whole state/,
      0,
    ],
    ['a top-level maxPlayers', { ...sound, room: {}, maxPlayers: 2 }, /room: \{ maxPlayers/, 0],
    [
      'onJoin',
      { ...sound, join: undefined, onJoin: sound.join },
      /onJoin is ignored\. Ours is called join/,
      0,
    ],
    [
      'a slip of the finger',
      { ...sound, leaderboard: { best: { keep: 'max' } } },
      /Ours is called leaderboards/,
      0,
    ],
    [
      'a slip inside room',
      { ...sound, room: { tickrate: 30 } },
      /room\.tickrate is ignored\. Ours is called tickRate/,
      0,
    ],
  ],
  grows: [
    [
      'a log of every tick',
      after('step', (state, { tick }) => void state.log.push(tick), {
        setup: (setup) => ({ ...sound.setup(setup), log: [] }),
      }),
      /^state\.log only grows/,
      200,
    ],
    [
      'players who are never forgotten',
      after('leave', (state, id) => void state.gone.push(id), {
        setup: (setup) => ({ ...sound.setup(setup), gone: [] }),
      }),
      /^state\.gone only grows/,
      200,
    ],
  ],
  slow: [
    ['a dear input', after('input', () => burn(10)), /most of all in input/, 120],
    ['a dear step', after('step', () => burn(10)), /^A tick takes \d+ ms of its 17, most of all in step/, 60],
  ],
};

/** These show only beside another room, or in one that is handed over, so one rerun can't show them. */
export const PLANTED_BETWEEN_ROOMS = [
  [
    'a variable that setup resets',
    after('step', (state) => set(state, { wind: ++wind }), {
      setup(setup) {
        wind = 0;
        return sound.setup(setup);
      },
    }),
    /state\.wind 1 in one room, and 2 in another/,
  ],
  [
    'a constant that all rooms share',
    after('input', (state) => set(state.map, { mines: [1] }), {
      setup: (setup) => ({ ...sound.setup(setup), map: SHARED }),
    }),
    /new room starts with.*state\.map\.mines/,
  ],
  [
    'a table beside the state',
    after('step', (state) => set(state, { wind: heat.set(state, (heat.get(state) ?? 0) + 1).get(state) })),
    /handed over, and lost/,
  ],
  [
    'a storedState that forgets a field',
    {
      ...sound,
      storedState: { save: ({ wind: _, ...rest }) => rest, load: (rest) => ({ wind: 0, ...rest }) },
    },
    /view\.wind.*Let storedState save it/,
  ],
  [
    'a view that draws',
    { ...sound, view: (state) => ({ flicker: nextRandom(state.random) }) },
    /A view changes state\.random/,
  ],
  [
    'a reward by chance',
    after('leave', (_state, id, { save }) => save(id, { add: { coins: Math.random() } })),
    /context\.saves\[0\]\.add\.coins/,
  ],
  ['an async step', { ...sound, step: async (state) => sound.step(state) }, /^step returns a promise/],
];
