// A room's ending, closing, leaving and restart, in real processes that are stopped and killed.
import { setTimeout as delay } from 'node:timers/promises';
import { describe, expect, test } from 'vitest';
import { onEveryRedis } from '../support/redis.js';
import { refusalOfJoin, seat } from '../support/seats.js';
import { http, nextEvent } from '../support/server.js';
import { plainClient } from '../support/socket.js';
import { keptNode } from './keeper.js';

/** `start` gives what `keptNode` does, and `stored`, which lists the rooms in the store. */
function onEveryStore(name, suite) {
  describe(`${name}, on a disk`, () =>
    suite(async (...args) => {
      const kept = await keptNode(...args);
      return Object.assign(kept, { stored: async () => kept.files() });
    }));
  const onRedis = (startRedis) =>
    suite(async (...args) => {
      const redis = await startRedis();
      const kept = await keptNode('--redis', redis.url, ...args);
      const stored = async () => (await redis.allKeys()).filter((key) => key.startsWith('snakepit:room:'));
      return Object.assign(kept, { stored });
    });
  describe(name, { tags: name === 'an ending' ? [] : 'long' }, () => onEveryRedis('in Redis', onRedis));
}

const hookCall = async ({ node }) => JSON.parse((await node.printed(/began (.*)\n/))[1]);
const end = (result) => ({ do: 'end', with: [result] });

onEveryStore('an ending', (start) => {
  test('whose hook is killed runs it again with no one connected, and then leaves the store', {
    tags: 'long',
  }, async () => {
    const kept = await start('--resume-seconds', '1', '--rematch-seconds', '1');
    const ada = await seat(kept.node.url, { create: { game: 'table' }, name: 'Ada' });
    ada.socket.emit('input', end('hang'));
    await ada.first('ended');
    const call = { room: ada.roomId, result: 'hang', names: ['Ada'] };
    expect(await hookCall(kept)).toEqual({ ...call, repeated: false });
    await kept.restart('SIGKILL');
    expect(await hookCall(kept)).toEqual({ ...call, repeated: true });
    await expect.poll(kept.stored).toEqual([]);
  });

  test('whose hook is running at a stop gets time to finish, and one who missed it hears after the restart', {
    tags: 'long',
  }, async () => {
    const kept = await start();
    const ada = await seat(kept.node.url, { create: { game: 'table' } });
    const bo = await seat(kept.node.url, { room: ada.roomKey });
    bo.drop();
    ada.socket.emit('input', { draw: 1, ...end('slow') });
    await hookCall(kept);
    expect((await kept.stop('SIGTERM')).stdout).toContain(`finished ${ada.roomId}`);
    await kept.start();

    const back = await seat(kept.node.url, { resume: bo.resume });
    expect(back.setup).toMatchObject({ drawn: 1, hand: [`secret-of-${bo.id}`] });
    expect(await back.first('ended')).toBe('slow');
    expect((await kept.stop('SIGTERM')).stdout).not.toContain('began');
  });
});

