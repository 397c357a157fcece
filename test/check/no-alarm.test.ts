import { expect, test } from 'vitest';
import { blobs } from '../../examples/blobs.js';
import { cards } from '../../examples/cards.js';
import { daily } from '../../examples/daily.js';
import { pong } from '../../examples/pong.js';
import { checkGame } from '../../server/index.js';
import { createSnakeGame } from '../../server/snake/index.js';
import { game as coins } from '../../template/phaser/src/game.js';
import { game as four } from '../../template/react/src/game.js';
import { after, sound } from './planted.js';

const GUN = Object.freeze({ range: 5 });
const snake = createSnakeGame({ maxBots: 8 });
const GAMES = [
  ['snake', snake],
  ['snake in rounds', snake, { mode: 'rounds', bots: 2 }],
  ['pong', pong],
  ['cards', cards],
  ['daily', daily],
  ['blobs', blobs],
  ['the Phaser template', coins],
  ['the React template', four],
];

test.each(GAMES)('%s raises no alarm', async (_name, game, options) => {
  const { problems, played } = await checkGame(game, { seconds: 0.2, options });
  expect(problems).toEqual([]);
  expect(played.ticks).toBeGreaterThan(0);
});

test.for(GAMES)('%s raises none in a longer check', { tags: 'long' }, async ([, game, options]) => {
  expect((await checkGame(game, { seconds: 3, seed: 2, options })).problems).toEqual([]);
});

const withLog = (setup) => ({ ...sound.setup(setup), log: [] });
test.each([
  ['nothing special', sound],
  [
    'a long log that has a bound',
    after('step', ({ log }, { tick }) => log.length < 10_000 && log.push(tick), { setup: withLog }),
  ],
  ['a clock that it only reads', after('step', () => void [Date.now(), performance.now(), Math.random()])],
  [
    'functions that return the state, or a part',
    after('join', (state) => state.players.at(-1), { step: (state) => state }),
  ],
  ['members of its own', { ...sound, title: 'Tanks', bots: 3, moves: { left: -1 }, update() {}, steps: 2 }],
  [
    'four numbers that are no generator',
    { ...sound, view: () => ({ colours: [-1e9, 2e9, 123456789, 255], box: [0, 0, 64, 17] }) },
  ],
  [
    'a frozen constant in two places',
    after('join', (state) => void Object.assign(state.players.at(-1), { gun: GUN })),
  ],
])('a game with %s raises no alarm', async (_name, game) => {
  expect((await checkGame(game, { seconds: 0.25 })).problems).toEqual([]);
});

test('a step that is kept waiting for a core is not slow', async () => {
  const cell = new Int32Array(new SharedArrayBuffer(4));
  const game = after('step', () => void Atomics.wait(cell, 0, 0, 10));
  const { problems, played } = await checkGame(game, { seconds: 0.001 });
  expect(problems).toEqual([]);
  expect(played.ticks).toBeGreaterThan(16);
});
