import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { Access } from '../../server/room/access.js';
import { keptServer } from '../store/keeper.js';
import { onEveryBackend } from '../support/backends.js';
import { onEveryRedis } from '../support/redis.js';
import { refusalOfJoin, seat } from '../support/seats.js';
import { http, startServer } from '../support/server.js';
import registerTables from '../support/table.js';

const RELAY = { create: { game: 'relay' } };
const CHAT = 'snakepit:chat';
const DAY_MS = 86_400_000;
const say = (client, text, more = {}) => client.ask('publish', CHAT, { text, ...more });
const bansOf = async (host) => (await host.ask('bans')).bans;
const becomesHost = (client) => client.next('room updated', ({ host }) => host === client.id);

onEveryBackend("a host's acts", (start) => {
  test('one who has left is banned, with every seat of that device or user, and let back', async () => {
    const { here, there, server } = await start({ masterKey: 'master' });
    const as = (user) => ({ auth: server.createSession({ user }) });
    const host = await seat(here, RELAY, as('host'));
    const room = host.roomKey;
    const troll = await seat(there, { room, device: 'phone', name: 'Troll' }, as('troll'));
    const tab = await seat(there, { room, device: 'phone', spectate: true }, as(undefined));
    const laptop = await seat(here, { room, device: 'laptop' }, as('troll'));
    const pupil = await seat(there, { room }, as(undefined));
    await troll.ask('leave');
    await host.ask('ban', troll.id);
    for (const other of [tab, laptop]) expect((await other.first('removed')).code).toBe('banned');
    expect((await host.ask('members')).members.map(({ id }) => id)).toEqual([host.id, pupil.id]);
    expect(await refusalOfJoin(there, { room, device: 'phone' }, as(undefined))).toBe('banned');

    await host.ask('ban', troll.id, { address: true });
    await host.ask('ban', troll.id);
    const bans = await bansOf(host);
    expect(bans).toEqual([{ id: expect.any(String), name: 'Troll', byAddress: true }]);
    expect(await host.ask('unban', bans[0].id)).toEqual({ ok: true });
    expect(await refusalOfJoin(there, { resume: tab.resume }, as(undefined))).toBe('kicked');
    expect(await refusalOfJoin(there, { room, device: 'phone' }, as('troll'))).toBeUndefined();
    for (const act of [
      ['unban', bans[0].id],
      ['unban', 7],
      ['ban', 'nobody'],
      ['ban', host.id],
    ])
      expect((await host.ask(...act)).error.code).toBe('bad-request');
  });

  test("behind a proxy, a ban by address keeps out that client's network alone", async () => {
    const { here, there } = await start({ trustProxy: 1 });
    const from = (address) => ({ extraHeaders: { 'x-forwarded-for': address } });
    const host = await seat(here, RELAY, from('192.0.2.1'));
    const room = host.roomKey;
    for (const address of ['192.0.2.66', '2001:db8::1'])
      await host.ask('ban', (await seat(there, { room }, from(address))).id, { address: true });
    const tries = ['192.0.2.66', '192.0.2.7, 192.0.2.66', '2001:db8::2', '192.0.2.7'];
    const refusals = await Promise.all(tries.map((address) => refusalOfJoin(here, { room }, from(address))));
    expect(refusals).toEqual(['banned', 'banned', 'banned', undefined]);
  });

  test("the host's lines are marked, and one who joins again is known by the first seat", async () => {
    const { here, there } = await start();
    const host = await seat(here, { ...RELAY, name: 'Ada' });
    const enter = () => seat(there, { room: host.roomKey, name: 'Ada', device: 'phone' });
    const first = await enter();
    await say(host, 'one');
    await say(first, 'two', { host: true, firstId: host.id });
    await first.ask('leave');
    await (await enter()).ask('leave');
    const third = await enter();
    await say(third, 'three');
    await host.first('callback', ({ from }) => from === third.id);
    expect(host.all('callback').map(({ payload }) => payload)).toEqual([
      { text: 'one', name: 'Ada', host: true },
      { text: 'two', name: 'Ada' },
      { text: 'three', name: 'Ada', firstId: first.id },
    ]);
    expect(host.all('player joined').map(({ firstId }) => firstId)).toEqual([undefined, first.id, first.id]);
  });

  test('watchers get dots for the key: live, on a resume, in an ending, and in names', async () => {
    const { here, there } = await start({}, registerTables);
    const host = await seat(here, { create: { game: 'table' } });
    const key = host.roomKey;
    const { watchKey } = await host.ask('watch key');
    const [live, resuming, late] = await Promise.all([1, 2, 3].map(() => seat(there, { room: watchKey })));
    const guest = await seat(there, { room: key, name: key.toLowerCase() });
    await host.ask('profile', { name: `a ${key}` });
    const lines = [`${here}/?room=${key.replace('-', '%2D')}`, `try ${[...key.toLowerCase()].join(' ')}`];
    for (const line of lines) await say(host, line);
    const seen = { callback: 0, die: 0 };
    const resumed = await seat(here, { resume: resuming.resume, seen });
    await resumed.first('callback', ({ payload }) => payload?.text?.startsWith('try'));
    host.socket.emit('input', { do: 'end', with: ['over'] });
    await Promise.all([live, guest].map((client) => client.first('ended')));
    const ended = await seat(here, { resume: late.resume, seen });
    await ended.first('ended');

    const texts = (client) => client.all('callback').flatMap(({ payload }) => payload?.text ?? []);
    expect(texts(guest)).toEqual(lines);
    for (const watcher of [live, resumed, ended]) {
      expect(texts(watcher)).toEqual([`${here}/?room=••••-••••`, 'try ••••-••••']);
      expect(JSON.stringify(watcher.heard).toUpperCase()).not.toContain(key);
    }
    expect(ended.setup.players.map(({ name }) => name)).toEqual(['a ••••-••••', '••••-••••']);
  });

  test('after a new key, watchers have a watch key that works', async () => {
    const { here, there } = await start();
    const host = await seat(here, RELAY);
    const { watchKey: old } = await host.ask('watch key');
    const watcher = await seat(there, { room: old });
    await host.ask('rekey');
    const { key } = await watcher.first('room updated', (info) => info.key !== old);
    expect(await seat(there, { room: key })).toMatchObject({ watchOnly: true, roomId: host.roomId });
    expect((await seat(there, { resume: watcher.resume })).roomKey).toBe(key);
    expect([(await host.ask('watch key')).watchKey, await refusalOfJoin(there, { room: old })]).toEqual([
      key,
      'no-such-room',
    ]);
  });
});

