import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { ReplayError, readReplay } from '../../client/sdk/index.js';
import { keptServer } from '../store/keeper.js';
import { playOn, spawn } from '../support/match.js';
import { runCli } from '../support/process.js';
import { seat } from '../support/seats.js';
import { nextEvent, scratchFolder, sdkClient, startServer } from '../support/server.js';
import { liveTable, table } from '../support/table.js';
import { LAST_STATE, linesOf, V1, V2 } from './files.js';

const download = async (url, id) => (await fetch(`${url}/api/replays/${id}`)).text();
const read = (text, options) => readReplay(Buffer.from(text), options);
const recorded = async (room) =>
  room.info.replay ?? (await nextEvent(room, 'info', ({ replay }) => replay)).replay;

describe.each([table, liveTable])('$name', (game) => {
  const withSecrets = {
    ...game,
    secretOptions: ['password'],
    options: { '~standard': { version: 1, vendor: 'test', validate: (value) => ({ value }) } },
    viewFor: (state, id) =>
      id ? { hand: state.hands[id] } : { hand: [], seats: Object.keys(state.hands).length },
  };

  test('its replay is what a spectator saw, and no byte of it holds a secret', async () => {
    const { url, server } = await startServer({}, (server) => server.register(withSecrets));
    const options = { game: game.name, record: true, password: 'open-sesame', seed: 987_654_321 };
    const { key } = await server.createRoom(options);
    const spectator = await seat(url, { room: key, spectate: true });
    const ada = await (await sdkClient(url)).join(key);
    // Bo joins once the replay has begun, and so is in a frame.
    const id = await recorded(ada);
    const bo = await (await sdkClient(url)).join(key);
    for (const player of [ada, bo, ada]) await player.ask({ draw: 1 });
    await ada.publish('whisper', 'between-us');
    expect(ada.state.hand).toHaveLength(3);
    await server.closeRoom(key);
    await spectator.first('removed');

    const text = await download(url, id);
    expect(text).not.toMatch(new RegExp(`secret-of|open-sesame|987654321|between-us|${key}|${id}`));
    // Text in frames does show in the bytes, so the search above can fail.
    expect(linesOf(text).slice(2).join()).toContain(bo.playerId);
    const replay = await read(text);
    const seen = spectator.all('tick');
    const states = [...replay].filter(({ tick }) => tick >= seen[0].tick);
    expect(states.map((state) => JSON.stringify(state))).toEqual(seen.map((state) => JSON.stringify(state)));
    expect([replay.cut, replay.header.codec, states.at(-1)]).toMatchObject([
      false,
      'patch',
      { drawn: 3, seats: 2 },
    ]);
  });
});

test("another game's replay goes on after a restart, and the command checks it", async () => {
  const register = (server) => server.register(table);
  const first = await keptServer({}, register);
  const ada = await seat(first.url, { create: { game: 'table', record: true } });
  await ada.ask('ask', { draw: 1 }, 1);
  const id = ada.setup.room.replay ?? (await ada.first('room updated', ({ replay }) => replay)).replay;
  await first.server.close();
  const { url } = await keptServer({ dataDir: first.dataDir }, register);
  expect((await read(await download(url, id))).cut).toBe(true);
  const back = await seat(url, { resume: ada.resume });
  for (const number of [2, 3]) await back.ask('ask', { draw: 1 }, number);
  await back.ask('leave');

  const text = await download(url, id);
  expect([...(await read(text))].map(({ drawn }) => drawn).slice(0, 4)).toEqual([0, 1, 2, 3]);
  const sorted = (_, value) =>
    value?.constructor === Object ? Object.fromEntries(Object.entries(value).sort()) : value;
  const [whole, reordered] = ['whole', 'reordered'].map((name) => join(scratchFolder(), name));
  writeFileSync(whole, text);
  writeFileSync(
    reordered,
    linesOf(text)
      .map((line) => JSON.stringify(JSON.parse(line), sorted))
      .join('\n'),
  );
  expect(linesOf((await runCli(['replay', 'check', whole, reordered])).stdout)).toEqual([
    expect.stringMatching(/whole: ok - table, \d ticks, version 2$/),
    expect.stringMatching(/reordered: damaged - the keys .* were reordered/),
  ]);
});

test("a game's own frames are read with its decoder", async () => {
  const dial = {
    name: 'dial',
    setup: () => ({ turns: 0 }),
    step: (state) => void state.turns++,
    customFrames: ({ turns }) => `"${turns}"\n\ud800é\\`,
  };
  const { url } = await startServer({}, (server) => server.register(dial));
  const room = await (await sdkClient(url)).create({ game: 'dial', record: true, tickRate: 60 });
  await playOn(room, 4);
  const text = await download(url, room.info.replay);
  const undecoded = await read(text);
  expect(() => [...undecoded]).toThrow('needs a decoder for "dial"');
  const [first, second] = await read(text, { codecs: { dial: () => (frame) => ({ frame }) } });
  expect([first, second]).toEqual([{ tick: 1, turns: 1 }, { frame: dial.customFrames({ turns: 2 }) }]);
});

test('the reader takes either version, gzipped or not, and no change to a state reaches the next', async () => {
  for (const file of [Buffer.from(V1), new Blob([gzipSync(V2)]), await new Blob([V2]).arrayBuffer()]) {
    const replay = await readReplay(file);
    for (const { snakes } of replay) for (const { points } of snakes) points[0].x = 99;
    expect([replay.length, replay.cut, [...replay].at(-1)]).toEqual([13, false, LAST_STATE]);
  }
  await expect(read(V2.replace('Cobra', 'Viper'))).rejects.toThrow(ReplayError);
  await expect(readReplay('final.replay.jsonl')).rejects.toThrow("a file's content");
});

test('an arena that empties and fills again starts a new replay, with no ghost of those who left', async () => {
  const { url } = await startServer();
  const ada = await (await sdkClient(url)).create({ record: true, tickRate: 60, wrap: true });
  await spawn(ada);
  const firstId = ada.info.replay;
  await ada.leave();
  const bo = await (await sdkClient(url)).join(ada.key);
  await spawn(bo);
  expect(bo.info.replay).not.toBe(firstId);
  const playersIn = async (id) => {
    const replay = await read(await download(url, id));
    return [replay.cut, ...new Set([...replay].flatMap(({ snakes }) => snakes.map((snake) => snake.id)))];
  };
  expect(await playersIn(firstId)).toEqual([false, ada.playerId]);
  expect(await playersIn(bo.info.replay)).toEqual([true, bo.playerId]);
});

test('a change of options starts a new replay, whose header has them', async () => {
  const { url } = await startServer();
  const room = await (await sdkClient(url)).create({ record: true, tickRate: 60, wrap: false });
  const before = await recorded(room);
  await room.configure({ wrap: true });
  await playOn(room);
  const replays = await Promise.all(
    [before, room.info.replay].map(async (id) => read(await download(url, id))),
  );
  expect(replays.map(({ header, cut }) => [header.room.wrap, cut])).toEqual([
    [false, false],
    [true, true],
  ]);
});
