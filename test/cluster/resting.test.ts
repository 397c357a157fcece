import { expect, test } from 'vitest';
import { metric } from '../support/match.js';
import { hasRedis, onEveryRedis, startRedis } from '../support/redis.js';
import { nextEvent, sdkClient, startServer } from '../support/server.js';
import { plainClient } from '../support/socket.js';

const waiting = { name: 'waiting', turnBased: true, setup: () => ({}), input() {} };

onEveryRedis('rooms that no one is connected to', (startRedis) => {
  /** Three rooms, each with a callback that its absent player has yet to get. */
  async function start() {
    const redis = await startRedis();
    const node = () =>
      startServer({ redis: redis.url, adminKey: 'admin', resumeSeconds: 600 }, (server) =>
        server.register(waiting),
      );
    const owner = await node();
    const leave = async () => {
      const client = await plainClient(owner.url);
      const seat = await client.join({ create: { game: 'waiting' } });
      client.drop();
      await expect.poll(() => redis.fieldOf(seat.roomKey, 'checkpoint')).toContain('"isAwayInGame":true');
      await owner.server.publish(seat.roomKey, 'news');
      return seat;
    };
    return { redis, node, owner, seats: await Promise.all([leave(), leave(), leave()]) };
  }

  test('keep their leases, their callbacks and their owner', { tags: 'long' }, async () => {
    const { redis, node, owner, seats } = await start();
    const { client, keys } = redis;
    const timesOf = ({ roomKey: key }) =>
      Promise.all([
        redis.fieldOf(key, 'lease'),
        redis.fieldOf(key, 'saved'),
        client.pexpiretime(keys.room(key).room),
        client.pexpiretime(keys.room(key).calls),
        client.zscore(keys.watched, key),
      ]);
    const times = async () => (await Promise.all(seats.map(timesOf))).flat().map(Number);
    const before = await times();
    await expect
      .poll(async () => (await times()).every((time, index) => time > before[index] + 2000))
      .toBe(true);

    await (await sdkClient((await node()).url)).resume(seats[0].resume);
    expect(await metric(owner, 'rooms')).toBe(3);
  });

  test('are given up, or written back, when Redis refuses to renew them', { tags: 'long' }, async () => {
    const { redis, owner, seats } = await start();
    const [kept, taken, lost] = seats.map(({ roomKey }) => roomKey);
    await redis.client.hset(redis.keys.room(taken).room, {
      epoch: 2,
      node: 'other',
      inbox: 'other.1',
      lease: 1,
    });
    await redis.client.del(redis.keys.room(lost).room);
    await expect.poll(() => metric(owner, 'rooms')).toBe(2);
    await expect.poll(() => redis.fieldOf(lost, 'epoch')).toBe('1');
    expect([await redis.fieldOf(kept, 'epoch'), await redis.fieldOf(taken, 'lease')]).toEqual(['1', '1']);
  });
});

test.skipIf(!hasRedis)(
  'a relay room in which nothing happens keeps its lease with no checkpoint, and stores the next position',
  { tags: 'long' },
  async () => {
    const redis = await startRedis();
    const { url } = await startServer({ redis: redis.url });
    const mover = await (await sdkClient(url)).create({ game: 'relay' });
    const other = await (await sdkClient(url)).join(mover.key);
    const renewals = async (count) => {
      for (let seen = 0; seen < count; seen++) {
        const lease = await redis.fieldOf(mover.key, 'lease');
        await expect.poll(() => redis.fieldOf(mover.key, 'lease')).not.toBe(lease);
      }
    };
    await renewals(2);
    await redis.client.hset(redis.keys.room(mover.key).room, 'checkpoint', 'untouched');
    await renewals(5);
    expect(await redis.fieldOf(mover.key, 'checkpoint')).toBe('untouched');
    mover.push(123, 456);
    expect(await nextEvent(other, 'playerMoved')).toMatchObject({ x: 123, y: 456 });
    await expect.poll(() => redis.fieldOf(mover.key, 'checkpoint')).toContain('"x":123');
  },
);
