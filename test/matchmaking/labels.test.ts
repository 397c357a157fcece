import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as delay } from 'node:timers/promises';
import { describe, expect, it } from 'vitest';
import { keptNode, keptServer } from '../store/keeper.js';
import { onEveryBackend } from '../support/backends.js';
import { hasRedis, startRedis } from '../support/redis.js';
import { captureLog, refusalOfJoin, seat } from '../support/seats.js';
import { http, nextEvent, sdkClient, startServer } from '../support/server.js';
import registerTables from '../support/table.js';

const RELAY = { game: 'relay' };
const clients = (...urls) => Promise.all(urls.map((url) => sdkClient(url)));

onEveryBackend('a label', (start) => {
  it('gives one private room to all who ask at once, and a new one after that has closed', async () => {
    const calls = [];
    const { here, there } = await start({}, (server) => {
      registerTables(server);
      for (const hook of ['create', 'roomCreated']) server.on(hook, () => calls.push(hook));
      // So that the others ask while the first one's room is being made.
      server.on('create', () => delay(100));
    });
    const all = await clients(here, there, here, there);
    const ask = () => Promise.all(all.map((client) => client.joinOrCreate('#general', { game: 'table' })));
    const rooms = await ask();
    expect(new Set(rooms.map(({ id }) => id)).size).toBe(1);
    expect(calls).toEqual(['create', 'roomCreated']);
    expect(rooms.filter(({ hostKey }) => hostKey)).toHaveLength(1);
    expect(rooms[0].info.public).toBe(false);
    expect(await refusalOfJoin(there, { label: '#general', create: { game: 'table' } })).toBe('room-full');

    const others = [
      await seat(here, { label: '#general', create: RELAY }),
      await seat(here, { label: '#General', create: { game: 'table' } }),
    ];
    expect(others.map(({ roomId }) => roomId)).not.toContain(rooms[0].id);

    const removed = rooms.map((room) => nextEvent(room, 'removed'));
    rooms[0].input({ do: 'end', with: [] });
    await Promise.all(removed);
    const ids = new Set((await ask()).map(({ id }) => id));
    expect([ids.size, ids.has(rooms[0].id)]).toEqual([1, false]);
  });
});

it.skipIf(!hasRedis)(
  'is one room even if its first maker is so slow that another node takes the turn',
  { tags: 'long' },
  async () => {
    const { url: redis } = await startRedis();
    const [slow, quick] = [await startServer({ redis }), await startServer({ redis })];
    const [ada, bo] = await clients(slow.url, quick.url);
    let overtaking: Promise<unknown> | undefined;
    slow.server.on('create', async () => {
      overtaking = bo.joinOrCreate('club', RELAY);
      await overtaking;
    });
    const closed = new Promise((resolve) => slow.server.on('roomClosed', resolve));
    const { id } = await ada.joinOrCreate('club', RELAY);
    expect(await overtaking).toMatchObject({ id });
    await closed;
    expect((await seat(slow.url, { label: 'club', create: RELAY })).roomId).toBe(id);
  },
);

it('follows a new key, and obeys the lock and the bans', async () => {
  const { url } = await startServer();
  const [ada, bo] = await clients(url, url);
  const room = await ada.joinOrCreate('club', RELAY);
  const key = await room.rekey();
  const guest = await bo.joinOrCreate('club', { ...RELAY, maxPlayers: 2 });
  expect(guest.info).toMatchObject({ key, maxPlayers: 16, host: room.playerId });
  expect(await bo.joinOrCreate('club', RELAY)).toBe(guest);
  await room.ban(guest.playerId);
  await expect(bo.joinOrCreate('club', RELAY)).rejects.toMatchObject({ code: 'banned' });
  await room.lock(true);
  expect(await refusalOfJoin(url, { label: 'club', create: RELAY })).toBe('room-locked');
});

