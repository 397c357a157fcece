import { expect, test } from 'vitest';
import { cable } from '../support/cable.js';
import { metric } from '../support/match.js';
import { hasRedis, onEveryRedis, startRedis } from '../support/redis.js';
import { refusalOfJoin, seat } from '../support/seats.js';
import { http, startServer } from '../support/server.js';
import registerTables from '../support/table.js';

const LASTING = { game: 'table', lasting: true };
const DAY_MS = 86_400_000;
const node = (redis, options = {}) => startServer({ redis, adminKey: 'admin', ...options }, registerTables);
const listed = async ({ url }, query = '') =>
  (await http(`${url}/api/rooms${query}`)).body.rooms.map(({ key }) => key);

onEveryRedis('the directory', (startRedis, isSharded) => {
  async function twoNodes(options) {
    const redis = await startRedis();
    return { redis, one: await node(redis.url, options), two: await node(redis.url, options) };
  }

  test('a lasting room outlives its members and its node, with its keys and bans, and in no memory', async () => {
    const { redis, one, two } = await twoNodes();
    const host = await seat(one.url, { create: { ...LASTING, public: true } });
    await host.ask('ban', (await seat(two.url, { room: host.roomKey, device: 'phone' })).id);
    const { roomKey } = await host.ask('rekey');
    await host.ask('ask', { draw: 1 }, 1);
    await host.ask('leave');
    await expect.poll(() => metric(one, 'rooms')).toBe(0);
    await one.server.close();
    expect(await listed(two)).toEqual([]);
    for (const name of [redis.keys.room(host.roomKey).room, redis.keys.room(roomKey).alias])
      expect((await redis.client.pttl(name)) / DAY_MS).toBeCloseTo(30, 2);

    expect(await refusalOfJoin(two.url, { room: host.roomKey })).toBe('no-such-room');
    expect(await refusalOfJoin(two.url, { room: roomKey, device: 'phone' })).toBe('banned');
    const again = await seat(two.url, { room: roomKey, hostKey: host.hostKey });
    expect(again.setup).toMatchObject({ drawn: 0, room: { id: host.roomId, host: again.id } });
    expect(await listed(two)).toEqual([roomKey]);
  });

  test('a lasting room whose game has ended opens again through any node, until it is closed', async () => {
    const { redis, one, two } = await twoNodes();
    const host = await seat(one.url, { create: LASTING });
    const guest = await seat(two.url, { room: host.roomKey });
    const { watchKey } = await host.ask('watch key');
    host.socket.emit('input', { do: 'end', with: ['over'] });
    await guest.first('removed');
    const back = await Promise.all([two, one].map(({ url }) => seat(url, { room: host.roomKey })));
    expect(back.map(({ roomId }) => roomId)).toEqual([host.roomId, host.roomId]);

    await one.server.closeRoom(host.roomKey);
    const refusal = await (await seat(two.url, {})).ask('join game', { room: watchKey });
    expect(refusal.error).toMatchObject({ code: 'no-such-room', message: expect.stringContaining(watchKey) });
    await expect
      .poll(async () => (await redis.allKeys()).filter((name) => /lasting|alias/.test(name)))
      .toEqual([]);
  });

  test('the caps on lasting rooms hold across the nodes, for those who ask at once, and count empty rooms', async () => {
    const { one, two } = await twoNodes({ maxLastingRooms: 3, maxLastingPerAddress: 2 });
    const make = ({ url }) => http(`${url}/api/rooms`, { method: 'POST', body: LASTING });
    const answers = await Promise.all([one, two, one, two].map(make));
    expect(answers.map(({ status }) => status).sort()).toEqual([201, 201, 429, 429]);
    await expect.poll(async () => (await metric(one, 'rooms')) + (await metric(two, 'rooms'))).toBe(0);
    const { key } = await one.server.createRoom(LASTING);
    await expect(two.server.createRoom(LASTING)).rejects.toThrow('as many lasting rooms');
    await two.server.closeRoom(key);
    await expect.poll(() => two.server.createRoom(LASTING).catch(() => {})).toBeDefined();
  });

  test("quick play and a game's list follow a room to its next node, and a refused player uses up no seat", async () => {
    const { one, two } = await twoNodes();
    await one.server.createRoom({ game: 'relay', public: true });
    const first = await seat(one.url, { game: 'table' });
    await one.server.close();
    for (let count = 0; count < 4; count++)
      expect(await refusalOfJoin(two.url, { game: 'table', name: 'Mallory' })).toBe('join-refused');
    expect((await seat(two.url, { game: 'table' })).roomKey).toBe(first.roomKey);
    expect(await listed(two, '?game=table')).toEqual([first.roomKey]);
    expect(await listed(two)).toHaveLength(2);
  });

  if (isSharded) {
    test("each shard holds a part of the rooms, of the list and of one node's messages", async () => {
      const { redis, one, two } = await twoNodes({ maxPerAddress: 0 });
      const rooms = await Promise.all(
        Array.from({ length: 210 }, () => one.server.createRoom({ game: 'relay', public: true })),
      );
      await Promise.all(rooms.slice(0, 45).map(({ key }) => seat(two.url, { room: key })));
      const shares = await redis.onEach(async (shard) => [
        (await shard.keys('*:room:*')).length,
        (await shard.keys('*:listed')).length,
        (await shard.pubsub('SHARDCHANNELS', '*:room:*')).length,
        (await shard.pubsub('SHARDCHANNELS', '*:node:*')).length,
      ]);
      expect(Math.min(...shares.flat())).toBeGreaterThan(0);
      expect(Math.max(...shares.map(([count]) => count))).toBeLessThan(105);
      expect((await redis.onEach((shard) => shard.pubsub('CHANNELS'))).flat()).toEqual([]);
      expect(await listed(two)).toHaveLength(200);
    });
  }
});

test.skipIf(!hasRedis)(
  'a lasting room that empties while Redis is away is stored when it is back',
  async () => {
    const redis = await startRedis();
    const line = await cable(redis.port);
    const one = await node(`redis://127.0.0.1:${line.port}`);
    const host = await seat(one.url, { create: LASTING });
    line.unplug();
    await redis.flush();
    await host.ask('leave');
    await expect.poll(() => metric(one, 'rooms')).toBe(0);
    line.plugIn();
    await expect.poll(() => redis.fieldOf(host.roomKey, 'checkpoint')).toContain('"isDormant":true');
  },
);

test.skipIf(!hasRedis)(
  'a room that no one is connected to renews seldom, and is not taken over',
  async () => {
    const redis = await startRedis();
    const [owner, other] = [
      await startServer({ redis: redis.url }, registerTables),
      await startServer({ redis: redis.url }, registerTables),
    ];
    const ada = await seat(owner.url, { create: { game: 'table' } });
    await ada.ask('ask', { do: 'wake', with: [2.5] }, 1);
    ada.drop();
    await expect.poll(async () => Number(await redis.fieldOf(ada.roomKey, 'lease')) < Date.now()).toBe(true);
    await expect
      .poll(async () => JSON.parse(await redis.fieldOf(ada.roomKey, 'checkpoint')).room.state.wakes)
      .toBe(1);
    await expect.poll(async () => Number(await redis.fieldOf(ada.roomKey, 'lease')) < Date.now()).toBe(true);
    expect((await seat(other.url, { resume: ada.resume })).setup.wakes).toBe(1);
    expect(await redis.fieldOf(ada.roomKey, 'epoch')).toBe('1');
  },
);
