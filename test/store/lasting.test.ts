import { readFileSync, renameSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test, vi } from 'vitest';
import { metric } from '../support/match.js';
import { captureLog, refusalOfJoin, seat } from '../support/seats.js';
import { http, nextEvent, sdkClient } from '../support/server.js';
import { table } from '../support/table.js';
import { keptNode, keptServer } from './keeper.js';

const DAY_MS = 86_400_000;
const LASTING = { game: 'relay', lasting: true };

/** Makes a lasting room, leaves it, and waits until it is on the disk alone. */
async function dormantRoom(kept, create = LASTING, options = {}) {
  const before = kept.shelved().length;
  const maker = await seat(kept.url, { create }, options);
  await maker.ask('leave');
  await expect.poll(() => kept.shelved().length).toBe(before + 1);
  return maker;
}

function travel(days) {
  vi.useFakeTimers({ toFake: ['Date'], now: Date.now() + days * DAY_MS, shouldAdvanceTime: true });
  onTestFinished(() => void vi.useRealTimers());
}

test.each(['SIGTERM', 'SIGKILL'])(
  'an empty lasting room leaves memory, and has its options, keys, bans and host after %s',
  { tags: 'long' },
  async (signal) => {
    const kept = await keptNode('--admin-key', 'admin');
    const host = await (await kept.client()).create({ lasting: true, width: 33, maxPlayers: 5 });
    const { hostKey, key: firstKey } = host;
    const troll = await (await kept.client()).join(firstKey, { device: 'troll' });
    await host.ban(troll.playerId);
    const [key, watchKey] = [await host.rekey(), await host.watchKey()];
    await host.leave();
    await expect.poll(() => [kept.files(), kept.shelved().length]).toEqual([[], 1]);
    expect(await metric(kept.node, 'rooms')).toBe(0);
    await kept.restart(signal);

    const { url } = kept.node;
    expect([await metric(kept.node, 'rooms'), (await http(`${url}/api/info`)).body.lasting]).toEqual([
      0,
      true,
    ]);
    expect(await refusalOfJoin(url, { room: firstKey })).toBe('no-such-room');
    expect(await refusalOfJoin(url, { room: key, device: 'troll' })).toBe('banned');
    const back = await (await kept.client()).join(key, { hostKey });
    expect(back.info).toMatchObject({ id: host.info.id, width: 33, maxPlayers: 5, host: back.playerId });
    await back.leave();
    expect(await seat(url, { room: watchKey })).toMatchObject({ spectator: true, roomKey: watchKey });
  },
);

test('a room in use keeps its new key and its watch key through SIGKILL', { tags: 'long' }, async () => {
  const kept = await keptNode();
  const host = await (await kept.client()).create({ game: 'relay' });
  const firstKey = host.key;
  const [key, watchKey] = [await host.rekey(), await host.watchKey()];
  const back = nextEvent(host, 'status', (status) => status === 'connected');
  await kept.restart('SIGKILL');
  await back;
  const refusals = [firstKey, key, watchKey].map((room) => refusalOfJoin(kept.node.url, { room }));
  expect(await Promise.all(refusals)).toEqual(['no-such-room', undefined, undefined]);
});

test('those who come at once, or just as it empties, meet in one room, and every leave is told', async () => {
  let leaves = 0;
  const kept = await keptServer({}, (server) => server.on('leave', () => void leaves++));
  const { roomKey: room } = await dormantRoom(kept);
  for (let round = 0; round < 5; round++) {
    const members = await Promise.all([1, 2, 3].map(() => seat(kept.url, { room })));
    expect(Math.max(...members.map(({ setup }) => setup.players.length))).toBe(3);
    await Promise.all(members.map((member) => member.ask('leave')));
  }
  await kept.server.close();
  expect(leaves).toBe(16);
  expect([kept.files(), kept.shelved().length, kept.shelved('keys').length]).toEqual([[], 1, 1]);
});

test('a game that ended starts afresh under the same key, and a room that was closed is gone', async () => {
  const { url, server, files, shelved } = await keptServer(
    { resumeSeconds: 0.5, rematchSeconds: 0.5 },
    (server) => server.register(table),
  );
  const ada = await (await sdkClient(url)).create({ game: 'table', lasting: true });
  await ada.ask({ draw: 1 });
  const removed = nextEvent(ada, 'removed');
  ada.input({ do: 'end', with: ['over'] });
  await removed;
  const bo = await seat(url, { room: ada.key });
  expect(bo.setup.drawn).toBe(0);
  await bo.ask('leave');
  await server.closeRoom(ada.key);
  expect(await refusalOfJoin(url, { room: ada.key })).toBe('no-such-room');
  await expect.poll(() => [files(), shelved(), shelved('keys')]).toEqual([[], [], []]);
});

