import { spawnSync } from 'node:child_process';
import { mkdirSync, readdirSync, statSync } from 'node:fs';
import { createServer as createHttpServer } from 'node:http';
import { join } from 'node:path';
import express from 'express';
import { expect, onTestFinished, test } from 'vitest';
import { root } from '../../scripts/project.js';
import { createServer } from '../../server/index.js';
import { lockFolder } from '../../server/store/disk/folder-lock.js';
import { launch, runCli, startNode } from '../support/process.js';
import { http, scratchFolder, sdkClient } from '../support/server.js';
import { keptNode, keptServer } from './keeper.js';

const IN_A_CONTAINER = ['--user', '--map-root-user', '--pid', '--fork', '--kill-child'];
const hasContainers = spawnSync('unshare', [...IN_A_CONTAINER, 'true']).status === 0;

test('the banner says whether rooms are kept', { tags: 'long' }, async () => {
  await (await startNode()).printed(/Rooms: +end when the server stops; --keep-rooms keeps them/);
  const { node, dataDir } = await keptNode();
  expect((await node.printed(/Rooms: +kept in (.*)\n/))[1]).toBe(dataDir);
});

test('a second process on the folder is refused, even while the first is frozen, and harms nothing', {
  tags: 'long',
}, async () => {
  const kept = await keptNode();
  const room = await (await kept.client()).create({ game: 'relay' });
  kept.node.child.kill('SIGSTOP');
  const second = await runCli([
    '--port',
    '0',
    '--host',
    '127.0.0.1',
    '--keep-rooms',
    '--data-dir',
    kept.dataDir,
  ]);
  kept.node.child.kill('SIGCONT');
  expect(second).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('Another Snakepit keeps its rooms'),
  });
  await room.publish('still', 'here');
  expect(kept.files()).toEqual([`${room.info.id}.room`]);
  await expect(keptServer({ dataDir: kept.dataDir })).rejects.toThrow('Another Snakepit');
});

test.skipIf(!hasContainers)(
  'containers that all have pid 1 are refused, and follow a killed one',
  { tags: 'long' },
  async () => {
    const flags = ['--port', '0', '--host', '127.0.0.1', '--keep-rooms', '--data-dir', scratchFolder()];
    const contain = () =>
      launch('unshare', [
        ...IN_A_CONTAINER,
        process.execPath,
        join(root, 'dist/server/cli/main.js'),
        ...flags,
      ]);
    const urlOf = async (container) => (await container.printed(/Local: +(\S+)\n/))[1];
    const first = contain();
    const { body: room } = await http(`${await urlOf(first)}/api/rooms`, { method: 'POST' });
    expect((await contain().exited).stderr).toContain('Another Snakepit');
    first.child.kill('SIGKILL');
    await first.exited;
    const next = contain();
    await next.printed(/"pid":1,.*Restored the kept rooms/);
    expect((await http(`${await urlOf(next)}/api/rooms/${room.key}`)).status).toBe(200);
  },
);

test.each([
  ['short', 'a'],
  ['longer than a socket may have', 'é'.repeat(100)],
])('of those that lock a folder at once, at most one wins, when its path is %s', async (_, name) => {
  const folder = join(scratchFolder(), name);
  mkdirSync(folder);
  const winners = (await Promise.all([1, 2, 3].map(() => lockFolder(folder)))).filter(Boolean);
  expect(winners.length).toBeLessThan(2);
  const unlock = winners[0] ?? (await lockFolder(folder));
  expect(await lockFolder(folder)).toBeUndefined();
  await unlock();
  expect(readdirSync(folder)).toEqual([]);
});

test.skipIf(process.platform === 'win32')(
  'only their owner can read the files, and no name is a key',
  async () => {
    const dataDir = scratchFolder();
    mkdirSync(join(dataDir, 'rooms'), { mode: 0o755 });
    const { server, folder } = await keptServer({ dataDir });
    const { key } = await server.createRoom();
    const names = readdirSync(folder);
    expect(['', ...names].map((name) => statSync(join(folder, name)).mode & 0o777)).toEqual([
      0o700, 0o600, 0o600,
    ]);
    expect(names.join()).not.toContain(key);
  },
);

test('a room that closes takes its file with it', async () => {
  const { server, url, files, dataDir } = await keptServer();
  const [closed, stays] = [await server.createRoom(), await server.createRoom({ public: true })];
  await (await sdkClient(url)).quickPlay();
  await server.closeRoom(closed.key);
  await server.close();
  expect(files()).toHaveLength(2);
  const { body } = await http(`${(await keptServer({ dataDir })).url}/api/rooms`);
  expect(body.rooms).toMatchObject([{ quickPlay: true, players: 1 }, { key: stays.key }]);
});

test("on a host's own server, a room is made before the start, and a kept one is not denied", async () => {
  const first = await keptServer();
  const { key } = await first.server.createRoom();
  await first.server.close();
  const server = createServer({ keepRooms: true, dataDir: first.dataDir, logLevel: 'silent' });
  onTestFinished(() => server.close());
  await server.createRoom();
  await expect(server.publish(key, 'early')).rejects.toMatchObject({ code: 'unavailable' });
  await server.attach(express(), createHttpServer());
  await server.publish(key, 'in time');
  expect(first.files()).toHaveLength(2);
});
