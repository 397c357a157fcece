import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as delay } from 'node:timers/promises';
import { expect, test, vi } from 'vitest';
import { BotPlayer } from '../../server/loadtest/bot-player.js';
import { Tally } from '../../server/loadtest/tally.js';
import { metric } from '../support/match.js';
import { freePort, runCli } from '../support/process.js';
import { scratchFolder, startServer } from '../support/server.js';

test('it plays, shows progress, sums up and leaves by itself', async () => {
  const node = await startServer({ adminKey: 'admin', masterKey: 'master' });
  const flags = [
    '--players',
    '10',
    '--tick-rate',
    '60',
    '--seconds',
    '2.5',
    '--token',
    node.server.createSession().token,
  ];
  const { code, stdout, stderr } = await runCli(['loadtest', `${node.url}/`, ...flags, '--json']);
  expect(code).toBe(0);
  expect(stderr).toMatch(/of 2.5 s: 10 players/);
  const figures = JSON.parse(stdout);
  expect(figures).toMatchObject({ players: 10, lostLinks: 0, refusals: {} });
  for (const name of ['ticks', 'deaths', 'bytesDown', 'bytesUp'])
    expect(figures[name], name).toBeGreaterThan(0);
  expect(await metric(node, 'rooms')).toBe(2);
  await expect.poll(() => metric(node, 'players')).toBe(0);
});

test('it says what stands in its way', { tags: 'long' }, async () => {
  const failure = async (...args) => (await runCli(['loadtest', ...args])).stderr;
  expect(await failure((await startServer({ maxPerAddress: 4 })).url)).toContain('--max-per-address 0');
  expect(await failure((await startServer({ masterKey: 'master' })).url)).toContain('--token');
  expect(await failure(`http://127.0.0.1:${await freePort()}`)).toContain('ECONNREFUSED');
  expect(await failure('localhost:3000')).toContain('http://');
});

/** Each bot must read the newest view to play a move that its game takes. */
const GAMES = `
export const counter = {
  name: 'counter', room: { tickRate: 30, maxPlayers: 3 },
  setup: () => ({ counts: {}, isOn: false }),
  join(state, { id }) { state.counts[id] = 0; },
  hostStart(state) { state.isOn = true; },
  input(state, id, count) { state.counts[id] = count; },
  step({ counts }, { end }) { if (Object.values(counts).every((count) => count >= 5)) end(); },
  bot: ({ counts, isOn }, id) => (isOn ? counts[id] + 1 : undefined),
};
export const turns = {
  name: 'turns', turnBased: true, room: { maxPlayers: 2 },
  setup: () => ({ ids: [], moves: 0 }),
  join({ ids }, { id }) { ids.push(id); },
  input(state, id, move, { end }) {
    if (id !== state.ids[state.moves % 2] || move !== state.moves) throw new Error('No.');
    if (++state.moves === 4) end();
  },
  bot: ({ ids, moves }, id) => (ids.length === 2 && ids[moves % 2] === id ? moves : undefined),
};
export const clumsy = { ...counter, name: 'clumsy', bot() { throw new Error('Oops'); } };
export const botless = { ...counter, name: 'botless', bot: undefined };
`;

async function serveGames() {
  const plugin = join(scratchFolder(), 'games.mjs');
  writeFileSync(plugin, GAMES);
  const { url } = await startServer({ plugin, maxPerAddress: 0 });
  return (game, ...flags) =>
    runCli([
      'loadtest',
      url,
      '--game',
      game,
      '--plugin',
      plugin,
      '--players',
      '6',
      '--seconds',
      '1.5',
      ...flags,
    ]);
}

test('it plays a game by its bot, again and again, with a clock or in turns', async () => {
  const play = await serveGames();
  const runs = await Promise.all([
    play('counter', '--json'),
    play('turns', '--json', '--think-seconds', '0.01'),
  ]);
  const [clocked, inTurns] = runs.map(({ stdout }) => JSON.parse(stdout));
  for (const figures of [clocked, inTurns]) {
    expect(figures).toMatchObject({ players: 6, lostLinks: 0 });
    expect(figures.refusals).toEqual({});
    expect(figures.gamesEnded).toBeGreaterThan(3);
    expect(figures.bytesDown).toBeGreaterThan(0);
  }
  expect(clocked.moves).toBeUndefined();
  expect(inTurns.moves).toBeGreaterThan(12);
});

test('a player whose seat comes just after the time is up does not go on thinking', async () => {
  const bot = vi.fn();
  const game = { name: 'solo', turnBased: true, setup: () => ({}), input() {}, join: () => player.leave() };
  const { url } = await startServer({}, (server) => server.register(game));
  const work = { game: { ...game, bot }, thinkSeconds: 0.01, frames: 'patch' };
  const player = new BotPlayer({ url }, work, new Tally(0), 0, { unseated() {}, failed() {} });
  await player.join({ create: { game: 'solo' } });
  // Timers of one length fire in order, so the player's would come first.
  await delay(10);
  expect(bot).not.toHaveBeenCalled();
});

test('it says why it cannot play a game', { tags: 'long' }, async () => {
  const play = await serveGames();
  expect((await play('chess')).stderr).toContain(
    'no game "chess"; it exports botless, clumsy, counter, turns',
  );
  expect((await play('botless')).stderr).toContain('has no bot');
  expect(await play('clumsy')).toMatchObject({ code: 1, stderr: expect.stringContaining('threw: Oops') });
  expect((await play('counter', '--room-size', '4')).stderr).toContain('--room-size');
  expect((await play('counter', '--options', '{"speed":1}')).stderr).toContain('"speed" is not an option');
  expect((await play('turns', '--room-size', '1')).stdout).toContain('No bot made a move');
});
