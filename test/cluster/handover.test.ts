import { once } from 'node:events';
import { readdirSync } from 'node:fs';
import { connect } from 'node:net';
import { join } from 'node:path';
import { setTimeout as delay } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { findProgram } from '../../scripts/programs.js';
import { startNginx } from '../deploy/nginx.js';
import { cable } from '../support/cable.js';
import {
  chatter,
  clusterNode,
  countFrom,
  ENDLESS,
  expectHeard,
  metric,
  playOn,
  spawn,
  watch,
} from '../support/match.js';
import { onEveryRedis } from '../support/redis.js';
import { parseReplay } from '../support/replay.js';
import { http, nextEvent, scratchFolder, sdkClient } from '../support/server.js';
import { plainClient } from '../support/socket.js';

/** Two nodes. The room and `near` start on the owner; `far` is on the other node, where `near` goes next. */
async function twoNodesOn(redis, options = ENDLESS, ...args) {
  const [owner, other] = await Promise.all([
    clusterNode(redis.url, ...args),
    clusterNode(redis.url, ...args),
  ]);
  const [nearLine, farLine] = [await cable(owner.port), await cable(other.port)];
  const near = await (await sdkClient(nearLine.url)).create(options);
  const far = await (await sdkClient(farLine.url)).join(near.key);
  nearLine.plugIn(other.port);
  farLine.plugIn(other.port);
  return { redis, owner, other, near, far, nearLine, farLine };
}

const expectUnbroken = ({ ticks }) => expect(ticks).toEqual(countFrom(ticks[0], ticks.length));