test('it lasts for 30 days after its last use, and then its files go', async () => {
  const first = await keptServer();
  const [used, unused] = [await dormantRoom(first), await dormantRoom(first)];
  travel(29.9);
  await (await seat(first.url, { room: used.roomKey })).ask('leave');
  expect((await http(`${first.url}/api/rooms/${unused.roomKey}`)).status).toBe(200);
  await expect.poll(first.files, { timeout: 5000 }).toEqual([]);
  vi.setSystemTime(Date.now() + 0.2 * DAY_MS);
  expect(await refusalOfJoin(first.url, { room: unused.roomKey })).toBe('no-such-room');
  await first.server.close();

  const next = await keptServer({ dataDir: first.dataDir });
  await expect.poll(() => [next.shelved().length, next.shelved('keys').length]).toEqual([1, 1]);
  expect(await refusalOfJoin(next.url, { room: used.roomKey })).toBeUndefined();
});

test('the caps count rooms in use and empty ones, across a restart, and for those who ask at once', async () => {
  const limits = { maxLastingRooms: 4, maxLastingPerAddress: 2, trustProxy: true };
  const from = (address) => ({ extraHeaders: { 'x-forwarded-for': address } });
  const first = await keptServer(limits);
  await dormantRoom(first, LASTING, from('192.0.2.1'));
  await first.server.close();
  const { url, server } = await keptServer({ ...limits, dataDir: first.dataDir });
  const make = (address, create = LASTING) => refusalOfJoin(url, { create }, from(address));

  const atOnce = await Promise.all([1, 2, 3].map(() => make('192.0.2.1')));
  expect(atOnce.sort()).toEqual(['rate-limited', 'rate-limited', undefined]);
  expect(await make('192.0.2.2')).toBeUndefined();
  await server.createRoom(LASTING);
  await expect(server.createRoom(LASTING)).rejects.toThrow('as many lasting rooms');
  expect([await make('192.0.2.3'), await make('192.0.2.1', {})]).toEqual(['rate-limited', undefined]);
});

test('a server that is full, or lacks its game, leaves a lasting room for later', async () => {
  const first = await keptServer({ maxRooms: 1 }, (server) => server.register(table));
  const { roomKey: room } = await dormantRoom(first, { game: 'table', lasting: true });
  await first.server.createRoom();
  expect(await refusalOfJoin(first.url, { room })).toBe('rate-limited');
  await first.server.close();
  const { dataDir } = first;
  const without = await keptServer({ dataDir });
  expect(await refusalOfJoin(without.url, { room })).toBe('no-such-room');
  await without.server.close();
  const { url } = await keptServer({ dataDir }, (server) => server.register(table));
  expect(await refusalOfJoin(url, { room })).toBeUndefined();
});

test('a damaged file costs that room alone; a damaged key file, or a crash in mid-move, costs nothing', async () => {
  const first = await keptServer();
  const rooms = [await dormantRoom(first), await dormantRoom(first), await dormantRoom(first)];
  await first.server.close();
  const [damaged, moving] = rooms.map(({ roomId }) =>
    join(
      first.folder,
      'lasting',
      first.shelved().find((name) => name.includes(roomId)),
    ),
  );
  const keyFiles = first.shelved('keys').map((name) => join(first.folder, 'keys', name));
  const modes = [damaged, keyFiles[0], join(damaged, '..'), join(keyFiles[0], '..')].map(
    (path) => statSync(path).mode & 0o777,
  );
  expect(modes).toEqual([0o600, 0o600, 0o700, 0o700]);
  writeFileSync(damaged, readFileSync(damaged, 'utf8').replace('relay', 'snake'));
  renameSync(moving, join(first.folder, `${rooms[1].roomId}.room`));
  for (const path of keyFiles) writeFileSync(path, '../../elsewhere');

  const log = captureLog();
  const { url } = await keptServer({ dataDir: first.dataDir, logLevel: 'warn' });
  await expect
    .poll(() => log.map(({ msg }) => msg).sort())
    .toEqual([expect.stringContaining('key file was damaged'), expect.stringContaining('the room is lost')]);
  const refusals = await Promise.all(rooms.map(({ roomKey }) => refusalOfJoin(url, { room: roomKey })));
  expect(refusals).toEqual(['no-such-room', undefined, undefined]);
});

test('a room that the disk does not take can still be joined, and is stored once it does', async () => {
  const log = captureLog();
  const kept = await keptServer({ logLevel: 'warn' });
  const maker = await seat(kept.url, { create: LASTING });
  writeFileSync(join(kept.folder, 'keys'), '');
  await maker.ask('leave');
  await expect.poll(() => log[0]?.msg).toContain('cannot be saved');
  await (await seat(kept.url, { room: maker.roomKey })).ask('leave');
  rmSync(join(kept.folder, 'keys'));
  await expect.poll(() => kept.shelved().length, { timeout: 10_000 }).toBe(1);
});
