// What a game does reaches its players in order, and one game's slowness stays its own.
import { expect, test } from 'vitest';
import { testGame } from '../../server/index.js';
import { onEveryBackend } from '../support/backends.js';
import { captureLog, seat } from '../support/seats.js';
import { http, nextEvent, sdkClient, startServer } from '../support/server.js';
import registerTables, { table } from '../support/table.js';

const build = (state, { publish }) => publish('built', state.towers.push('tower'));
const towers = (turnBased) => ({
  name: 'towers',
  turnBased,
  setup: () => ({ towers: [] }),
  join: (state, _player, context) => build(state, context),
  leave: (state, _id, context) => build(state, context),
  input: (state, _id, _input, context) => build(state, context),
  command: (state, _value, context) => build(state, context),
  step() {},
});

onEveryBackend('what a game publishes comes after the frame that shows its cause', (start) => {
  test.each([false, true])('with turnBased %s', async (turnBased) => {
    const { here, there, server } = await start({}, (node) => node.register(towers(turnBased)));
    const client = await sdkClient(there);
    const room = await client.join((await seat(here, { create: { game: 'towers' } })).roomKey);
    const built = [];
    room.subscribe('built', (count) => built.push([count, room.state.towers.length >= count]));
    room.input(1);
    await room.ask(1);
    await server.command(room.key, 1);
    await (await seat(here, { room: room.key })).ask('leave');
    await expect.poll(() => built).toEqual([2, 3, 4, 5, 6, 7].map((count) => [count, true]));
  });
});

onEveryBackend('wakeIn', (start) => {
  test('is set with the tick, counts down, survives a reload, and ends with the wake', async () => {
    const { here, there } = await start({}, registerTables);
    const ada = await (await sdkClient(here)).create({ game: 'table' });
    expect(ada.wakeIn).toBe(null);
    const atTick = new Promise((resolve) => ada.on('tick', () => resolve(ada.wakeIn)));
    await ada.ask({ do: 'wake', with: [100] });
    expect(await atTick).toBeGreaterThan(90);
    await expect.poll(() => ada.wakeIn).toBeLessThan(99.8);

    const reloaded = await (await sdkClient(there)).resume(ada.resumeToken);
    expect(reloaded.wakeIn).toBeGreaterThan(80);
    expect(reloaded.wakeIn).toBeLessThan(99.8);
    await reloaded.ask({ do: 'wake', with: [null] });
    expect(reloaded.wakeIn).toBe(null);
    reloaded.input({ do: 'wake', with: [0.05] });
    await nextEvent(reloaded, 'tick', ({ wakes }) => wakes === 1);
    expect(reloaded.wakeIn).toBe(null);
  });
});

test('a game reads its own wakeIn, in a room and in the test kit', async () => {
  const game = { ...table, command: (_state, _value, { reply, wakeIn }) => reply(wakeIn) };
  const { url, server } = await startServer({}, (node) => node.register(game));
  const ada = await seat(url, { create: { game: 'table' } });
  expect(await server.command(ada.roomKey, 1)).toBe(null);
  await ada.ask('ask', { do: 'wake', with: [1000] }, 1);
  expect(await server.command(ada.roomKey, 1)).toBeCloseTo(1000, -2);

  const match = testGame(game);
  match.join('ada');
  match.input('ada', { do: 'wake', with: [30] });
  expect(match.command(1)).toBe(30);
});

test.each(['input', 'step', 'view', 'command'])(
  "a turn-based game's slow %s lets other rooms tick between its calls, and is named",
  async (slowOne) => {
    const log = captureLog();
    const others = { ticks: 0 };
    const ticksAtCalls = [];
    let isSlow = false;
    const work = (name) => () => {
      if (name !== slowOne || !isSlow) return {};
      ticksAtCalls.push(others.ticks);
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 110);
      return {};
    };
    const functions = Object.fromEntries(
      ['input', 'step', 'view', 'command'].map((name) => [name, work(name)]),
    );
    const { url, server } = await startServer({ logLevel: 'warn', adminKey: 'sesame' }, (node) => {
      node.register({ name: 'chess', turnBased: true, setup: () => ({}), ...functions });
      node.register({ name: 'other', setup: () => ({}), step: () => void others.ticks++ });
    });
    await seat(url, { create: { game: 'other', tickRate: 60 } });
    const ada = await seat(url, { create: { game: 'chess' } });
    isSlow = true;
    const move = () => (slowOne === 'command' ? server.command(ada.roomKey, 1) : ada.ask('input', 1));
    await Promise.all([move(), move(), move(), move()]);

    const between = ticksAtCalls.slice(1).map((ticks, index) => ticks - ticksAtCalls[index]);
    expect(between.length).toBeGreaterThanOrEqual(3);
    expect(Math.min(...between)).toBeGreaterThan(0);
    expect(log).toContainEqual(
      expect.objectContaining({ game: 'chess', msg: expect.stringMatching(/is slow/) }),
    );
    const { body } = await http(`${url}/metrics`, { key: 'sesame' });
    expect(body).toMatch(/slow_calls_total\{game="chess"\} [1-9]/);
  },
);
