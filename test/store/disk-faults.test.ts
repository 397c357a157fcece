import { execFileSync, spawnSync } from 'node:child_process';
import { readFileSync, statSync, truncateSync, writeFileSync } from 'node:fs';
import { readFile } from 'node:fs/promises';
import { expect, test } from 'vitest';
import { DamagedFile, parseRoomFile } from '../../server/store/disk/room-file.js';
import { countFrom, ENDLESS, expectHeard, playOn, watch } from '../support/match.js';
import { http, nextEvent } from '../support/server.js';
import { keptNode, keptServer } from './keeper.js';

const has = (program) => spawnSync(program, ['--version']).status === 0;
const FAST = ['--max-bytes-per-second', '10000000'];

test('a damaged file costs that room alone, with a line in the log', async () => {
  const kept = await keptNode();
  const harms = {
    whole: () => {},
    torn: (path) => truncateSync(path, statSync(path).size - 20),
    empty: (path) => truncateSync(path),
    short: (path) => truncateSync(path, 50),
    changed: (path) =>
      writeFileSync(path, readFileSync(path, 'utf8').replace('"tickRate":10', '"tickRate":11')),
    noise: (path) => writeFileSync(path, Buffer.alloc(999, 0xc3)),
    newer: (path) => writeFileSync(path, readFileSync(path, 'utf8').replace('room 1', 'room 2')),
  };
  const rooms = {};
  for (const name in harms) rooms[name] = await (await kept.client()).create({ tickRate: 10 });
  await kept.stop('SIGTERM');
  for (const name in harms) harms[name](kept.fileOf(rooms[name]));
  await kept.start();

  await kept.node.printed(/Restored the kept/);
  const log = kept.node.output.stderr.split('\n');
  const outcomes = {};
  for (const [name, { key, info }] of Object.entries(rooms)) {
    const lines = log.filter((line) => line.includes(info.id)).map((line) => JSON.parse(line).msg);
    const { status } = await http(`${kept.node.url}/api/rooms/${key}`);
    const file = kept.files().find((file) => file.startsWith(info.id) && !file.endsWith('.tmp'));
    outcomes[name] = [status, file.slice(info.id.length), ...lines];
    expect(log.join()).not.toContain(key);
  }
  const lost = [404, '.room.damaged', expect.stringContaining('is damaged')];
  expect(outcomes).toEqual({
    whole: [200, '.room'],
    torn: [200, '.room', expect.stringContaining('is torn')],
    empty: lost,
    short: lost,
    changed: lost,
    noise: lost,
    newer: [404, '.room', expect.stringContaining('left for a later start')],
  });
  await Promise.all([playOn(rooms.whole), playOn(rooms.torn)]);
});

test('no change of one bit in a file opens as another room', async () => {
  const { server, folder } = await keptServer();
  const { id, key } = await server.createRoom({ game: 'relay' });
  await server.publish(key, 'news', 'é');
  await server.close();
  const bytes = readFileSync(`${folder}/${id}.room`);
  const unnoticed = [];
  for (let bit = 0; bit < bytes.length * 8; bit++) {
    const changed = Buffer.from(bytes);
    changed[bit >> 3] ^= 1 << (bit & 7);
    try {
      if (!parseRoomFile([changed]).isTorn) unnoticed.push(bit);
    } catch (error) {
      if (!(error instanceof DamagedFile)) expect(error.message).toContain('newer');
    }
  }
  expect([parseRoomFile([bytes]).isTorn, unnoticed]).toEqual([false, []]);
});

test('a room whose game is not loaded waits for a start that has it', async () => {
  const register = (server) => server.register({ name: 'mine', setup: () => ({}), step() {} });
  const first = await keptServer({}, register);
  const { key } = await first.server.createRoom({ game: 'mine' });
  await first.server.close();
  for (const [prepare, status] of [
    [undefined, 404],
    [register, 200],
  ]) {
    const { server, url } = await keptServer({ dataDir: first.dataDir }, prepare);
    expect((await http(`${url}/api/rooms/${key}`)).status).toBe(status);
    await server.close();
  }
});

test('a file does not grow with the callbacks that have passed through it', async () => {
  const { server, folder } = await keptServer({ backlogMessages: 2 });
  const { id, key } = await server.createRoom({ game: 'relay' });
  for (let count = 0; count < 200; count++) await server.publish(key, 'n', 'x'.repeat(10_000));
  expect(statSync(`${folder}/${id}.room`).size).toBeLessThan(600_000);
});

test.skipIf(!has('prlimit'))(
  'a full disk ends no game, and rooms are saved when there is space again',
  { tags: 'long' },
  async () => {
    const kept = await keptNode();
    const limitFiles = (size) =>
      execFileSync('prlimit', [`--pid=${kept.node.child.pid}`, `--fsize=${size}:`]);
    const ada = await (await kept.client()).create(ENDLESS);
    limitFiles(100);
    const bo = await (await kept.client()).join(ada.key);
    const fresh = await (await kept.client()).create({ game: 'counter' });
    const seen = watch(bo);
    await ada.publish('n', 1);
    await playOn(bo);
    await kept.node.printed(/EFBIG.*cannot be saved/);

    limitFiles('unlimited');
    await kept.node.printed(/saved to the disk again/);
    expect(kept.node.output.stderr.match(/cannot be saved/g)).toHaveLength(1);
    const back = [bo, fresh].map((room) => nextEvent(room, 'status', (status) => status === 'connected'));
    await kept.restart('SIGKILL');
    await Promise.all(back);
    await ada.publish('n', 2);
    await expectHeard(seen, [1, 2]);
  },
);

test.skipIf(!has('mkfifo'))(
  'a write that hangs holds up no tick, and callbacks only briefly',
  { tags: 'long' },
  async () => {
    const kept = await keptNode(...FAST, '--backlog-messages', '5');
    const ada = await (await kept.client()).create({ ...ENDLESS, tickRate: 20 });
    const bo = await (await kept.client()).join(ada.key);
    const seen = watch(bo);
    // Opening a pipe waits for its reader, and the file is written afresh under this name once it has grown.
    const pipe = `${kept.fileOf(ada)}.tmp`;
    execFileSync('mkfifo', [pipe]);
    let mostTicks = 0;
    for (let count = 0; count < 50; count++) {
      const { tick } = ada.state;
      await ada.publish('bulk', 'x'.repeat(15_000));
      mostTicks = Math.max(mostTicks, ada.state.tick - tick);
    }
    await kept.node.printed(/a write has taken more than/);
    expect(mostTicks).toBeGreaterThan(5);

    await readFile(pipe);
    await kept.node.printed(/saved to the disk again/);
    await kept.restart('SIGKILL');
    await Promise.all(countFrom(1, 3).map((number) => ada.publish('n', number)));
    await expectHeard(seen, [1, 2, 3]);
  },
);
