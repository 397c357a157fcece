// The fences in Redis, against writes and claims that come too late. Real nodes make those only by chance.
import { Redis } from 'ioredis';
import { describe, expect, onTestFinished, test } from 'vitest';
import { scripts } from '../../server/redis/scripts.js';
import { hasRedis, startRedis } from '../support/redis.js';

async function storedRoom() {
  const redis = new Redis((await startRedis()).url, { scripts });
  onTestFinished(() => redis.disconnect());
  const names = ['room', 'calls', 'closed', 'listed'];
  const save = (epoch, node) =>
    redis.save_room(...names, 'by-game', 'KEY', 'id', epoch, node, node, 'create', 0, 60_000, 0, node, '', 0);
  expect(await save(2, 'owner')).toBe('ok');
  return { redis, save, close: () => redis.forget_room(...names, 'KEY', 'id', 2, 'owner', 60_000) };
}

describe.skipIf(!hasRedis)('Redis refuses', () => {
  test("another node's write under an older epoch or the same, and takes one under a later", async () => {
    const { redis, save } = await storedRoom();
    expect([await save(1, 'other'), await save(2, 'other')]).toEqual(['lost', 'lost']);
    expect(await redis.hget('room', 'checkpoint')).toBe('owner');
    expect(await save(3, 'other')).toBe('ok');
  });

  test('to take a closed room back from its earlier owner', async () => {
    const { redis, save, close } = await storedRoom();
    await close();
    expect(await save(1, 'earlier')).toBe('lost');
    expect(await redis.exists('room')).toBe(0);
  });

  test('a claim that was held up past its deadline', async () => {
    const { redis } = await storedRoom();
    const [now, , epoch, , lease] = await redis.locate_room('room', 'alias');
    const claim = (deadline) =>
      redis.claim_room('room', 'calls', epoch, lease, deadline, epoch + 1, 'heir', 'heir', 2000);
    expect(await claim(now - 1)).toBeNull();
    expect(await claim(now + 60_000)).toEqual(['owner', []]);
  });
});