it('leaves no room behind for a maker who was turned away', async () => {
  const { url } = await startServer({}, registerTables);
  const request = (name, tickRate) => ({ label: 'club', create: { game: 'table', tickRate }, name });
  expect(await refusalOfJoin(url, request('Mallory', 1))).toBe('join-refused');
  expect((await seat(url, request('Ada', 20))).setup.room.tickRate).toBe(20);
});

it.each(['websocket', 'ws'])(
  'is checked, and guessing is limited as for keys, over %s',
  async (transport) => {
    const { url } = await startServer({ maxWrongKeysPerMinute: 2 });
    const refusal = (request) => refusalOfJoin(url, request, { transports: [transport] });
    const wrong = [
      { label: '' },
      { label: 'x'.repeat(201) },
      { label: 7 },
      { label: 'a', room: 'K7QM-4XWD' },
      { label: 'a', create: { public: true } },
    ];
    for (const request of wrong) expect(await refusal(request)).toBe('bad-request');
    const label = '💬'.repeat(100);
    for (let count = 0; count < 6; count++) expect(await refusal({ label })).toBeUndefined();
    // A guess counts even if it makes no room.
    for (const guess of ['a', 'b', 'c'])
      expect(await refusal({ label: guess, create: { tickRate: 0 } })).toBe('bad-request');
    expect(await refusal({ label: 'd' })).toBe('rate-limited');
    expect(await refusal({ label })).toBe('rate-limited');
  },
);

it('wakes its lasting room from the disk, and is itself in no file, log or list', async () => {
  const log = captureLog();
  const label = 'channel-90817263';
  const first = await keptServer({ logLevel: 'debug', adminKey: 'admin' });
  const room = await (await sdkClient(first.url)).joinOrCreate(label, { ...RELAY, lasting: true });
  const listed = (await http(`${first.url}/api/admin/rooms/${room.id}`, { key: 'admin' })).body;
  await room.leave();
  await expect.poll(first.shelved).toHaveLength(1);
  await first.server.close();
  const files = readdirSync(first.folder, { recursive: true, withFileTypes: true }).filter((file) =>
    file.isFile(),
  );
  const texts = files.map(({ parentPath, name }) => name + readFileSync(join(parentPath, name), 'utf8'));
  for (const shown of [log, listed, texts, room.info]) {
    expect(JSON.stringify(shown)).toContain(room.id);
    expect(JSON.stringify(shown)).not.toContain(label);
  }

  const second = await keptServer({ dataDir: first.dataDir });
  expect((await seat(second.url, { label, create: RELAY })).roomKey).toBe(room.key);
});

describe.each([
  ['--keep-rooms', async () => []],
  ...(hasRedis ? [['Redis', async () => ['--redis', (await startRedis()).url]]] : []),
])('with %s', { tags: 'long' }, (_name, argsOf) => {
  it('it leads to the same room after a crash', async () => {
    const kept = await keptNode(...(await argsOf()));
    const room = await (await kept.client()).joinOrCreate('club', RELAY);
    await kept.restart('SIGKILL');
    expect((await (await kept.client()).joinOrCreate('club', RELAY)).id).toBe(room.id);
  });
});

it.skipIf(!hasRedis)('leads to the same room after Redis has lost its data', { tags: 'long' }, async () => {
  const redis = await startRedis();
  const nodes = [await startServer({ redis: redis.url }), await startServer({ redis: redis.url })];
  const [ada, bo] = await clients(...nodes.map(({ url }) => url));
  const room = await ada.joinOrCreate('club', RELAY);
  await redis.flush();
  const ask = () =>
    bo.joinOrCreate('club', RELAY).then(
      ({ id }) => id,
      ({ code }) => code,
    );
  let answer = await ask();
  await expect
    .poll(async () => (answer = answer === 'unavailable' ? await ask() : answer), { interval: 300 })
    .not.toBe('unavailable');
  expect(answer).toBe(room.id);
});
