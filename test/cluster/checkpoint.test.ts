import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { readCheckpoint } from '../../server/store/checkpoint.js';
import { hasRedis, startRedis } from '../support/redis.js';
import { startServer } from '../support/server.js';
import { plainClient } from '../support/socket.js';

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
  expect(player.all('callback').map(({ payload }) => payload)).toEqual([{ n: 2 }, { n: 3 }]);
});

function open(game, change = () => {}, calls = stored.calls) {
  const checkpoint = JSON.parse(stored.checkpoint);
  change(checkpoint);
  return readCheckpoint(JSON.stringify(checkpoint), calls, new Map([['snake', game]]));
}

test("a game's migrate function gets a state of an earlier version", () => {
  const { record } = open({ version: 3, migrate: (state, from) => ({ from, tick: state.tick }) });
  expect(record.state).toEqual({ from: 1, tick: stored.state.tick });
});

test('a checkpoint that cannot be opened says why', () => {
  expect(() => open({}, (checkpoint) => Object.assign(checkpoint, { version: 3 }))).toThrow('newer Snakepit');
  expect(() => open({}, ({ room }) => Object.assign(room, { gameVersion: 2 }))).toThrow('version 2');
  expect(() => open({ version: 2 })).toThrow('no migrate function');
  expect(() => open(undefined)).toThrow('no game "snake"');
  expect(() => open({}, ({ room }) => delete room.seats)).toThrow('seats');
  expect(() => open({}, undefined, stored.calls.toSpliced(1, 1))).toThrow('gap');
});
