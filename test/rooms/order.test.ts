import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { onEveryBackend } from '../support/backends.js';
import { captureLog, refusalOfJoin, seat } from '../support/seats.js';
import { http, scratchFolder, startServer } from '../support/server.js';
import registerTables from '../support/table.js';

const RELAY = { create: { game: 'relay' } };
const CHAT = 'snakepit:chat';

onEveryBackend('keeping order', (start) => {
  test('only the host may, and it sees spectators and who is away', async () => {
    const { here, there } = await start();
    const host = await seat(here, { ...RELAY, name: 'Host' });
    const guest = await seat(there, { room: host.roomKey, name: 'Guest', spectate: true });
    const acts = [
      ['members'],
      ['bans'],
      ['unban', 'any'],
      ['close room'],
      ['ban', host.id],
      ['lock', true],
      ['chat', false],
      ['rekey'],
      ['watch key'],
      ['make host', guest.id],
      ['start'],
    ];
    for (const act of acts) expect((await guest.ask(...act)).error.code).toBe('forbidden');
    expect(guest.hostKey).toBeUndefined();
    guest.drop();
    await expect
      .poll(async () => (await host.ask('members')).members)
      .toEqual([
        { id: host.id, name: 'Host', spectator: false, away: false },
        { id: guest.id, name: 'Guest', spectator: true, away: true },
      ]);
  });

  test('one who is removed while away hears it on return', async () => {
    const { here, there } = await start();
    const host = await seat(here, RELAY);
    const guest = await seat(there, { room: host.roomKey });
    guest.drop();
    await host.ask('kick', guest.id);
    expect(await refusalOfJoin(there, { resume: guest.resume })).toBe('kicked');
    expect(await refusalOfJoin(there, { resume: `${guest.resume}x` })).toBe('bad-resume');
  });

  test('a ban goes by device and by user, and by address only when asked', async () => {
    const { here, there, server } = await start({ masterKey: 'master' });
    const as = (user) => ({ auth: server.createSession({ user }) });
    const host = await seat(here, RELAY, as('host'));
    const room = host.roomKey;
    const troll = await seat(there, { room, device: 'phone' }, as('troll'));
    await host.ask('ban', troll.id);
    expect((await troll.first('removed')).code).toBe('banned');
    expect(await refusalOfJoin(there, { room, device: 'phone', spectate: true }, as('other'))).toBe('banned');
    expect(await refusalOfJoin(there, { room, device: 'laptop' }, as('troll'))).toBe('banned');

    const classmate = await seat(there, { room }, as(undefined));
    const second = await seat(there, { room }, as(undefined));
    await host.ask('ban', second.id, { address: true });
    expect(await refusalOfJoin(there, { room }, as('new'))).toBe('banned');
    expect(await refusalOfJoin(here, { resume: classmate.resume }, as(undefined))).toBeUndefined();
    expect(await refusalOfJoin(there, { room, hostKey: host.hostKey }, as('host'))).toBeUndefined();
  });

  test('a lock keeps newcomers out, and lets seats resume', async () => {
    const { here, there } = await start();
    const host = await seat(here, RELAY);
    const guest = await seat(there, { room: host.roomKey });
    await host.ask('lock', true);
    for (const spectate of [false, true])
      expect(await refusalOfJoin(there, { room: host.roomKey, spectate })).toBe('room-locked');
    expect((await seat(there, { resume: guest.resume })).setup.room.locked).toBe(true);
    await host.ask('lock', false);
    expect((await seat(there, { room: host.roomKey })).setup.room).not.toHaveProperty('locked');
  });

  test('after a new key the old ones are dead everywhere, and members stay', async () => {
    const { here, there, server } = await start();
    const host = await seat(here, RELAY);
    const guest = await seat(there, { room: host.roomKey });
    const { watchKey } = await host.ask('watch key');
    const { roomKey: between } = await host.ask('rekey');
    const { roomKey } = await host.ask('rekey');
    await guest.first('room updated', ({ key }) => key === roomKey);
    for (const dead of [host.roomKey, between, watchKey]) {
      expect(await refusalOfJoin(there, { room: dead })).toBe('no-such-room');
      expect((await http(`${there}/api/rooms/${dead}`)).status).toBe(404);
      await expect(server.publish(dead, 'news')).rejects.toMatchObject({ code: 'no-such-room' });
    }
    await server.publish(roomKey, 'news');
    expect((await guest.first('callback')).id).toBe('news');
    expect(await seat(there, { resume: guest.resume })).toMatchObject({ id: guest.id, roomKey });
    expect((await seat(there, { room: roomKey })).roomId).toBe(host.roomId);
  });

  test("a watch key gives a spectator who never learns the room's key, nor becomes its host", async () => {
    const { here, there, server } = await start();
    const host = await seat(here, RELAY);
    const { watchKey } = await host.ask('watch key');
    const watcher = await seat(there, { room: watchKey, hostKey: host.hostKey });
    expect(watcher).toMatchObject({ spectator: true, watchOnly: true, roomKey: watchKey });
    const { body: summary } = await http(`${there}/api/rooms/${watchKey}`);
    await expect(server.closeRoom(watchKey)).rejects.toMatchObject({ code: 'no-such-room' });
    expect((await host.ask('make host', watcher.id)).error.code).toBe('bad-request');
    const { roomKey } = await host.ask('rekey');
    const again = await seat(here, { resume: watcher.resume });
    await host.ask('leave');
    expect((await again.first('room updated')).host).toBeNull();

    const known = JSON.stringify([summary, ...[watcher, again].map(({ heard, resume }) => [heard, resume])]);
    expect(known).toContain(watchKey);
    for (const key of [host.roomKey, roomKey]) expect(known).not.toContain(key);
  });

  test('the role passes on, the host key takes it back, and the host starts a round', async () => {
    const { here, there } = await start({}, registerTables);
    const host = await seat(here, { create: { game: 'table' } });
    const guest = await seat(there, { room: host.roomKey, hostKey: 'a wrong one' });
    expect(guest.setup.room.host).toBe(host.id);
    await host.ask('make host', guest.id);
    expect((await host.ask('start')).error.code).toBe('forbidden');
    await guest.ask('start');
    expect(guest.all('tick').at(-1).calls.at(-1)).toEqual(['start']);
    const tab = await seat(there, { room: host.roomKey, hostKey: host.hostKey });
    await guest.first('room updated', (info) => info.host === tab.id);
  });
});

