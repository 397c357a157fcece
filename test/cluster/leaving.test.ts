import { setTimeout as delay } from 'node:timers/promises';
import { describe, expect, test } from 'vitest';
import { cable } from '../support/cable.js';
import { hasRedis, startRedis } from '../support/redis.js';
import { seat } from '../support/seats.js';
import { sdkClient, startServer } from '../support/server.js';

/** Two nodes, each with a line of its own to Redis. */
async function twoNodes() {
  const redis = await startRedis();
  const start = async () => {
    const line = await cable(redis.port);
    return { line, ...(await startServer({ redis: `redis://127.0.0.1:${line.port}` })) };
  };
  return [await start(), await start()];
}

/** A member on another node asks to leave, while an acknowledged callback is still between Redis and its node. */
async function leaveBeforeCallback() {
  const [owner, other] = await twoNodes();
  const { line } = other;
  const sender = await seat(owner.url, { create: { game: 'relay' } });
  const leaver = await seat(other.url, { room: sender.roomKey });
  line.clog();
  expect(await sender.ask('publish', 'word', 'last')).toEqual({ ok: true });
  const left = leaver.ask('leave');
  await leaver.ask('echo');
  return { line, leaver, left, sender };
}

describe('leaving through another node', { skip: !hasRedis }, () => {
  test('what the room sent before it heard of the leave comes before the answer', async () => {
    const { line, leaver, left, sender } = await leaveBeforeCallback();
    line.unclog();
    expect(await left).toEqual({ ok: true });
    expect(leaver.all('callback')).toEqual([{ id: 'word', from: sender.id, payload: 'last' }]);
  });

  test.each(['leave', 'join'])(
    'the SDK hears all that its room had acknowledged before a %s',
    async (way) => {
      const [owner, other] = await twoNodes();
      const sender = await seat(owner.url, { create: { game: 'relay' } });
      const next = await seat(other.url, { create: { game: 'relay' } });
      const client = await sdkClient(other.url);
      const room = await client.join(sender.roomKey);
      const heard = [];
      room.subscribe('count', (count) => heard.push(count));
      other.line.clog();
      for (let count = 0; count < 20; count++) await sender.ask('publish', 'count', count);
      const gone = way === 'leave' ? room.leave() : client.join(next.roomKey);
      await client.ping();
      await client.ping();
      other.line.unclog();
      await gone;
      expect([heard.length, room.status]).toEqual([20, 'closed']);
    },
  );

  test.each(['its own node', 'another node'])(
    'a leave through %s that meets a handover frees the seat',
    async (way) => {
      const [owner, other] = await twoNodes();
      const host = await seat(other.url, { room: (await owner.server.createRoom({ game: 'relay' })).key });
      const balancer = await cable(way === 'its own node' ? owner.port : other.port);
      const room = await (await sdkClient(balancer.url)).join(host.roomKey);
      balancer.plugIn(other.port);
      // The room is frozen, and its last write is under way, when the leave comes.
      owner.line.clog();
      const stopped = owner.server.close();
      await expect
        .poll(() => Promise.race([host.ask('publish', 'x', 1), delay(100, 'frozen')]))
        .toBe('frozen');
      const left = room.leave();
      await delay(50);
      owner.line.unclog();
      await Promise.all([left, stopped]);
      const back = await seat(other.url, { resume: host.resume });
      expect(back.setup.players.map(({ id }) => id)).toEqual([host.id]);
    },
  );

  test('nothing of the room comes after the answer to a second leave', async () => {
    const { line, leaver, left } = await leaveBeforeCallback();
    expect(await leaver.ask('leave')).toEqual({ ok: true });
    line.unclog();
    await left;
    expect(leaver.all('callback')).toEqual([]);
  });
});
