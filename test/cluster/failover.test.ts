import { describe, expect, onTestFinished, test } from 'vitest';
import { Network, SOURCE_PRELOAD } from '../../scripts/chaos/network.js';
import {
  moveSlot,
  PRIMARY_NAME,
  primaryOfSlot,
  startCluster,
  startPrimary,
  startSentinel,
} from '../../scripts/redis-setups.js';
import { parseRedisUrl } from '../../server/config/redis-url.js';
import { Keys } from '../../server/redis/keys.js';
import { RedisLink } from '../../server/redis/link.js';
import { slotOf } from '../../server/redis/slot.js';
import { cable } from '../support/cable.js';
import { chatter, countFrom, ENDLESS, expectHeard, metric, playOn, watch } from '../support/match.js';
import { startNode } from '../support/process.js';
import { hasRedis, startRedis, useRedisCluster } from '../support/redis.js';
import { http, nextEvent, sdkClient, startServer } from '../support/server.js';
import { plainClient } from '../support/socket.js';

const node = (redis) => startServer({ redis, adminKey: 'admin' });
const slotOfRoom = (key) => slotOf(new Keys(true).room(key).room);
const readiness = async ({ url }) => (await http(`${url}/readyz`)).status;

async function owned(starting) {
  const setup = await starting;
  onTestFinished(() => setup.close());
  return setup;
}

/** A match with one member on its room's node and one elsewhere, both publishing. */
async function match(redisUrl) {
  const [owner, other] = [await node(redisUrl), await node(redisUrl)];
  const near = await (await sdkClient(owner.url)).create({ ...ENDLESS, public: true });
  const far = await (await sdkClient(other.url)).join(near.key);
  const seen = [watch(near), watch(far)];
  const stops = [chatter(near), chatter(far)];
  await playOn(far);
  const isBack = nextEvent(far, 'status', (status) => status === 'connected');
  return {
    owner,
    other,
    near,
    async expectUnharmed() {
      await isBack;
      await playOn(far);
      const [fromNear, fromFar] = await Promise.all(stops.map((stop) => stop()));
      await expectHeard(seen[1], fromNear);
      await expectHeard(seen[0], fromFar);
      expect(seen[0].statuses).toEqual([]);
      expect(seen[0].ticks).toEqual(countFrom(seen[0].ticks[0], seen[0].ticks.length));
      expect([await metric(owner, 'rooms'), await metric(other, 'rooms')]).toEqual([1, 0]);
      expect((await (await sdkClient(other.url)).join(near.key)).players.size).toBe(2);
    },
  };
}