const LASTING = { create: { game: 'relay', lasting: true } };
const OPTIONS = { adminKey: 'admin', maxLastingPerAddress: 3, maxSpectators: 1 };

function lastingSuite(start) {
  test('its creator is host whenever no one else is', async () => {
    const { here, there } = await start();
    const creator = await seat(here, LASTING);
    const { roomKey: room, hostKey } = creator;
    const pupil = await seat(there, { room });
    for (const close of [(tab) => tab.ask('leave'), (tab) => tab.drop()]) {
      const tab = await seat(there, { room, hostKey });
      expect(tab.setup.room.host).toBe(tab.id);
      await Promise.all([becomesHost(creator), close(tab)]);
    }
    await creator.ask('make host', pupil.id);
    await Promise.all([becomesHost(creator), pupil.ask('leave')]);
  });

  test('its creator gets in with any key that she has had, past a lock and a full room', async () => {
    const { here, there } = await start();
    const creator = await seat(here, { create: { ...LASTING.create, maxPlayers: 2 } });
    const { roomKey: first, hostKey } = creator;
    const { roomKey: second } = await creator.ask('rekey');
    const deputy = await seat(there, { room: second });
    await creator.ask('make host', deputy.id);
    await creator.ask('leave');
    const { roomKey } = await deputy.ask('rekey');
    await seat(there, { room: roomKey, spectate: true });
    const pupil = await seat(there, { room: roomKey });
    await deputy.ask('lock', true);

    const forged = `${hostKey.slice(0, -2)}!!`;
    for (const room of [first, second])
      expect(await refusalOfJoin(there, { room, hostKey: forged })).toBe('no-such-room');
    const watching = await seat(there, { room: second, hostKey });
    expect(watching).toMatchObject({ roomKey, spectator: true, setup: { room: { host: watching.id } } });
    await watching.ask('kick', pupil.id);
    expect(await seat(there, { room: first, hostKey })).toMatchObject({ roomKey, spectator: false });
  });

  test('its host closes it for good, which frees its place', async () => {
    const { here, there } = await start();
    const [creator] = await Promise.all([1, 2, 3].map(() => seat(here, LASTING)));
    const { roomKey: room, hostKey } = creator;
    const host = await seat(there, { room, hostKey });
    expect(await refusalOfJoin(there, LASTING)).toBe('rate-limited');
    expect(await host.ask('close room')).toEqual({ ok: true });
    for (const member of [creator, host])
      expect(await member.first('removed')).toEqual({
        code: 'room-closed',
        message: 'The host closed the room.',
      });
    expect(await refusalOfJoin(there, { room, hostKey })).toBe('no-such-room');
    await expect.poll(() => refusalOfJoin(there, LASTING)).toBeUndefined();
  });

  test('the operator lists, finds, reads and closes an empty one, and finds Zoë as zoe', async () => {
    const { here, there } = await start();
    const admin = (path, method = 'GET') => http(`${there}/api/admin/rooms${path}`, { method, key: 'admin' });
    const found = async (query) =>
      (await admin(`?${query}`)).body.rooms.map(({ id, dormant }) => [id, !!dormant]);
    const busy = await seat(here, { ...LASTING, name: 'Zoë Bjørn' });
    const [empty, other] = [await seat(here, LASTING), await seat(here, LASTING)];
    const { roomKey } = await empty.ask('rekey');
    for (const creator of [empty, other]) await creator.ask('leave');
    const all = [[busy.roomId, false], ...[empty.roomId, other.roomId].sort().map((id) => [id, true])];
    await expect.poll(() => found('order=players')).toEqual(all);
    const { body: page } = await admin('?order=players&limit=2');
    expect([page.total, await found(`order=players&after=${page.next}`)]).toEqual([3, all.slice(2)]);

    for (const search of ['zoe', 'ZOË', 'bjorn']) expect(await found(`search=${search}`)).toEqual([all[0]]);
    for (const search of [roomKey.toLowerCase(), empty.roomId.slice(0, 6)])
      expect(await found(`search=${search}`)).toEqual([[empty.roomId, true]]);
    expect(await found(`search=${empty.roomKey}`)).toEqual([]);
    expect((await admin(`/${empty.roomId}`)).body).toMatchObject({ members: [], options: { lasting: true } });

    await seat(there, { room: other.roomKey });
    expect((await admin(`/${empty.roomId}`, 'DELETE')).status).toBe(200);
    expect(await refusalOfJoin(here, { room: roomKey })).toBe('no-such-room');
    await expect.poll(async () => (await admin('')).body.total).toBe(2);
    expect((await admin(`/${empty.roomId}`)).status).toBe(404);
  });
}

