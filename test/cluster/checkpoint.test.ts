import { readFileSync } from 'node:fs';
import { expect, onTestFinished, test, vi } from 'vitest';
import { readCheckpoint } from '../../server/store/checkpoint.js';
import { COUNT } from '../../shared/snake/messages.js';
import { hasRedis, startRedis } from '../support/redis.js';
import { refusalOfJoin, seat } from '../support/seats.js';
import { startServer } from '../support/server.js';
import { plainClient } from '../support/socket.js';
import registerTables from '../support/table.js';

// What a release left in Redis in the middle of a round. Never rewrite it: every later release must open it.
const stored = JSON.parse(readFileSync('test/fixtures/checkpoint-v1.json', 'utf8'));

test.skipIf(!hasRedis)('a room that was stored in format 1 opens whole, and plays on', async () => {
  const { url: redis, client } = await startRedis();
  await client.hset(`snakepit:room:${stored.key}`, { ...stored.fields, checkpoint: stored.checkpoint });
  await client.rpush(`snakepit:calls:${stored.key}`, stored.calls);
  const player = await plainClient((await startServer({ redis })).url);

  const { setup, playerId } = await player.join({ resume: stored.resume, seen: { callback: 1, die: 0 } });
  expect(setup).toMatchObject({
    ...stored.state,
    room: { key: stored.key, mode: 'rounds', wrap: true, bots: 1, host: playerId },
    players: [{ name: 'Zoë' }, { name: 'Second', x: 1.5, y: 2 }],
  });
  expect(setup.snakes).toHaveLength(3);
  expect((await player.first('tick')).tick).toBe(stored.state.tick + 1);
  // The count after a pause follows that tick.
  const missed = player.all('callback').filter(({ id }) => id !== COUNT);
  expect(missed.map(({ payload }) => payload)).toEqual([{ n: 2 }, { n: 3 }]);
});

test.skipIf(!hasRedis)(
  'rooms that were stored in format 2 open whole: one in play, one that waits, and a dormant one',
  async () => {
    const { playing, waiting, dormant } = JSON.parse(
      readFileSync('test/fixtures/checkpoint-v2.json', 'utf8'),
    );
    const { url: redis, client } = await startRedis();
    for (const { key, fields, checkpoint, calls, aliases } of [playing, waiting, dormant]) {
      await client.hset(`snakepit:room:${key}`, { ...fields, checkpoint, lease: 1 });
      for (const call of calls) await client.rpush(`snakepit:calls:${key}`, call);
      for (const alias of aliases) await client.set(`snakepit:alias:${alias}`, key);
    }
    const { url } = await startServer({ redis }, registerTables);

    const zoe = await seat(url, { resume: playing.resume });
    const [joinKey, watchKey] = playing.aliases;
    expect(zoe.setup).toMatchObject({ drawn: 1, room: { key: joinKey, locked: true, host: zoe.id } });
    expect(await zoe.ask('ask', { draw: 1 }, 1)).toEqual({ ok: true, reply: 1 });
    expect((await zoe.first('tick', ({ drawn }) => drawn === 2)).tick).toBe(playing.heldFor);
    expect(await refusalOfJoin(url, { room: joinKey, device: 'phone' })).toBe('banned');
    expect((await seat(url, { room: watchKey })).watchOnly).toBe(true);

    const { wakeAt } = JSON.parse(waiting.checkpoint).room;
    onTestFinished(() => void vi.useRealTimers());
    vi.setSystemTime(wakeAt);
    expect((await (await seat(url, { resume: waiting.resume })).first('tick')).wakes).toBe(1);

    const [room] = dormant.aliases;
    expect(await refusalOfJoin(url, { room, device: 'phone' })).toBe('banned');
    const host = await seat(url, { room, hostKey: dormant.hostKey });
    expect(host.setup.room).toMatchObject({ id: dormant.fields.id, lasting: true, host: host.id });
  },
);

function open(game, change = () => {}, calls = stored.calls) {
  const checkpoint = JSON.parse(stored.checkpoint);
  change(checkpoint);
  return readCheckpoint(JSON.stringify(checkpoint), calls, new Map([['snake', game]]));
}

test("a game's migrate function gets a state of an earlier version", () => {
  const { room } = open({ version: 3, migrate: (state, from) => ({ from, tick: state.tick }) });
  expect(room.state).toEqual({ from: 1, tick: stored.state.tick });
});

test('a checkpoint that cannot be opened says why', () => {
  expect(() => open({}, (checkpoint) => Object.assign(checkpoint, { version: 4 }))).toThrow('newer Snakepit');
  expect(() => open({}, ({ room }) => Object.assign(room, { gameVersion: 2 }))).toThrow('version 2');
  expect(() => open({ version: 2 })).toThrow('no migrate function');
  expect(() => open(undefined)).toThrow('no game "snake"');
  expect(() => open({}, ({ room }) => delete room.seats)).toThrow('seats');
  expect(() => open({}, undefined, stored.calls.toSpliced(1, 1))).toThrow('gap');
});
