import { describe, expect, onTestFinished, test } from 'vitest';
import { cable } from '../support/cable.js';
import { chatter, countFrom, ENDLESS, expectHeard, metric, playOn, watch } from '../support/match.js';
import { hasRedis, onEveryRedis, startRedis } from '../support/redis.js';
import { http, nextEvent, sdkClient, startServer } from '../support/server.js';
import { plainClient } from '../support/socket.js';

const node = (redis, options = {}) => startServer({ redis, adminKey: 'admin', ...options });

onEveryRedis('trouble with Redis', (startRedis, isSharded) => {
  const faults = {
    async 'restarts empty'(redis, near) {
      await redis.stop();
      // With every process of a Redis Cluster gone, a node can't tell that from being cut off, and its rooms wait.
      if (isSharded) await nextEvent(near, 'status');
      else await playOn(near, 25);
      await redis.start();
    },
    async 'drops its connections'({ onEach }) {
      await onEach((client) => client.client('KILL', 'TYPE', 'pubsub'));
      await onEach((client) => client.client('KILL', 'TYPE', 'normal'));
    },
    'is flushed': (redis) => redis.flush(),
    async 'stops answering for a while'({ onEach }) {
      const [first] = await onEach((client) => client);
      await first.client('PAUSE', 3000, 'ALL');
    },
  };

  test.each(Object.keys(faults))(
    'when it %s, local members tick on and everything comes back',
    { tags: 'long' },
    async (fault) => {
      const redis = await startRedis();
      const [owner, other] = [await node(redis.url), await node(redis.url)];
      const near = await (await sdkClient(owner.url)).create({ ...ENDLESS, public: true });
      const far = await (await sdkClient(other.url)).join(near.key);
      const seen = [watch(near), watch(far)];
      const stops = [chatter(near), chatter(far)];
      await playOn(near);

      const isBack = nextEvent(far, 'status', (status) => status === 'connected');
      await faults[fault](redis, near);
      await isBack;
      await playOn(far);
      const [fromNear, fromFar] = await Promise.all(stops.map((stop) => stop()));
      await expectHeard(seen[1], fromNear);
      await expectHeard(seen[0], fromFar);
      const wasAllGone = isSharded && fault === 'restarts empty';
      expect(seen[0].statuses).toEqual(wasAllGone ? ['reconnecting', 'connected'] : []);
      // A member that had to resume gets the room as it is by then, but never an earlier one.
      const { ticks } = seen[0];
      expect(ticks).toEqual(
        wasAllGone ? [...new Set(ticks)].sort((a, b) => a - b) : countFrom(ticks[0], ticks.length),
      );
      expect([await metric(owner, 'rooms'), await metric(other, 'rooms')]).toEqual([1, 0]);
      expect((await http(`${other.url}/api/rooms`)).body.rooms).toMatchObject([
        { key: near.key, players: 2 },
      ]);
    },
  );

  test('a tick crosses Redis once however many members are remote, and not at all when none is', async () => {
    const redis = await startRedis();
    const crossings = [];
    // Before there is traffic: ioredis fails if a command is reported in the same read as MONITOR's own answer.
    const monitors = await redis.onEach((client) => client.monitor());
    const [owner, ...others] = [await node(redis.url), await node(redis.url), await node(redis.url)];
    const marks = [];
    for (const monitor of monitors) {
      onTestFinished(() => monitor.disconnect());
      monitor.on('monitor', (_time, [command, , text]) => {
        if (command === 'echo') marks.push(command);
        else if (/publish/i.test(command) && text !== '{"type":"probe"}') crossings.push(text);
      });
    }
    const catchUp = async () => {
      marks.length = 0;
      await redis.onEach((client) => client.echo('mark'));
      await expect.poll(() => marks.length).toBe(monitors.length);
    };
    // MONITOR's quoting is not quite JSON's.
    const ticksIn = (text) =>
      Array.from(
        text
          .replaceAll('\\', '')
          .matchAll(/"to":(\[[^\]]*\]),"type":"packet","text":"\["tick",\{"tick":(\d+)/g),
      );
    const local = await plainClient(owner.url);
    const { roomKey } = await local.join({ create: { tickRate: 30 } });
    await local.next('tick', ({ tick }) => tick > 5);
    await catchUp();
    expect(crossings).toEqual([]);

    for (const { url } of [...others, ...others]) await (await plainClient(url)).join({ room: roomKey });
    const { tick } = await local.next('tick');
    await local.next('tick', (later) => later.tick > tick + 5);
    await catchUp();
    const carried = crossings.flatMap(ticksIn).filter(([, , number]) => Number(number) === tick + 2);
    expect(carried.map(([, to]) => JSON.parse(to).length)).toEqual([4]);
  });

  test('a session token is good on every node', async () => {
    const redis = await startRedis();
    const [one, two] = [
      await node(redis.url, { masterKey: 'key' }),
      await node(redis.url, { masterKey: 'key' }),
    ];
    const client = await sdkClient(two.url, { token: one.server.createSession().token });
    expect((await client.create()).status).toBe('connected');
  });

  test('a node that lacks the game leaves the room whole for one that has it', async () => {
    const redis = await startRedis();
    const game = { name: 'rare', setup: () => ({ secret: 42 }), step() {} };
    const withGame = () => startServer({ redis: redis.url }, (server) => server.register(game));
    const first = await withGame();
    const { key } = await first.server.createRoom({ game: 'rare' });
    await first.server.close();
    const lacking = await sdkClient((await node(redis.url)).url);
    await expect(lacking.join(key)).rejects.toMatchObject({ code: 'unavailable' });
    expect((await (await sdkClient((await withGame()).url)).join(key)).state.secret).toBe(42);
  });
});

describe.skipIf(!hasRedis)('a node that is cut off from a single primary', { timeout: 60_000 }, () => {
  test.each([
    ['', false],
    [', though Redis has lost its data', true],
  ])(
    "of two nodes that hold one room the later epoch wins, and the loser's members resume there%s",
    { tags: 'long' },
    async (_, wipe) => {
      const redis = await startRedis();
      const [lineA, lineB] = [await cable(redis.port), await cable(redis.port)];
      const [a, b] = [
        await node(`redis://127.0.0.1:${lineA.port}`),
        await node(`redis://127.0.0.1:${lineB.port}`),
      ];
      const near = await (await sdkClient(a.url)).create(ENDLESS);
      const far = await (await sdkClient(b.url)).join(near.key);

      lineA.unplug();
      await nextEvent(far, 'status', (status) => status === 'connected');
      await Promise.all([playOn(near), playOn(far), near.publish('works', 'without Redis')]);
      expect([await metric(a, 'rooms'), await metric(b, 'rooms')]).toEqual([1, 1]);

      const isBack = nextEvent(near, 'status', (status) => status === 'connected');
      if (wipe) {
        lineB.unplug();
        await redis.client.flushall();
        lineA.plugIn();
        await expect.poll(() => redis.client.hget(`snakepit:room:${near.key}`, 'epoch')).toBe('1');
        lineB.plugIn();
      } else lineA.plugIn();
      await isBack;
      expect([await metric(a, 'rooms'), await metric(b, 'rooms')]).toEqual([0, 1]);
      const seen = watch(far);
      await near.publish('n', 1);
      await expectHeard(seen, [1]);
    },
  );
});
