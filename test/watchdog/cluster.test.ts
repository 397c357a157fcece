import { describe, expect, test } from 'vitest';
import { metric, playOn } from '../support/match.js';
import { hasRedis, startRedis, useRedisCluster } from '../support/redis.js';
import { nextEvent, sdkClient } from '../support/server.js';
import { balancer, breakRoom, stickyNode, stickyRoom, timesStuck } from './support.js';

async function threeNodes(redis, seconds) {
  const nodes = await Promise.all([1, 2, 3].map(() => stickyNode(seconds, ['--redis', redis.url])));
  return { nodes, front: await balancer(nodes) };
}

const joinThrough = async ({ url }, { key }) => (await sdkClient(url)).join(key);

describe.skipIf(!hasRedis)('among three nodes', { tags: 'long', timeout: 120_000 }, () => {
  const startCluster = useRedisCluster();

  test('an ask that never returns holds one node, whose other rooms go on elsewhere meanwhile', async () => {
    const { nodes, front } = await threeNodes(await startRedis(), 9);
    const [owner, second, third] = nodes;
    const [near, innocent] = [await stickyRoom(front), await stickyRoom(front)];
    const [far, guest] = [await joinThrough(second, near), await joinThrough(third, innocent)];
    const removals = [nextEvent(near, 'removed'), breakRoom(far, { way: 'counting' })];
    await owner.printed(/stuck in/);

    expect(await guest.ask({})).toBe(1);
    expect(owner.output.stderr).not.toContain('was stopped');
    expect(await Promise.all(removals)).toMatchObject([{ code: 'game-error' }, { code: 'game-error' }]);
    expect(await innocent.ask({})).toBe(2);
    for (const node of nodes)
      await expect(joinThrough(node, near)).rejects.toMatchObject({ code: 'no-such-room' });
    expect(nodes.map(timesStuck)).toEqual([1, 0, 0]);
    expect(nodes.map(({ output }) => output.stdout.match(/closed as .*/g))).toEqual([
      ['closed as game-error'],
      null,
      null,
    ]);
    await playOn(await stickyRoom(owner));
  });

  test('a call that outlasts the lease, and then returns, runs once and loses nothing', async () => {
    const redis = await startCluster();
    const { nodes } = await threeNodes(redis, 30);
    const near = await stickyRoom(nodes[0]);
    const far = await joinThrough(nodes[1], near);
    expect(await far.ask({ slowMs: 4000 })).toBe(1);
    // The room is held back after such a call, and refuses inputs if that takes long.
    let answer = null;
    const ask = async () => (answer = await near.ask({}).catch(({ code }) => code));
    await expect.poll(ask, { interval: 250 }).not.toBe('rate-limited');
    expect(answer).toBe(2);
    expect(nodes.map(({ output }) => output.stdout.match(/being slow/g))).toEqual([
      ['being slow'],
      null,
      null,
    ]);
    expect(await redis.fieldOf(near.key, 'epoch')).toBe('1');
  });

  test("a call that can't be stopped ends its node, and the next owner only closes the room", async () => {
    const { nodes } = await threeNodes(await startRedis(), 1);
    const far = await joinThrough(nodes[1], await stickyRoom(nodes[0]));
    expect(await breakRoom(far, { way: 'async' })).toMatchObject({ code: 'game-error' });
    expect(await nodes[0].exited).toMatchObject({ signal: 'SIGKILL' });
    expect(nodes.map(timesStuck)).toEqual([1, 0, 0]);
    await expect
      .poll(() => nodes.map(({ output }) => output.stdout).join())
      .toContain('closed as game-error');
  });

  test('a setup that never returns is not tried by the next node, which still makes other rooms', async () => {
    const redis = await startRedis();
    const { nodes } = await threeNodes(redis, 3);
    const listener = redis.client.duplicate();
    await listener.psubscribe('snakepit:1:node:*');
    const told = [];
    listener.on('pmessage', (_pattern, _channel, text) => text.includes('"stuck"') && told.push(text));
    const first = stickyRoom(nodes[0], { where: 'setup' }).catch((error) => error);
    await expect.poll(() => told.length).toBeGreaterThanOrEqual(2);
    listener.disconnect();

    const again = stickyRoom(nodes[1], { where: 'setup' }).catch((error) => error);
    await playOn(await stickyRoom(nodes[1]));
    expect(await again).toMatchObject({ code: 'game-error' });
    await first;
    await expect(stickyRoom(nodes[2], { where: 'setup' })).rejects.toMatchObject({ code: 'game-error' });
    expect(nodes.map(timesStuck)).toEqual([1, 0, 0]);
    expect(await metric(nodes[0], 'stopped_calls_total{game="sticky"}')).toBe(1);
  });
});
