import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { randomInt, seedRandom, shuffle } from '../../server/index.js';
import { onEveryRedis } from '../support/redis.js';
import { http, scratchFolder, sdkClient, startServer } from '../support/server.js';

const GAME = '(name) => ({ name, setup: () => ({}), step() {} })';

function plugin(source, name = 'games.mjs') {
  const file = join(scratchFolder(), name);
  writeFileSync(file, `const game = ${GAME};\n${source}`);
  return file;
}

const gamesOf = async (options) => (await http(`${(await startServer(options)).url}/api/info`)).body.games;

test.each([
  ['export default game("a")', ['a']],
  ['export const a = game("a"), b = game("b"), WIDTH = 3, none = null', ['a', 'b']],
  ['export const a = game("a"); export default [game("b"), a]', ['b', 'a']],
  ['export const a = game("a"), b = game("b"); export default (server) => server.register(b)', ['b']],
  ['module.exports = { ...{ a: game("a") } }', ['a'], 'games.cjs'],
])('the plugin %s has the games %j', async (source, names, file?) => {
  expect(await gamesOf({ plugin: plugin(source, file) })).toEqual(['snake', 'relay', ...names]);
});

test('--games offers those games in its order, even one that a function of the plugin left out', async () => {
  const file = plugin(
    'export const a = game("a"), b = game("b"); export default (server) => server.register(a)',
  );
  expect(await gamesOf({ plugin: file, games: 'b, a,relay' })).toEqual(['b', 'a', 'relay']);
  await expect(gamesOf({ plugin: file, games: ['c'] })).rejects.toThrow(
    '--games: there is no game "c"; there are snake, relay, a.',
  );
});

test('with --games no one opens a snake room, and a stored one waits for a start that has snake', async () => {
  const options = { dataDir: scratchFolder(), keepRooms: true, plugin: plugin('export default game("a")') };
  const before = await startServer(options);
  const { key } = await before.server.createRoom();
  await before.server.close();

  const { url, server } = await startServer({ ...options, games: ['a'] });
  const client = await sdkClient(url);
  await expect(client.create({ game: 'snake' })).rejects.toThrow(/no game "snake"; there are a$/);
  await expect(client.quickPlay({ game: 'snake' })).rejects.toThrow(/no game "snake"/);
  await expect(client.join(key)).rejects.toMatchObject({ code: 'no-such-room' });
  expect((await http(`${url}/api/rooms`, { method: 'POST', body: { game: 'relay' } })).status).toBe(400);
  expect((await http(url)).status).toBe(404);
  const room = await client.quickPlay();
  expect(room.info.game).toBe('a');
  expect((await (await sdkClient(url)).quickPlay({ game: 'a' })).id).toBe(room.id);
  await server.close();

  const after = await startServer(options);
  expect((await (await sdkClient(after.url)).join(key)).info.game).toBe('snake');
});

onEveryRedis('a node with --games', (startRedis) => {
  test('leaves a snake room for a node that has snake', { tags: 'long' }, async () => {
    const options = { redis: (await startRedis()).url, plugin: plugin('export default game("a")') };
    const before = await startServer(options);
    const snakeRoom = await (await sdkClient(before.url)).quickPlay();
    const client = await sdkClient((await startServer({ ...options, games: 'a' })).url);
    expect((await client.quickPlay()).info.game).toBe('a');
    await expect(client.quickPlay({ game: 'snake' })).rejects.toThrow(/no game "snake"/);
    await before.server.close();
    const after = await startServer(options);
    expect((await (await sdkClient(after.url)).join(snakeRoom.key)).id).toBe(snakeRoom.id);
  });
});

test('randomInt and shuffle make every outcome about as often', () => {
  const random = seedRandom(1);
  const countsOf = (draw) => {
    const counts = {};
    for (let times = 0; times < 6000; times++) {
      const outcome = draw();
      counts[outcome] = (counts[outcome] ?? 0) + 1;
    }
    return counts;
  };
  const rolls = countsOf(() => randomInt(random, 6));
  const orders = countsOf(() => shuffle(random, ['a', 'b', 'c']).join(''));
  expect(Object.keys(rolls).join('')).toBe('012345');
  expect(Object.keys(orders).sort()).toEqual(['abc', 'acb', 'bac', 'bca', 'cab', 'cba']);
  for (const count of [...Object.values(rolls), ...Object.values(orders)])
    expect(Math.abs(Number(count) - 1000)).toBeLessThan(90);
  for (const below of [0, 1.5, Number.NaN]) expect(() => randomInt(random, below)).toThrow(/whole number/);
});
