import {
  existsSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  statSync,
  symlinkSync,
  truncateSync,
  utimesSync,
  writeFileSync,
} from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { readSettings } from '../../server/config/setting.js';
import { coreSettings } from '../../server/config/settings.js';
import { ReplayStore, replaySettings } from '../../server/replays/index.js';
import { parseReplay } from '../support/replay.js';
import { scratchFolder } from '../support/server.js';

const ID = 'a'.repeat(22);
const SOURCE = { room: { mode: 'arena', key: 'K7QM-4XWD', seed: 987_654_321 }, tickRate: 10, codec: 'snake' };
const QUIET = '*';
const stateAt = (tick) => ({ tick, width: 5, height: 5, snakes: [], food: [], deaths: [] });

function openStore(given = {}) {
  const table = { ...replaySettings, dataDir: coreSettings.Rooms.dataDir };
  const config = readSettings(table, { dataDir: scratchFolder(), ...given });
  const warnings = [];
  const store = new ReplayStore(config, { warn: (message) => warnings.push(message) });
  onTestFinished(() => store.close());
  return { store, warnings, dataDir: config.dataDir };
}

function record(store, tick, frames, id = ID) {
  const writer = store.open(id, SOURCE);
  writer.state(stateAt(tick));
  for (let count = 0; count < frames; count++) writer.frame(QUIET);
  return writer;
}

const read = (store) => parseReplay(readFileSync(store.pathOf(ID)));

test('nothing is on disk until something is recorded, and then no key or seed', async () => {
  const { store, dataDir } = openStore();
  await store.open(ID, SOURCE).end();
  expect(readdirSync(dataDir)).toEqual([]);
  await record(store, 1, 5).end();
  expect(read(store)).toMatchObject({ length: 6, cut: false });
  expect(readFileSync(store.pathOf(ID), 'utf8')).not.toMatch(/K7QM|987654321/);
});

test('frames reach the disk while the recording goes on, and closing ends it', async () => {
  const { store } = openStore();
  const writer = record(store, 1, 0);
  await expect.poll(() => read(store).length).toBe(1);
  writer.frame(QUIET);
  await expect.poll(() => read(store)).toMatchObject({ length: 2, cut: true });
  await store.close();
  expect(read(store).cut).toBe(false);
});

test('another node goes on with a file that a crash cut in the middle of a line', async () => {
  const first = openStore();
  await record(first.store, 1, 20).end();
  const path = first.store.pathOf(ID);
  truncateSync(path, readFileSync(path).lastIndexOf('"\n{"end"'));
  const { store } = openStore({ dataDir: first.dataDir });
  await record(store, 12, 18).end();
  const replay = read(store);
  expect([replay.length, replay.stateAt(29).tick, replay.cut]).toEqual([30, 30, false]);
});

test.skipIf(!existsSync('/dev/full'))('a full disk stops the recording with one warning', async () => {
  const { store, warnings, dataDir } = openStore();
  mkdirSync(join(dataDir, 'replays'));
  symlinkSync('/dev/full', store.pathOf(ID));
  const writer = record(store, 1, 5);
  await expect.poll(() => warnings).toHaveLength(1);
  writer.frame(QUIET);
  await writer.end();
  expect(warnings).toEqual([expect.stringContaining('ENOSPC')]);
});

test('a data folder that cannot be made is a warning', async () => {
  const dataDir = join(scratchFolder(), 'file');
  writeFileSync(dataDir, '');
  const { store, warnings } = openStore({ dataDir });
  await record(store, 1, 5).end();
  expect(warnings).toEqual([expect.stringContaining('ENOTDIR')]);
});

test('a recording stops when too much waits for the disk', async () => {
  const { store, warnings } = openStore();
  await record(store, 1, 300_000).end();
  expect(warnings).toEqual([expect.stringContaining('does not keep up')]);
});

test('a recording stops at the size limit, and still plays', async () => {
  const { store, warnings } = openStore({ replayFileMb: 1 });
  for (const tick of [1, 601]) {
    const writer = record(store, tick, 0);
    for (let count = 0; count < 599; count++) writer.frame(QUIET.repeat(1000));
    await writer.end();
  }
  expect(statSync(store.pathOf(ID)).size).toBe(2 ** 20);
  expect(read(store).cut).toBe(true);
  expect(warnings).toEqual([expect.stringContaining('--replay-file-mb')]);
});

test('pruning takes expired replays, then the oldest, and no other file', async () => {
  const dataDir = scratchFolder();
  const folder = join(dataDir, 'replays');
  mkdirSync(folder);
  const plant = (name, days, kilobytes) => {
    const time = new Date(Date.now() - days * 86_400_000);
    writeFileSync(join(folder, name), Buffer.alloc(kilobytes * 1024));
    utimesSync(join(folder, name), time, time);
    return name;
  };
  const replay = (letter, ...rest) => plant(`${letter.repeat(22)}.replay.jsonl`, ...rest);
  const others = [plant('notes.txt', 99, 2000), plant('keep.replay.jsonl', 99, 1)];
  const [, older, newer] = [replay('b', 31, 1), replay('c', 2, 400), replay('d', 1, 400)];
  const { store } = openStore({ dataDir, replayTotalMb: 1 });
  await expect.poll(() => readdirSync(folder).sort()).toEqual([older, newer, ...others].sort());
  await record(store, 1, 25_000).end();
  await expect
    .poll(() => readdirSync(folder).sort())
    .toEqual([`${ID}.replay.jsonl`, newer, ...others].sort());
});
