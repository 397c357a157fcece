import { expect, it } from 'vitest';
import { steadyPort } from '../../scripts/redis-setups.js';
import { applyChanges, changesBetween } from '../../shared/room-list.js';
import { onEveryBackend } from '../support/backends.js';
import { cable } from '../support/cable.js';
import { metric } from '../support/match.js';
import { hasRedis, startRedis } from '../support/redis.js';
import { sdkClient, startServer } from '../support/server.js';
import { plainClient } from '../support/socket.js';

const PUBLIC = { game: 'relay', public: true };

/** Keeps every list that the listener gets. */
function watch(client, query = {}) {
  const lists = [];
  const errors = [];
  const stop = client.watchRooms(
    query,
    (rooms) => lists.push(rooms),
    (error) => errors.push(error),
  );
  const shows = (rooms) =>
    expect.poll(() => lists.at(-1)?.map(({ key, players }) => [key, players])).toEqual(rooms);
  return { lists, errors, stop, shows };
}

onEveryBackend('the live list of rooms', (start) => {
  it('follows public rooms as they open, fill and close, fullest first', async () => {
    const { here, there } = await start();
    const [watcher, ada, bob, cy] = await Promise.all(
      [here, there, there, here].map((url) => sdkClient(url)),
    );
    const first = await ada.create(PUBLIC);
    const [relays, snakes] = [watch(watcher, { game: 'relay' }), watch(watcher, { game: 'snake' })];
    await relays.shows([[first.key, 1]]);
    expect(relays.lists[0]).toEqual(await watcher.rooms());

    await cy.create({ game: 'relay' });
    const second = await bob.create(PUBLIC);
    await cy.join(second.key);
    await relays.shows([
      [second.key, 2],
      [first.key, 1],
    ]);
    await first.leave();
    await relays.shows([[second.key, 2]]);
    expect(snakes.lists).toEqual([[]]);
  });
});

it.each(['websocket', 'ws'])(
  'sends only what has changed, and nothing after unwatch, over %s',
  async (transport) => {
    const { url } = await startServer();
    const [watcher, other, ada, bob] = await Promise.all(
      [1, 2, 3, 4].map(() => plainClient(url, { transports: [transport] })),
    );
    const { roomId, roomKey } = await ada.join({ create: PUBLIC });
    await other.ask('watch rooms');
    expect(await watcher.ask('watch rooms')).toMatchObject({ ok: true, rooms: [{ id: roomId, players: 1 }] });
    await bob.join({ room: roomKey });
    const change = { game: null, added: [], changed: [{ id: roomId, players: 2 }], removed: [] };
    expect(await watcher.first('rooms changed')).toEqual(change);

    await watcher.ask('unwatch rooms');
    await ada.ask('close room');
    await other.first('rooms changed', ({ removed }) => removed.includes(roomId));
    await watcher.ask('echo');
    expect(watcher.all('rooms changed')).toEqual([change]);
  },
);

it('goes on through a lost link, for each listener until it stops', async () => {
  const { url, port } = await startServer();
  const link = await cable(port);
  const [watcher, ada] = await Promise.all([sdkClient(link.url), sdkClient(url)]);
  const early = watch(watcher);
  await early.shows([]);
  const late = watch(watcher);
  await late.shows([]);
  early.stop();
  link.unplug();
  const room = await ada.create(PUBLIC);
  link.plugIn();
  await late.shows([[room.key, 1]]);
  await room.leave();
  await late.shows([]);
  expect(early.lists).toEqual([[]]);
});

it.skipIf(!hasRedis)("goes on after the move to a room's own node", { tags: 'long' }, async () => {
  const { url: redis } = await startRedis();
  const node = async (port) =>
    startServer({ redis, port, nodeUrl: `http://127.0.0.1:${port}`, adminKey: 'admin' });
  const [first, second] = [await node(await steadyPort()), await node(await steadyPort())];
  const [watcher, ada] = await Promise.all([sdkClient(first.url), sdkClient(second.url)]);
  const { shows } = watch(watcher);
  const room = await ada.create(PUBLIC);
  await shows([[room.key, 1]]);
  await watcher.join(room.key);
  await expect.poll(() => metric(first, 'connections')).toBe(0);
  await shows([[room.key, 2]]);
  await room.leave();
  await shows([[room.key, 1]]);
});

it('keeps a watcher that sits in no room, until it stops watching', async () => {
  const { url } = await startServer({ idleSeconds: 1 });
  const watcher = await plainClient(url);
  await watcher.ask('watch rooms');
  await (await plainClient(url)).first('disconnect');
  expect(watcher.all('disconnect')).toEqual([]);
  await watcher.ask('unwatch rooms');
  await watcher.first('disconnect');
});

it('refuses an unknown game, a socket with no token, and too many starts', async () => {
  const { url, server } = await startServer({ masterKey: 'a master key that is long enough' });
  const { token } = server.createSession();
  const { errors } = watch(await sdkClient(url, { token }), { game: 'chess' });
  await expect.poll(() => errors).toMatchObject([{ code: 'bad-request', message: /no game "chess"/ }]);

  const socket = await plainClient(url, { auth: { resume: true } });
  expect((await socket.ask('watch rooms')).error.code).toBe('unauthorized');
  // A resume token opens its own seat, and no list.
  const { resume } = await (await plainClient(url, { auth: { token } })).join({ create: PUBLIC });
  await socket.join({ resume });
  expect((await socket.ask('watch rooms')).error?.code).toBe('unauthorized');
  await socket.ask('auth', { token });
  const answers = await Promise.all(Array.from({ length: 40 }, () => socket.ask('watch rooms')));
  expect(answers.filter(({ rooms }) => rooms)).toHaveLength(1);
  expect(answers.at(-1).error.code).toBe('rate-limited');
});

it('passes on a field that is gone, and one that has changed inside', () => {
  const before = [
    { id: 'a', players: 2, locked: true },
    { id: 'b', players: 1, details: { round: 1 } },
  ];
  const after = [
    { id: 'a', players: 2 },
    { id: 'b', players: 1, details: { round: 2 } },
  ];
  expect(applyChanges(before, changesBetween(before, after))).toEqual(after);
  expect(changesBetween(after, structuredClone(after))).toBeUndefined();
});
