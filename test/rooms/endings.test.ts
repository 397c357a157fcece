import { expect, test } from 'vitest';
import { onEveryBackend } from '../support/backends.js';
import { cable } from '../support/cable.js';
import { captureLog, refusalOfJoin, seat } from '../support/seats.js';
import { nextEvent, sdkClient, startServer } from '../support/server.js';
import registerTables, { table } from '../support/table.js';

const end = (result) => ({ do: 'end', with: [result] });

onEveryBackend('an ending', (start) => {
  test.each(['table', 'live-table'])('of a %s reaches a player whose link was down', async (game) => {
    const { here, ports } = await start({}, registerTables);
    const line = await cable(ports[1]);
    const ada = await (await sdkClient(here)).create({ game });
    const bo = await (await sdkClient(line.url)).join(ada.key);
    const heard = [];
    bo.subscribe('word', (word) => heard.push(word));
    bo.on('ended', (result) => heard.push([result, bo.state.drawn, bo.state.hand]));
    const removed = nextEvent(bo, 'removed');

    line.unplug();
    await ada.publish('word', 'check');
    await ada.ask({ draw: 1, ...end('Ada won') });
    line.plugIn();
    expect(await removed).toEqual({ code: 'room-closed', message: 'The game has ended.' });
    expect(heard).toEqual(['check', ['Ada won', 1, [`secret-of-${bo.playerId}`]]]);
  });

  test('answers the winning move, and what was published before it, when the answers were lost', async () => {
    const { here, ports } = await start({}, registerTables);
    const line = await cable(ports[1]);
    const ada = await seat(here, { create: { game: 'table' } });
    const bo = await (await sdkClient(line.url)).join(ada.roomKey);
    line.loseAnswers();
    const answers = Promise.all([bo.publish('word', 'mate'), bo.ask({ draw: 1, ...end('Bo won') })]);
    await ada.first('ended');
    line.cut();
    expect(await answers).toEqual([undefined, 1]);
  });

  test('is for the seats of that game alone, and for --resume-seconds where there is no rematch', async () => {
    const { here, there } = await start({ resumeSeconds: 1, rematchSeconds: 0 }, registerTables);
    const ada = await seat(here, { create: { game: 'table' } });
    await ada.ask('ask', end('over'), 1);
    expect(await (await seat(there, { resume: ada.resume })).first('ended')).toBe('over');
    expect(await refusalOfJoin(there, { resume: `${ada.resume}x` })).toBe('bad-resume');
    expect(await refusalOfJoin(there, { room: ada.roomKey })).toBe('no-such-room');
    await expect
      .poll(() => refusalOfJoin(there, { resume: ada.resume }), { interval: 300 })
      .toBe('bad-resume');
  });

  test.each([
    ['ended', (context) => context.end('forfeit')],
    ['game-error', (context) => context.noSuchFunction()],
  ])('that a leave causes, as %s, is told to the hooks after that leave', async (reason, act) => {
    const calls = [];
    const { here, there } = await start({}, (server) => {
      server.register({ ...table, leave: (_state, _id, context) => act(context) });
      server.on('leave', ({ player, reason }) => calls.push(`${player.name} ${reason}`));
      server.on('roomClosed', ({ reason }) => calls.push(reason));
    });
    const ada = await seat(here, { create: { game: 'table' }, name: 'Ada' });
    const bo = await seat(there, { room: ada.roomKey, name: 'Bo' });
    expect(await bo.ask('leave')).toEqual({ ok: true });
    await expect.poll(() => calls).toEqual(['Bo left', 'Ada room-closed', reason]);
  });
});

/** Ends a game on a server whose first `gameEnded` hook fails that many times. */
async function endWithFailingHook(failures) {
  const log = captureLog();
  const calls = { failing: [], good: [] };
  const { url, server } = await startServer({ logLevel: 'error' }, registerTables);
  server.on('gameEnded', ({ result, repeated }) => {
    result.winner += '!';
    if (calls.failing.push([result.winner, repeated]) <= failures) throw new Error('The database is down.');
  });
  server.on('gameEnded', ({ repeated }) => calls.good.push(repeated));
  await (await seat(url, { create: { game: 'table' } })).ask('ask', end({ winner: 'Ada' }), 1);
  return { server, calls, lost: () => log.filter(({ msg }) => msg.startsWith('Gave up on a game')) };
}

test('a gameEnded hook that fails is tried again with the same result, and the others are not', async () => {
  const { calls } = await endWithFailingHook(1);
  await expect.poll(() => calls.failing.length).toBe(2);
  expect(calls).toEqual({
    failing: [
      ['Ada!', false],
      ['Ada!', true],
    ],
    good: [false],
  });
});

test('one that keeps failing is tried five times, and then the result is logged', {
  tags: 'long',
}, async () => {
  const { calls, lost } = await endWithFailingHook(Infinity);
  await expect.poll(lost, { timeout: 25_000 }).toMatchObject([{ tries: 5, result: { winner: 'Ada' } }]);
  expect(calls.failing).toHaveLength(5);
});

test('a server with no store logs the results that it still owes as it stops', async () => {
  const { server, lost } = await endWithFailingHook(Infinity);
  await server.close();
  expect(lost()).toMatchObject([{ result: { winner: 'Ada' } }]);
});
