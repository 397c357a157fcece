import { expect, test } from 'vitest';
import { captureLog, seat } from '../support/seats.js';
import { startServer } from '../support/server.js';
import { after, sound } from './planted.js';

/** What a server says of the game while two rooms of it play. */
async function warningsOf(game) {
  const log = captureLog();
  const { url } = await startServer({ logLevel: 'warn' }, (server) => server.register(game));
  for (let room = 0; room < 2; room++) {
    const ada = await seat(url, { create: { game: 'tanks' } });
    await ada.ask('input', { move: 2 });
    await ada.first('tick', ({ tick, players }) => tick > 4 && players[0].x === 2);
  }
  return log.map(({ msg }) => msg).filter((msg) => msg.startsWith('The game "tanks":'));
}

test('a server tells of each cheap mistake once, and runs the game', async () => {
  const mistakes = { view: undefined, playerView: () => ({}), room: { tickRate: 60 }, maxPlayers: 2 };
  expect(await warningsOf(after('step', (state) => ({ ...state, wind: 1 }), mistakes))).toEqual([
    expect.stringMatching(/playerView is ignored.*viewFor.*everyone is sent the whole state/),
    expect.stringMatching(/maxPlayers is ignored. Write room: \{ maxPlayers/),
    expect.stringMatching(/step returns a new state/),
    expect.stringMatching(/sent the generator, as state\.random/),
  ]);
});

test("it sees a generator in one player's view", async () => {
  const game = { ...sound, viewFor: ({ random }, id) => id && { dice: [...random] } };
  expect(await warningsOf(game)).toEqual([expect.stringContaining('as state.dice')]);
});

test('it says nothing of a sound game', async () => {
  expect(await warningsOf(after('step', (state) => state, { title: 'Tanks' }))).toEqual([]);
});