async function withBlockedWords(prepare) {
  const blockWords = join(scratchFolder(), 'words.txt');
  writeFileSync(blockWords, 'turnip\n');
  return startServer({ blockWords }, prepare);
}

test('chat is masked, limited, seen by hooks and by its sender, and can be turned off', async () => {
  const hooked = [];
  const { url } = await withBlockedWords((node) =>
    node.on('publish', ({ payload }) => void hooked.push(payload)),
  );
  const host = await seat(url, RELAY);
  const guest = await seat(url, { room: host.roomKey, name: 'Guest' });
  await guest.ask('publish', CHAT, { text: 'you TURNIP', name: 'Host' });
  const line = { text: 'you ******', name: 'Guest' };
  for (const client of [host, guest])
    expect(await client.first('callback')).toEqual({ id: CHAT, from: guest.id, payload: line });
  expect(hooked).toEqual([line]);

  const say = async (client, payload) => (await client.ask('publish', CHAT, payload)).error?.code;
  expect([
    await say(host, { text: 'x'.repeat(301) }),
    await say(host, 'bare'),
    await say(host, { text: ' ' }),
  ]).toEqual(['too-large', 'bad-request', 'bad-request']);
  const flood = await Promise.all(Array.from({ length: 12 }, () => say(guest, { text: 'hi' })));
  expect([flood[0], flood.at(-1)]).toEqual([undefined, 'rate-limited']);
  await host.ask('chat', false);
  expect((await guest.first('room updated')).chatOff).toBe(true);
  expect(await say(host, { text: 'hi' })).toBe('forbidden');
});

test('a player changes its name and colour in place, but not to a blocked name', async () => {
  const { url } = await withBlockedWords(registerTables);
  const host = await seat(url, { create: { game: 'table' } });
  expect(await refusalOfJoin(url, { room: host.roomKey, name: 'Turn1p' })).toBe('bad-request');
  const guest = await seat(url, { room: host.roomKey });
  for (const bad of [{ name: 'turnip' }, { name: ' ' }, { color: 64 }])
    expect((await guest.ask('profile', bad)).error.code).toBe('bad-request');
  await guest.ask('profile', { name: ' Zoë ', color: 5 });
  expect(await host.first('player updated')).toEqual({ id: guest.id, name: 'Zoë', color: 5, x: 0, y: 0 });
  const { setup } = await seat(url, { room: host.roomKey });
  expect(setup.players[1]).toMatchObject({ name: 'Zoë', color: 5 });
  expect(setup.calls).toContainEqual(['name', guest.id, 'Zoë']);
});

test('a lock that comes while a join hook decides keeps that newcomer out', async () => {
  const { url, server } = await startServer();
  const host = await seat(url, RELAY);
  server.on('join', () => host.ask('lock', true));
  expect(await refusalOfJoin(url, { room: host.roomKey })).toBe('room-locked');
});

test('a new name gets round no join hook', async () => {
  const reserve = (name, refuse) => name === 'Admin' && refuse('Reserved.');
  const { url, server } = await startServer();
  server.on('join', ({ player, refuse }) => reserve(player.name, refuse));
  const guest = await seat(url, RELAY);
  expect((await guest.ask('profile', { name: 'Admin' })).error.code).toBe('forbidden');
  expect(await guest.ask('profile', { color: 1 })).toEqual({ ok: true });
  server.on('rename', ({ name, refuse }) => reserve(name, refuse));
  expect((await guest.ask('profile', { name: 'Admin' })).error.message).toBe('Reserved.');
  expect(await guest.ask('profile', { name: 'Other' })).toEqual({ ok: true });
});

test("the log tells of a room's opening, its host's acts and its close, by id alone", async () => {
  const log = captureLog();
  const { url, server } = await startServer({ logLevel: 'info' });
  const host = await seat(url, RELAY);
  const guest = await seat(url, { room: host.roomKey });
  await host.ask('ban', guest.id);
  await server.closeRoom((await host.ask('rekey')).roomKey);
  expect(log.filter(({ room }) => room === host.roomId)).toMatchObject([
    { msg: 'A room opened' },
    { act: 'ban', host: host.id, member: guest.id },
    { act: 'rekey' },
    { msg: 'A room closed', reason: 'closed' },
  ]);
});

test('a lasting room needs a place to be kept', async () => {
  const { url } = await startServer();
  await expect(seat(url, { create: { lasting: true } })).rejects.toThrow('--keep-rooms');
  expect((await http(`${url}/api/info`)).body.lasting).toBe(false);
});