describe.skipIf(!hasRedis)('a failover', { timeout: 60_000 }, () => {
  const sharedCluster = useRedisCluster();

  test('behind one address that follows the primary, the nodes leave the old one and heal', async () => {
    const { servers } = await owned(startPrimary({ replicas: 1 }));
    const address = await cable(servers[0].port);
    const { owner, expectUnharmed } = await match(`redis://127.0.0.1:${address.port}`);
    await servers[0].client.failover();
    await expect.poll(() => readiness(owner)).toBe(503);
    address.plugIn(servers[1].port);
    await expectUnharmed();
    expect(await readiness(owner)).toBe(200);
  });

  test("a node that doesn't hear its own channel reconnects, and isn't ready until it does", async () => {
    const redis = await startRedis();
    const line = await cable(redis.port);
    const deaf = await node(`redis://127.0.0.1:${line.port}`);
    // The subscriber's connection stays open and answers, but its messages go astray.
    line.filterAnswers((data) =>
      Buffer.from(data.toString('latin1').replace(/\*3\r\n\$7\r\nmessage.*?\}\r\n/gs, ''), 'latin1'),
    );
    await expect.poll(() => readiness(deaf)).toBe(503);
    line.filterAnswers(undefined);
    await expect.poll(() => readiness(deaf)).toBe(200);
  });

  test('a resume that a node has held up does not take the seat from the connection that came after it', {
    tags: 'long',
  }, async () => {
    const redis = await startRedis();
    const line = await cable(redis.port);
    const [owner, slow] = [await node(redis.url), await node(`redis://127.0.0.1:${line.port}`)];
    const room = await (await sdkClient(owner.url)).create(ENDLESS);
    const seen = watch(room);
    const [earlier, witness] = [await plainClient(slow.url), await plainClient(slow.url)];
    line.unplug();
    await expect.poll(() => readiness(slow)).toBe(503);
    earlier.socket.emit('join game', { resume: room.resumeToken });
    await earlier.ask('echo');
    earlier.drop();
    await expect.poll(() => metric(slow, 'connections')).toBe(1);
    line.plugIn();
    await witness.join({ room: room.key });
    await witness.first('tick', ({ tick }) => tick > witness.all('init setup')[0].tick + 3);
    expect(seen.troubles).toEqual([]);
  });

  test('a node that stands still before a room is first stored keeps that room', {
    tags: 'long',
  }, async () => {
    const { url, server } = await node((await startRedis()).url);
    server.on('roomCreated', () => void Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 1700));
    const { key } = await server.createRoom(ENDLESS);
    expect((await (await sdkClient(url)).join(key)).key).toBe(key);
  });

  test('READONLY breaks the link even inside another message, as Redis 6.2 sends it, and other refusals do not', async () => {
    const reasons = [];
    const link = new RedisLink(parseRedisUrl((await startRedis()).url), [], 1000, {
      broke: ({ message }) => reasons.push(message),
    });
    await link.open();
    const refuse = (text) =>
      expect(link.call('eval', 'return redis.error_reply(ARGV[1])', 0, text)).rejects.toThrow();
    await refuse('OOM command not allowed');
    expect(reasons).toEqual([]);
    await refuse("ERR Error running script (call to f_1): @user_script:1: -READONLY You can't write");
    expect(reasons).toHaveLength(1);
  });

  test('with Sentinel, a match outlives its primary', { tags: 'long' }, async () => {
    const setup = await owned(startSentinel({ downAfterMs: 60_000 }));
    const { near, expectUnharmed } = await match(setup.url);
    await setup.servers[0].stop();
    // Longer than a lease, and before any promotion.
    await playOn(near, 25);
    for (const { client } of setup.sentinels)
      await client.sentinel('SET', PRIMARY_NAME, 'down-after-milliseconds', 1000);
    await expectUnharmed();
  });

  test("in Redis Cluster, a match outlives its shard's primary", { tags: 'long' }, async () => {
    const cluster = await owned(startCluster());
    const { near, expectUnharmed } = await match(cluster.url);
    await (await primaryOfSlot(cluster, slotOfRoom(near.key))).stop();
    await expectUnharmed();
  });

  test("in Redis Cluster, a match outlives its slot's move, however slow", { tags: 'long' }, async () => {
    const cluster = await sharedCluster();
    const { near, expectUnharmed } = await match(cluster.url);
    const slot = slotOfRoom(near.key);
    const before = await primaryOfSlot(cluster, slot);
    await moveSlot(cluster, slot, () => playOn(near, 8));
    await expectUnharmed();
    expect(await primaryOfSlot(cluster, slot)).not.toBe(before);
  });

  test('in Redis Cluster, the nodes follow a failover in which no connection closes', {
    tags: 'long',
  }, async () => {
    const cluster = await sharedCluster();
    const { near, expectUnharmed } = await match(cluster.url);
    const primary = await primaryOfSlot(cluster, slotOfRoom(near.key));
    for (const replica of cluster.servers)
      if (Number((await replica.info()).master_port) === primary.port)
        await replica.client.cluster('FAILOVER');
    await expectUnharmed();
  });

  test('an owner that wakes and is slow to reconnect acknowledges nothing until Redis has spoken', {
    tags: 'long',
  }, async () => {
    const redis = await startRedis();
    const line = await cable(redis.port);
    const owner = await startNode(['--redis', `redis://127.0.0.1:${line.port}`]);
    const near = await plainClient(owner.url);
    const { roomKey } = await near.join({ create: ENDLESS });
    const far = await (await sdkClient((await node(redis.url)).url)).join(roomKey);
    const isTaken = nextEvent(far, 'status', (status) => status === 'connected');
    owner.child.kill('SIGSTOP');
    await isTaken;
    line.unplug();
    owner.child.kill('SIGCONT');
    await owner.printed(/Out of touch with Redis/);
    const answers = [];
    near.socket.emit('publish', 'n', 1, (answer) => answers.push(answer));
    await playOn(far, 30);
    line.plugIn();
    await near.first('disconnect');
    expect(answers.filter(({ ok }) => ok)).toEqual([]);
  });

  test('a node that is cut off from Sentinel stops its room before another takes it, and sends its members there', {
    tags: 'long',
  }, async () => {
    const network = new Network();
    onTestFinished(() => network.close());
    const setup = await owned(startSentinel({ network }));
    const host = network.addHost();
    const env = { NODE_OPTIONS: `--import ${SOURCE_PRELOAD}`, SOURCE_ADDRESS: host.address };
    const [owner, other] = [await startNode(['--redis', setup.url], env), await node(setup.url)];
    const balancer = await cable(owner.port);
    const near = await (await sdkClient(balancer.url)).create(ENDLESS);
    const far = await (await sdkClient(other.url)).join(near.key);
    const seen = [watch(near), watch(far)];
    const stops = [chatter(near), chatter(far)];
    const order = [];
    near.on('tick', () => seen[0].statuses.length === 0 && order.push('old owner'));
    other.server.on('roomMovedIn', () => order.push('new owner'));
    balancer.plugIn(other.port);
    await playOn(far);

    host.cutOff();
    await Promise.all(
      [near, far].map((room) => nextEvent(room, 'status', (status) => status === 'connected')),
    );
    expect(order.indexOf('new owner')).toBe(order.length - 1);
    host.heal();
    await owner.printed(/Another node has taken a room over/);
    const [fromNear, fromFar] = await Promise.all(stops.map((stop) => stop()));
    await expectHeard(seen[1], fromNear);
    await expectHeard(seen[0], fromFar);
  });
});

