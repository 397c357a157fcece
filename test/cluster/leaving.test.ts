import { describe, expect, test } from 'vitest';
import { cable } from '../support/cable.js';
import { hasRedis, startRedis } from '../support/redis.js';
import { seat } from '../support/seats.js';
import { startServer } from '../support/server.js';

/** A member on another node asks to leave, while an acknowledged callback is still between Redis and its node. */
async function leaveBeforeCallback() {
  const redis = await startRedis();
  const line = await cable(redis.port);
  const owner = await startServer({ redis: redis.url });
  const other = await startServer({ redis: `redis://127.0.0.1:${line.port}` });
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

  test('nothing of the room comes after the answer to a second leave', async () => {
    const { line, leaver, left } = await leaveBeforeCallback();
    expect(await leaver.ask('leave')).toEqual({ ok: true });
    line.unclog();
    await left;
    expect(leaver.all('callback')).toEqual([]);
  });
});