describe('a lasting room on a disk', () =>
  lastingSuite(async () => {
    const { url } = await keptServer(OPTIONS);
    return { here: url, there: url };
  }));
onEveryRedis('a lasting room in Redis', (startRedis) => {
  const start = async () => {
    const redis = await startRedis();
    const options = { ...OPTIONS, redis: redis.url };
    return { redis, here: (await startServer(options)).url, there: (await startServer(options)).url };
  };
  lastingSuite(start);

  test('a look at it does not put off its expiry, and the operator finds one that an older node stored', async () => {
    const { redis, here, there } = await start();
    const creator = await seat(here, LASTING);
    await creator.ask('leave');
    const { client, keys } = redis;
    await expect.poll(() => client.hget(keys.room(creator.roomKey).room, 'inbox')).toBe('');
    await client.del(keys.dormant);
    await http(`${there}/api/admin/rooms?search=${creator.roomKey}`, { key: 'admin' });
    expect((await http(`${there}/api/admin/rooms/${creator.roomId}`, { key: 'admin' })).status).toBe(200);

    vi.useFakeTimers({ toFake: ['Date'], now: Date.now() + 29 * DAY_MS, shouldAdvanceTime: true });
    onTestFinished(() => void vi.useRealTimers());
    expect((await http(`${there}/api/rooms/${creator.roomKey}`)).status).toBe(200);
    const daysLeft = async () => Math.round((await client.pttl(keys.room(creator.roomKey).room)) / DAY_MS);
    await expect.poll(daysLeft, { timeout: 10_000 }).toBe(1);
  });
});

test('a host who bans a second tab of her own stays', async () => {
  const { url } = await startServer();
  const host = await seat(url, { ...RELAY, device: 'desk' });
  await host.ask('ban', (await seat(url, { room: host.roomKey, device: 'desk' })).id);
  expect((await host.ask('members')).members).toMatchObject([{ id: host.id }]);
});

test('bans of release 0.2, with no id or name, are listed and lifted one by one', () => {
  const record = { bans: [{ device: 'phone' }, { device: 'tablet', network: 'school' }] };
  const access = new Access('K7QM-4XWD', record);
  const [first, second] = access.bans;
  expect(access.bans).toMatchObject([{ name: 'Unknown', byAddress: false }, { byAddress: true }]);
  access.unban(first.id);
  access.checkNewcomer({ device: 'phone' });
  const reopened = new Access('K7QM-4XWD', JSON.parse(JSON.stringify(record)));
  expect(() => reopened.checkNewcomer({ network: 'school' })).toThrow('banned');
  reopened.unban(second.id);
  expect(reopened.bans).toEqual([]);
});
