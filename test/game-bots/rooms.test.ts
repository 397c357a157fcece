import { join } from 'node:path';
import { setTimeout as delay } from 'node:timers/promises';
import { describe, expect, test, vi } from 'vitest';
import { testGame } from '../../server/index.js';
import { onEveryBackend } from '../support/backends.js';
import { newSqlite } from '../support/database.js';
import { metric } from '../support/match.js';
import { startNode } from '../support/process.js';
import { hasRedis, startRedis } from '../support/redis.js';
import { captureLog, refusalOfJoin, seat } from '../support/seats.js';
import { http, nextEvent, scratchFolder, sdkClient, startServer } from '../support/server.js';
import registerGames, { live, turns } from './games.js';

const order = (name, ...args) => ({ do: name, with: args });
const serve = (game, options = {}) => startServer(options, (server) => server.register(game));
const movesOf = (id, moves) => moves.filter((move) => move.id === id);

/** The first moves of a room's first bot, with no server in the way. */
function plannedMoves(seed, count) {
  const match = testGame(live, { seed });
  match.addBot();
  return match.step(count).moves;
}

onEveryBackend("a host's bot", (start) => {
  test('takes a seat, plays, is listed, and goes', async () => {
    const { here, there } = await start({}, registerGames);
    const first = await (await sdkClient(here)).create({ game: 'turns', public: true, maxPlayers: 3 });
    const client = await sdkClient(there);
    const host = await client.join(first.key);
    await expect(host.addBot()).rejects.toMatchObject({ code: 'forbidden' });
    await first.makeHost(host.playerId);

    await expect(host.addBot({ level: 'unwanted' })).rejects.toThrow('No such level.');
    await expect(host.addBot({ level: [] })).rejects.toThrow('level: must be a number, or a text');
    const joined = nextEvent(first, 'playerJoined', ({ isBot }) => isBot);
    const id = await host.addBot({ level: 2 });
    expect(await joined).toMatchObject({ id, name: 'Bot 1' });
    expect((await host.members()).map(({ isBot }) => isBot)).toEqual([undefined, undefined, true]);
    await expect(host.addBot()).rejects.toMatchObject({ code: 'room-full' });
    expect(await refusalOfJoin(there, { room: first.key })).toBe('room-full');
    await expect(host.makeHost(id)).rejects.toThrow("A bot can't be the host.");

    await first.ask(order('describe', { round: 1 }));
    expect(await client.rooms()).toMatchObject([{ players: 3, botPlayers: 1, details: { round: 1 } }]);
    await first.ask({ count: 1 });
    await host.ask({ count: 1 });
    await nextEvent(host, 'tick', ({ moves }) => moves[2]?.id === id);

    await expect(host.removeBot(first.playerId)).rejects.toThrow('No bot has that id.');
    await host.removeBot(id);
    await host.kick(await host.addBot());
    await host.ban(await host.addBot());
    expect([host.players.size, await host.bans()]).toEqual([1, []]);
    expect(host.state.calls.at(-1)).toEqual(['leave', 'bot-3', 'removed']);
  });
});

test('bots are no people: not hosts, not in the hooks or the metrics, and no reason to stay open', async () => {
  const bot = vi.fn(live.bot);
  const { url, server } = await serve({ ...live, bot }, { emptySeconds: 0.3, adminKey: 'admin' });
  const heard = [];
  for (const hook of ['join', 'joined', 'leave'])
    server.on(hook, ({ player }) => void heard.push(`${hook} ${player.name}`));
  const closed = new Promise((resolve) =>
    server.on('roomClosed', ({ room, reason }) => resolve([reason, room.members, bot.mock.calls.length])),
  );
  const ada = await seat(url, { create: { game: 'live' }, name: 'Ada' });
  await ada.ask('add bot');
  await ada.ask('remove bot', (await ada.ask('add bot', null)).playerId);
  const bob = await seat(url, { room: ada.roomKey, name: 'Bob', spectate: true });
  expect(await metric({ url }, 'players')).toBe(1);
  await ada.ask('leave');
  expect((await bob.first('room updated')).host).toBe(bob.id);
  await bob.next('tick', ({ moves }) => moves.length > 1);
  await bob.ask('leave');
  const calls = bot.mock.calls.length;
  expect(await closed).toMatchObject(['empty', [{ id: 'bot-1', isBot: true }], calls]);
  expect(heard).toEqual(['join Ada', 'joined Ada', 'join Bob', 'joined Bob', 'leave Ada', 'leave Bob']);
});

test('quick play seats no one with only bots and an absent player, and closes a room of bots', async () => {
  const join = (state, player, context) => {
    turns.join(state, player, context);
    if (state.players.length === 1) context.addBot();
  };
  const { url } = await serve({ ...turns, join });
  const ada = await seat(url, { game: 'turns' });
  expect(ada.setup.players.map(({ isBot }) => isBot)).toEqual([undefined, true]);
  const watcher = await seat(url, { room: ada.roomKey, spectate: true });
  ada.drop();
  await watcher.first('tick', ({ moves }) => moves[0]?.id === ada.id);
  const bob = await seat(url, { game: 'turns' });
  expect(bob.roomKey).not.toBe(ada.roomKey);
  await bob.ask('leave');
  expect(await refusalOfJoin(url, { room: bob.roomKey })).toBe('no-such-room');
});

test('a stand-in plays a lost seat until its player is back', async () => {
  const { url } = await serve(live);
  const ada = await seat(url, { create: { game: 'live' } });
  const watcher = await seat(url, { room: ada.roomKey, spectate: true });
  ada.drop();
  await watcher.first('tick', ({ moves }) => moves.length > 1);
  const again = await seat(url, { resume: ada.resume });
  expect((await again.first('tick', ({ tick }) => tick > again.setup.tick + 3)).moves).toEqual(
    again.setup.moves,
  );
  expect(again.setup.players[0].isBot).toBeUndefined();
});

