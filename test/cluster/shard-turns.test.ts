import { describe, expect, test } from 'vitest';
import { isRenewalDue } from '../../server/cluster/shard-turns.js';
import { slotOf } from '../../server/redis/slot.js';
import { hasRedis, useRedisCluster } from '../support/redis.js';
import { startServer } from '../support/server.js';
import { plainClient } from '../support/socket.js';

/** The pulses, in two seconds, at which a room is stored that was last stored at `since`. */
function renewals(phase, since) {
  const times = [since];
  for (let now = 500; now < 2500; now += 100) if (isRenewalDue(phase, times.at(-1), now)) times.push(now);
  return times.slice(1);
}

test("a shard's rooms are stored at the same pulses, every 400 ms, and another shard's at others", () => {
  for (const since of [410, 450, 499]) {
    expect(renewals(1 / 3, since)).toEqual([600, 1000, 1400, 1800, 2200]);
    expect(renewals(2 / 3, since)).toEqual([700, 1100, 1500, 1900, 2300]);
  }
  expect(renewals(undefined, 499)).toEqual([900, 1300, 1700, 2100]);
});

describe.skipIf(!hasRedis)('on three shards', { timeout: 60_000 }, () => {
  const startRedis = useRedisCluster();
  const shardOf = (redis, key) => {
    const slot = slotOf(redis.keys.room(key).room);
    return redis.client.slots[slot][0];
  };

  test("a node's rooms are spread more evenly than by chance", async () => {
    const redis = await startRedis();
    const { server } = await startServer({ redis: redis.url });
    const rooms = await Promise.all(Array.from({ length: 900 }, () => server.createRoom({ game: 'relay' })));
    await redis.client.ping();
    const counts = new Map();
    for (const shard of rooms.map(({ key }) => shardOf(redis, key)))
      counts.set(shard, (counts.get(shard) ?? 0) + 1);
    expect(counts.size).toBe(3);
    // By chance alone, the difference would be about 30.
    expect(Math.max(...counts.values()) - Math.min(...counts.values())).toBeLessThan(9);
  });

  test("a shard's rooms tick together", async () => {
    const redis = await startRedis();
    const turns = [];
    let turn: number[] | undefined;
    const game = {
      name: 'noted',
      setup: ({ seed }) => ({ seed }),
      step({ seed }) {
        if (!turn) queueMicrotask(() => (turn = void turns.push(turn)));
        turn = [...(turn ?? []), seed];
      },
    };
    const { server, url } = await startServer({ redis: redis.url }, (server) => server.register(game));
    await redis.client.ping();
    const shards = [];
    for (let seed = 0; seed < 12; seed++) {
      const { key } = await server.createRoom({ game: 'noted', seed });
      await (await plainClient(url)).join({ room: key });
      shards.push(shardOf(redis, key));
    }
    turns.length = 0;
    await expect.poll(() => turns.length).toBeGreaterThan(6);
    for (const seeds of turns)
      expect(seeds).toEqual([...shards.keys()].filter((seed) => shards[seed] === shards[seeds[0]]));
  });
});