onEveryRedis('handover', (startRedis) => {
  const twoNodes = async (...args) => twoNodesOn(await startRedis(), ...args);

  test('on SIGTERM the match goes on: same snakes, and no tick or callback lost or repeated', async () => {
    const { owner, other, near, far } = await twoNodes();
    await Promise.all([spawn(near), spawn(far)]);
    const seen = [watch(near), watch(far)];
    const stop = chatter(near);
    await playOn(near);
    const before = near.state;
    owner.child.kill('SIGTERM');
    expect(await owner.exited).toMatchObject({ code: 0 });
    await Promise.all([playOn(near), playOn(far)]);

    await expectHeard(seen[1], await stop());
    for (const one of seen) {
      expectUnbroken(one);
      expect(one.statuses).toEqual(['moving', 'connected']);
    }
    const travelled = near.state.tick - before.tick;
    const step = { LEFT: [-1, 0], RIGHT: [1, 0], UP: [0, -1], DOWN: [0, 1] };
    expect(near.state.snakes.map(({ id, score, points }) => ({ id, score, head: points[0] }))).toEqual(
      before.snakes.map(({ id, score, direction, points: [{ x, y }] }) => {
        const [dx, dy] = step[direction].map((unit) => unit * travelled + 2000);
        return { id, score, head: { x: (x + dx) % 200, y: (y + dy) % 200 } };
      }),
    );
    expect(await metric(other, 'handovers_total{kind="adopted"}')).toBe(1);
  });

  test('a node that is still handing rooms over has closed its port, so that a balancer tries the next', {
    tags: 'long',
  }, async () => {
    const owner = await clusterNode((await startRedis()).url, '--max-per-address', '0');
    const first = await (await sdkClient(owner.url)).create({ game: 'relay', maxPlayers: 40 });
    for (let count = 1; count < 40; count++) await (await sdkClient(owner.url)).join(first.key);
    await (await sdkClient(owner.url)).create({ game: 'relay' });
    const moving = nextEvent(first, 'status');
    owner.child.kill('SIGTERM');
    await moving;
    await expect(once(connect(owner.port, '127.0.0.1'), 'connect')).rejects.toThrow('ECONNREFUSED');
    expect(await owner.exited).toMatchObject({ code: 0 });
  });

  test("when a member's node stops and the owner doesn't, the room waits for that member", {
    tags: 'long',
  }, async () => {
    const { owner, other, far, farLine } = await twoNodes({ ...ENDLESS, tickRate: 60 });
    farLine.plugIn(owner.port);
    const seen = watch(far);
    await playOn(far);
    other.child.kill('SIGTERM');
    await nextEvent(far, 'status', (status) => status === 'connected');
    await playOn(far);
    expectUnbroken(seen);
  });

  test('a moved room waits for a player only so long, and then holds the seat', {
    tags: 'long',
  }, async () => {
    const { owner, other, near, far, nearLine } = await twoNodes();
    nearLine.plugIn(owner.port);
    const seen = watch(far);
    owner.child.kill('SIGTERM');
    await nextEvent(far, 'status', (status) => status === 'connected');
    await playOn(far);
    expect(near.status).toBe('moving');
    nearLine.plugIn(other.port);
    await playOn(near);
    expect(seen.troubles).toEqual([]);
  });

  test('/readyz fails while a node drains, and its players play on', { tags: 'long' }, async () => {
    const { owner, near } = await twoNodes(ENDLESS, '--drain-seconds', '20');
    expect((await http(`${owner.url}/readyz`)).status).toBe(200);
    owner.child.kill('SIGTERM');
    await expect.poll(async () => (await http(`${owner.url}/readyz`)).status).toBe(503);
    expect((await http(`${owner.url}/healthz`)).status).toBe(200);
    await playOn(near);
  });

  test("the next node to start takes up the only node's rooms, a registered game's too", {
    tags: 'long',
  }, async () => {
    const redis = await startRedis();
    const first = await clusterNode(redis.url);
    const line = await cable(first.port);
    const room = await (await sdkClient(line.url)).create({ game: 'counter' });
    const { body: unentered } = await http(`${first.url}/api/rooms`, { method: 'POST' });
    const seen = watch(room);
    room.input(41);
    await nextEvent(room, 'tick', ({ players }) => players[room.playerId] === 41);
    first.child.kill('SIGTERM');
    await first.exited;

    const next = await clusterNode(redis.url);
    line.plugIn(next.port);
    await playOn(room);
    expectUnbroken(seen);
    expect(room.state).toMatchObject({ steps: room.state.tick, players: { [room.playerId]: 41 } });
    await expect.poll(() => metric(next, 'rooms')).toBe(2);
    expect((await http(`${next.url}/api/rooms/${unentered.key}`)).body.id).toBe(unentered.id);
  });

  test('after SIGKILL another node goes on at most 10 ticks back, and every callback arrives once', async () => {
    const { owner, other, near, far } = await twoNodes();
    await Promise.all([spawn(near), spawn(far)]);
    const seen = [watch(near), watch(far)];
    const stops = [chatter(near), chatter(far)];
    await playOn(near, 15);
    owner.child.kill('SIGKILL');
    await Promise.all(
      [near, far].map((room) => nextEvent(room, 'status', (status) => status === 'connected')),
    );
    await playOn(near);

    const [fromNear, fromFar] = await Promise.all(stops.map((stop) => stop()));
    await expectHeard(seen[1], fromNear);
    await expectHeard(seen[0], fromFar);
    const { ticks } = seen[0];
    expect(Math.min(...ticks.slice(1).map((tick, index) => tick - 1 - ticks[index]))).toBeGreaterThanOrEqual(
      -10,
    );
    expect(near.state.snakes.map(({ id }) => id).sort()).toEqual([near.playerId, far.playerId].sort());
    expect(await metric(other, 'handovers_total{kind="recovered"}')).toBe(1);
  });

  test('a node that only stands still for a second keeps its room', { tags: 'long' }, async () => {
    const { owner, other, near, far } = await twoNodes();
    const seen = [watch(near), watch(far)];
    owner.child.kill('SIGSTOP');
    const joining = (await plainClient(other.url)).join({ room: near.key });
    await delay(1000);
    owner.child.kill('SIGCONT');
    await Promise.all([joining, playOn(far)]);
    for (const one of seen) expectUnbroken(one);
    expect([await metric(owner, 'rooms'), await metric(other, 'rooms')]).toEqual([1, 0]);
  });

  test('a seat and a callback are in Redis by the time they are acknowledged', { tags: 'long' }, async () => {
    const { owner, other, near } = await twoNodes({ game: 'relay' });
    const [late, later] = [await plainClient(owner.url), await plainClient(owner.url)];
    const { resume, playerId } = await late.join({ room: near.key });
    await later.join({ room: near.key });
    await later.ask('publish', 'last', 'words');
    owner.child.kill('SIGKILL');
    const back = await plainClient(other.url);
    expect((await back.join({ resume, seen: { callback: 0, die: 0 } })).playerId).toBe(playerId);
    expect(await back.first('callback')).toMatchObject({ id: 'last', payload: 'words' });
  });

  test.each([
    ['goes on', false],
    ['has closed', true],
  ])(
    'a frozen owner that wakes writes and sends nothing for a room that %s elsewhere',
    { tags: 'long' },
    async (_, isClosed) => {
      const { redis, owner, other, near, far } = await twoNodes();
      const stayer = await plainClient(owner.url);
      await stayer.join({ room: near.key });
      const seen = watch(far);
      owner.child.kill('SIGSTOP');
      await nextEvent(far, 'status', (status) => status === 'connected');
      await playOn(far);
      if (isClosed) await http(`${other.url}/api/rooms/${near.key}`, { method: 'DELETE', key: 'admin' });
      const fence = () => redis.client.hmget(redis.keys.room(near.key).room, 'epoch', 'node');
      await expect.poll(async () => (await fence())[0]).toBe(isClosed ? null : '2');
      const before = await fence();
      const heard = stayer.heard.length;
      stayer.socket.emit('publish', 'n', 'from beyond').emit('push', 1, 1).emit('change', 'nonsense');

      owner.child.kill('SIGCONT');
      await stayer.first('disconnect');
      // It may have been stopped in the middle of a tick, which it had played under its lease.
      expect(
        stayer.heard
          .slice(heard)
          .map(({ event }) => event)
          .join(),
      ).toMatch(/^(tick,)?disconnect$/);
      expect(await fence()).toEqual(before);
      expect(await metric(owner, 'rooms')).toBe(0);
      expect(seen.callbacks).toEqual([]);
      // The SDK notices the silence by itself, if the waking owner doesn't cut it off first.
      await expect.poll(() => near.status).toBe(isClosed ? 'closed' : 'connected');
    },
  );

  test("a dead node's rooms that no one returns to leave the list and Redis", { tags: 'long' }, async () => {
    const redis = await startRedis();
    const [doomed, other] = await Promise.all(
      [0, 1].map(() => clusterNode(redis.url, '--resume-seconds', '1')),
    );
    for (const create of [{ public: true }, {}, undefined]) {
      const client = await plainClient(doomed.url);
      await client.join({ create });
      await client.ask('publish', 'n', 1);
    }
    expect((await http(`${other.url}/api/rooms`)).body.rooms).toHaveLength(2);
    doomed.child.kill('SIGKILL');
    await expect.poll(() => redis.allKeys()).toEqual([redis.keys.nodes]);
    expect((await http(`${other.url}/api/rooms`)).body.rooms).toEqual([]);
  });

  test.each(['SIGTERM', 'SIGKILL', 'SIGSTOP'])(
    'a match that moved after %s is one replay',
    { tags: 'long' },
    async (signal) => {
      const folder = scratchFolder();
      const { owner, other, near, far } = await twoNodes({ ...ENDLESS, record: true }, '--data-dir', folder);
      await spawn(near);
      await playOn(near, 10);
      owner.child.kill(signal);
      await nextEvent(far, 'status', (status) => status === 'connected');
      await playOn(far, 6);
      owner.child.kill('SIGCONT');
      await playOn(far, 6);
      const { state, info } = far;
      await http(`${other.url}/api/rooms/${far.key}`, { method: 'DELETE', key: 'admin' });

      const response = await fetch(`${other.url}/api/replays/${info.replay}`);
      const replay = parseReplay(new Uint8Array(await response.arrayBuffer()));
      expect(readdirSync(join(folder, 'replays'))).toHaveLength(1);
      expect(replay.stateAt(0).tick).toBe(1);
      const states = countFrom(0, replay.length).map((index) => replay.stateAt(index));
      expect(states.find(({ tick }) => tick === state.tick)).toEqual(state);
    },
  );

  test.skipIf(!findProgram('nginx'))(
    'three nodes behind nginx are restarted one by one in a match',
    { tags: 'long' },
    async () => {
      const redis = await startRedis();
      const nodes = await Promise.all([0, 1, 2].map(() => clusterNode(redis.url, '--trust-proxy')));
      const { url } = await startNginx(nodes.map(({ port }) => port));
      const rooms = [await (await sdkClient(url)).create(ENDLESS)];
      for (let count = 0; count < 3; count++) rooms.push(await (await sdkClient(url)).join(rooms[0].key));
      await Promise.all(rooms.map(spawn));
      const seen = rooms.map(watch);
      const stop = chatter(rooms[0]);

      for (const node of nodes) {
        node.child.kill('SIGTERM');
        await node.exited;
        await clusterNode(redis.url, '--trust-proxy', '--port', String(node.port));
        await Promise.all(rooms.map((room) => playOn(room)));
      }
      const numbers = await stop();
      for (const one of seen.slice(1)) await expectHeard(one, numbers);
      for (const one of seen) {
        expectUnbroken(one);
        expect(one.statuses).toContain('moving');
      }
      expect(rooms[0].state.snakes).toHaveLength(4);
    },
  );
});