test.each([
  ['throws', () => JSON.parse('{'), "A game's bot function failed"],
  ['is refused', () => 'nonsense', "A bot's move was refused"],
])('a bot that %s on every tick costs one line in the log', async (_, bot, message) => {
  const log = captureLog();
  const { url } = await serve({ ...live, bot }, { logLevel: 'warn' });
  const ada = await seat(url, { create: { game: 'live' } });
  await ada.ask('add bot');
  const { tick } = await ada.ask('clock');
  await ada.first('tick', (state) => state.tick > tick + 5);
  expect(log.map(({ msg }) => msg).filter((text) => text.includes('bot'))).toEqual([message]);
});

test('a host gets up to 32 bots, and none in a game that has no bot', async () => {
  const { url, server } = await startServer({}, registerGames);
  const ada = await seat(url, { create: { game: 'turns', maxPlayers: 100 } });
  await server.command(ada.roomKey, Array(31).fill(order('addBot')));
  expect((await ada.ask('add bot')).playerId).toBe('bot-32');
  expect((await ada.ask('add bot')).error.message).toContain('up to 32 bots');
  const relay = await seat(url, { create: { game: 'relay' } });
  expect((await relay.ask('add bot')).error.message).toBe('A relay room has no bots.');
});

test('a match against a bot is in the history, under its name', async () => {
  const { url } = await serve(turns, { database: newSqlite().setting });
  const client = await sdkClient(url, { account: true });
  const room = await client.create({ game: 'turns' }, { name: 'Ada' });
  const id = await room.addBot();
  await room.removeBot(id);
  await room.ask(order('report', { ranking: [[id], [room.playerId]] }));
  await expect
    .poll(async () => (await client.matches({ game: 'turns' })).matches)
    .toMatchObject([{ place: 2, players: [{ name: 'Bot 1' }, { name: 'Ada' }] }]);
});

test('a room that is kept for days sleeps once its bot has answered', { tags: 'long' }, async () => {
  const options = { keepRooms: true, dataDir: scratchFolder(), database: newSqlite().setting };
  const first = await startServer({ ...options, adminKey: 'admin' }, registerGames);
  const ada = await sdkClient(first.url, { account: true });
  const room = await ada.create({ game: 'days' });
  for (let count = 0; count < 5; count++) await room.addBot();
  await room.ask({ count: 1 });
  await room.leave({ forNow: true });
  await expect.poll(() => metric(first, 'rooms'), { interval: 100 }).toBe(0);
  await first.server.close();
  const { url } = await startServer(options, registerGames);
  const back = await (await sdkClient(url, { account: ada.account.key })).join(room.key);
  expect([back.state.moves.length, back.players.size]).toEqual([6, 5]);
});

test('bots that no one watches stop, and go on when someone does', { tags: 'long' }, async () => {
  const bot = vi.fn(turns.bot);
  const { url } = await serve({ ...turns, bot });
  const ada = await seat(url, { create: { game: 'turns' } });
  ada.drop();
  await expect.poll(() => bot.mock.calls.length, { timeout: 20_000 }).toBe(20);
  await delay(1200);
  const watcher = await seat(url, { room: ada.roomKey, spectate: true });
  expect(watcher.setup.moves).toHaveLength(20);
  await watcher.first('tick', ({ moves }) => moves.length > 20);
});

describe.skipIf(!hasRedis)("a bot's seat, chance and memory", () => {
  test('move with a handover, and its pending move is made though no one comes back', async () => {
    const { url: redis } = await startRedis();
    const first = await startServer({ redis }, registerGames);
    const bot = vi.fn(turns.bot);
    const second = await serve({ ...turns, bot }, { redis });
    const ada = await seat(first.url, { create: { game: 'turns', seed: 7 } });
    await ada.ask('add bot');
    await ada.ask('ask', order('describe', 'round 1'));
    await ada.ask('ask', { count: 1 });
    await ada.first('tick', ({ moves }) => moves.length === 2);
    await ada.ask('ask', { count: 2 });
    await first.server.close();
    await expect.poll(() => bot.mock.calls.length, { timeout: 10_000 }).toBeGreaterThan(0);
    const again = await seat(second.url, { resume: ada.resume });
    expect(movesOf('bot-1', again.setup.moves)).toEqual(plannedMoves(7, 2));
    expect(again.setup.players[1]).toMatchObject({ id: 'bot-1', isBot: true });
    expect((await http(`${second.url}/api/rooms/${ada.roomKey}`)).body).toMatchObject({ details: 'round 1' });
    expect((await again.ask('add bot')).playerId).toBe('bot-2');
  });

  test('survive a crash', { tags: 'long' }, async () => {
    const { url: redis } = await startRedis();
    const first = await startNode(['--redis', redis, '--plugin', join(import.meta.dirname, 'games.js')]);
    const second = await startServer({ redis }, registerGames);
    const host = await seat(first.url, { create: { game: 'live', seed: 7 }, spectate: true });
    const watcher = await (await sdkClient(second.url)).join(host.roomKey, { spectate: true });
    await host.ask('add bot');
    await nextEvent(watcher, 'tick', ({ moves }) => moves.length > 40);
    first.child.kill('SIGKILL');
    await nextEvent(watcher, 'status', (status) => status === 'connected');
    const { moves } = await nextEvent(watcher, 'tick', (state) => state.moves.length > 60);
    expect(moves).toEqual(plannedMoves(7, moves.length));
  });
});