describe.skipIf(!hasRedis)('when Redis comes back from an older snapshot', { timeout: 60_000 }, () => {
  const restore = async (redis) => {
    await redis.stop();
    await redis.start();
  };

  test.each(['its owner', 'a node that had a member in it'])(
    'a room that has closed stays closed while %s lives',
    async (survivor) => {
      const redis = await startRedis();
      const [owner, other] = [await node(redis.url), await node(redis.url)];
      const near = await (await sdkClient(owner.url)).create({ ...ENDLESS, public: true });
      const far = await (await sdkClient(other.url)).join(near.key);
      await redis.client.save();
      await Promise.all([nextEvent(far, 'removed'), owner.server.closeRoom(near.key)]);
      await (survivor === 'its owner' ? other : owner).server.close();
      await restore(redis);

      const newcomer = await node(redis.url);
      await expect((await sdkClient(newcomer.url)).join(near.key)).rejects.toMatchObject({
        code: 'no-such-room',
      });
      expect((await http(`${newcomer.url}/api/rooms`)).body.rooms).toEqual([]);
    },
  );

  test('a closed room that comes back with no break in the connection is not taken up', async () => {
    const redis = await startRedis();
    const owner = await node(redis.url);
    const { key } = await owner.server.createRoom(ENDLESS);
    const name = redis.keys.room(key).room;
    const stored = await redis.client.hgetall(name);
    await owner.server.closeRoom(key);
    await expect.poll(() => redis.client.exists(name)).toBe(0);
    await redis.client.hset(name, { ...stored, lease: 0, inbox: '' });
    await expect((await sdkClient(owner.url)).join(key)).rejects.toMatchObject({ code: 'no-such-room' });
    expect(await redis.client.exists(name)).toBe(0);
  });

  test.each([
    ['has none of the room', false],
    ['has the room', true],
  ])(
    'a member waits for an owner that is slow to reconnect to a Redis that %s',
    { tags: 'long' },
    async (_, isSaved) => {
      const redis = await startRedis();
      const line = await cable(redis.port);
      const [owner, other] = [await node(`redis://127.0.0.1:${line.port}`), await node(redis.url)];
      const near = await (await sdkClient(owner.url)).create(ENDLESS);
      const far = await (await sdkClient(other.url)).join(near.key);
      const seen = [watch(near), watch(far)];
      await playOn(far, 5);
      if (isSaved) await redis.client.save();

      await redis.stop();
      line.unplug();
      await expect.poll(() => readiness(other)).toBe(503);
      await redis.start();
      await expect.poll(() => readiness(other)).toBe(200);
      await near.publish('n', 1);
      // Well over a lease.
      await playOn(near, 35);
      expect(seen[1].statuses).toEqual(['reconnecting']);
      line.plugIn();
      await expectHeard(seen[1], [1]);
      expect(seen[0].statuses).toEqual([]);
    },
  );

  test('a room that has moved since keeps its later epoch, though its owner is the last node back', {
    tags: 'long',
  }, async () => {
    const redis = await startRedis();
    const line = await cable(redis.port);
    const first = await node(redis.url);
    const { key } = await first.server.createRoom(ENDLESS);
    await first.server.close();
    await redis.client.save();
    const near = await (await sdkClient((await node(`redis://127.0.0.1:${line.port}`)).url)).join(key);
    const far = await (await sdkClient((await node(redis.url)).url)).join(key);
    const seen = [watch(near), watch(far)];

    line.unplug();
    await restore(redis);
    await playOn(near, 45);
    expect(await redis.fieldOf(key, 'epoch')).toBe('1');
    line.plugIn();
    await playOn(far);
    expect(await redis.fieldOf(key, 'epoch')).toBe('2');
    expect([...seen[0].statuses, ...seen[1].troubles]).toEqual([]);
  });
});