onEveryStore('after a crash', (start) => {
  test('every leave, removal and closing that was answered has happened', { tags: 'long' }, async () => {
    const kept = await start('--admin-key', 'sesame');
    const { url } = kept.node;
    const host = await seat(url, { create: { game: 'live-table' } });
    const [leaver, kicked] = await Promise.all([1, 2].map(() => seat(url, { room: host.roomKey })));
    const closed = await seat(url, { create: { game: 'live-table', lasting: true } });
    const lone = await seat(url, { game: 'live-table' });
    await Promise.all([
      leaver.ask('leave'),
      lone.ask('leave'),
      host.ask('kick', kicked.id),
      http(`${url}/api/rooms/${closed.roomKey}`, { method: 'DELETE', key: 'sesame' }),
    ]);
    await kept.restart('SIGKILL');

    const { setup } = await seat(kept.node.url, { resume: host.resume });
    expect([setup.players.length, setup.calls.filter(([name]) => name === 'leave').length]).toEqual([1, 2]);
    const requests = [leaver, lone, kicked].map(({ resume }) => ({ resume }));
    const refusals = [...requests, { room: closed.roomKey }].map((one) => refusalOfJoin(kept.node.url, one));
    expect(await Promise.all(refusals)).toEqual(['bad-resume', 'bad-resume', 'kicked', 'no-such-room']);
  });

  test('a wake fires though no one comes back', { tags: 'long' }, async () => {
    const kept = await start();
    const ada = await seat(kept.node.url, { create: { game: 'alarm' } });
    await ada.ask('ask', { do: 'wake', with: [1.5] }, 1);
    await kept.restart('SIGKILL');
    expect(await hookCall(kept)).toMatchObject({ room: ada.roomId, result: 'rang', repeated: false });
  });

  test('a turn has the time back that the server was down', { tags: 'long' }, async () => {
    const kept = await start();
    const ada = await (await kept.client()).create({ game: 'table' });
    await ada.ask({ do: 'wake', with: [100] });
    const askedAt = performance.now();
    await kept.stop('SIGKILL');
    await delay(1500);
    const back = nextEvent(ada, 'status', (status) => status === 'connected');
    await kept.start();
    await back;
    expect(ada.wakeIn).toBeGreaterThan(100 - (performance.now() - askedAt) / 1000 + 1);
    expect(ada.wakeIn).toBeLessThan(101);
  });
});

onEveryStore("a state that can't be stored", (start) => {
  test('names its path and storedState', async () => {
    const { node } = await start('--admin-key', 'sesame');
    const create = { game: 'physics', isBroken: true };
    const { error } = await (await plainClient(node.url)).ask('join game', { create });
    expect(error.message).toMatch(/state\.world\.id.*storedState/);

    const ada = await seat(node.url, { create: { game: 'physics' } });
    ada.socket.emit('input', 1);
    expect((await ada.first('removed')).message).toMatch(/state\.world\.root.*storedState/);
  });

  test('is warned of as it grows, and closes its room at --max-room-bytes', { tags: 'long' }, async () => {
    const kept = await start('--max-room-bytes', '1000000');
    const ada = await seat(kept.node.url, { create: { game: 'world' } });
    await ada.ask('ask', 5000, 1);
    await kept.node.printed(/game \\?"world\\?" is growing large/);
    ada.socket.emit('input', 20_000);
    expect((await ada.first('removed')).message).toMatch(/grown to \d+ bytes.*--max-room-bytes is 1000000/);
    await expect.poll(kept.stored).toEqual([]);
  });
});

describe('under a heap of 96 MB', { tags: 'long' }, () => {
  const heapOf = (megabytes) => ({ NODE_OPTIONS: `--max-old-space-size=${megabytes}` });

  test('a room of 7 MB comes back after a crash', async () => {
    const kept = await keptNode();
    const ada = await seat(kept.node.url, { create: { game: 'world' }, name: '龍' });
    await ada.ask('ask', 110_000, 1);
    for (let number = 2; number < 8; number++) await ada.ask('ask', 1, number);
    await kept.stop('SIGKILL');
    await kept.start(heapOf(96));
    expect((await seat(kept.node.url, { resume: ada.resume })).setup.size).toBe(110_006);
  });

  test("a room that doesn't fit is left for a later start, and the others go on", async () => {
    const kept = await keptNode();
    const ada = await seat(kept.node.url, { create: { game: 'world' } });
    const bo = await seat(kept.node.url, { create: { game: 'table' } });
    await ada.ask('ask', 450_000, 1);
    await kept.stop('SIGTERM');
    await kept.start(heapOf(96));
    await kept.node.printed(/Raise --max-old-space-size/);
    expect((await seat(kept.node.url, { resume: bo.resume })).id).toBe(bo.id);
    await kept.restart('SIGTERM');
    expect((await seat(kept.node.url, { resume: ada.resume })).setup.size).toBe(450_000);
  });
});
