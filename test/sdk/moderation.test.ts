import { expect, test } from 'vitest';
import { onEveryBackend } from '../support/backends.js';
import { cable } from '../support/cable.js';
import addLedger from '../support/ledger.js';
import { http, nextEvent, sdkClient } from '../support/server.js';

const refusal = (promise) =>
  promise.then(
    () => 'accepted',
    ({ code }) => code,
  );

onEveryBackend('keeping order through the SDK', (start) => {
  async function classroom() {
    const { here, there, ports } = await start({ adminKey: 'admin' }, addLedger);
    const line = await cable(ports[1]);
    const host = await (await sdkClient(here, { name: 'Host' })).create({ game: 'ledger' });
    const client = await sdkClient(line.url, { name: 'Guest' });
    const guest = await client.join(host.key);
    const enter = async (key, how) => (await sdkClient(there)).join(key, how);
    return { here, line, host, client, guest, enter };
  }

  test("members lists spectators and those who are away, and each of the host's methods is the host's alone", async () => {
    const { line, host, guest, enter } = await classroom();
    const { playerId } = host;
    const calls = { members: [], kick: [playerId], ban: [playerId], lock: [true], rekey: [], watchKey: [] };
    for (const [name, args] of Object.entries({
      ...calls,
      makeHost: [playerId],
      start: [],
      allowChat: [false],
    }))
      expect([name, await refusal(guest[name](...args))]).toEqual([name, 'forbidden']);

    const watcher = await enter(host.key, { name: 'Watcher', spectate: true });
    line.unplug();
    await expect
      .poll(() => host.members())
      .toEqual([
        { id: playerId, name: 'Host', spectator: false, away: false },
        { id: guest.playerId, name: 'Guest', spectator: false, away: true },
        { id: watcher.playerId, name: 'Watcher', spectator: true, away: false },
      ]);
  });

  test('a ban goes by the device, or by the address too', async () => {
    const { host, client, guest, enter } = await classroom();
    const [reason] = await Promise.all([nextEvent(guest, 'removed'), host.ban(guest.playerId)]);
    expect([reason.code, await refusal(client.join(host.key))]).toEqual(['banned', 'banned']);

    await host.ban((await enter(host.key, { device: 'tablet' })).playerId);
    expect(await refusal(enter(host.key, { device: 'tablet' }))).toBe('banned');
    await host.ban((await enter(host.key)).playerId, { address: true });
    expect(await refusal(enter(host.key))).toBe('banned');
  });

  test('a ban is listed and lifted, and closeRoom resolves before all are sent away', async () => {
    const { host, client, guest } = await classroom();
    await host.ban(guest.playerId);
    const bans = await host.bans();
    expect(bans).toEqual([{ id: expect.any(String), name: 'Guest', byAddress: false }]);
    await host.unban(bans[0].id);
    const back = await client.join(host.key);
    await expect.poll(() => host.players.get(back.playerId)?.firstId).toBe(guest.playerId);

    const removals = [host, back].map((room) => nextEvent(room, 'removed'));
    await host.closeRoom();
    expect(await Promise.all(removals)).toMatchObject([{ code: 'room-closed' }, { code: 'room-closed' }]);
  });

  test.each([
    ['kick', 'kicked'],
    ['ban', 'banned'],
  ])('one who gets a %s while its link is down is told so on its return', async (method, code) => {
    const { line, host, guest } = await classroom();
    line.unplug();
    await nextEvent(guest, 'status');
    await host[method](guest.playerId);
    line.plugIn();
    expect((await nextEvent(guest, 'removed')).code).toBe(code);
  });

  test('a lock keeps newcomers out, and lets a seat come back', async () => {
    const { line, host, guest, enter } = await classroom();
    await host.lock(true);
    expect([host.info.locked, await refusal(enter(host.key))]).toEqual([true, 'room-locked']);
    line.cut();
    expect(await guest.ask('still in')).toBe(1);
    await host.lock(false);
    expect(await refusal(enter(host.key))).toBe('accepted');
  });

  test('after rekey only the new key leads in, and a watch key never shows it', async () => {
    const { line, host, client, guest, enter } = await classroom();
    const old = host.key;
    const key = await host.rekey();
    expect([host.key, key === old, await refusal(enter(old))]).toEqual([key, false, 'no-such-room']);
    line.cut();
    await guest.ask('still in');
    expect(guest.key).toBe(key);
    expect(await client.join(key)).toBe(guest);

    const watchKey = await host.watchKey();
    const watcher = await enter(watchKey);
    expect([watcher.id, watcher.spectator, watcher.key]).toEqual([host.id, true, watchKey]);
    expect(JSON.stringify([watcher, watcher.info])).not.toMatch(new RegExp(`${key}|${old}`));
  });

  test("the host's role passes on, and the host key brings it back", async () => {
    const { host, guest, enter } = await classroom();
    expect([typeof host.hostKey, guest.hostKey]).toEqual(['string', undefined]);
    await host.makeHost(guest.playerId);
    await guest.start();
    await expect.poll(() => [host.info.host, host.state.started]).toEqual([guest.playerId, true]);
    const back = await enter(host.key, { hostKey: host.hostKey });
    expect([back.info.host, back.hostKey]).toEqual([back.playerId, host.hostKey]);
  });

  test('the host turns chat off and on', async () => {
    const { host, guest } = await classroom();
    const chat = () => refusal(guest.publish('snakepit:chat', { text: 'Hello' }));
    await host.allowChat(false);
    expect([host.info.chatOff, await chat()]).toEqual([true, 'forbidden']);
    await host.allowChat(true);
    expect(await chat()).toBe('accepted');
  });

  test('a new name and colour reach everyone, also one who was away', async () => {
    const { line, host, guest } = await classroom();
    line.unplug();
    const updates = [host, guest].map((room) => nextEvent(room, 'playerUpdated'));
    await host.setProfile({ name: 'Teacher', color: 5 });
    line.plugIn();
    const player = { id: host.playerId, name: 'Teacher', color: 5, x: 0, y: 0 };
    expect([...(await Promise.all(updates)), ...guest.players.values()]).toEqual([player, player, player]);
  });

  test("the operator's announcement is an event", async () => {
    const { here, guest } = await classroom();
    const heard = nextEvent(guest, 'announcement');
    await http(`${here}/api/admin/announce`, {
      method: 'POST',
      key: 'admin',
      body: { text: 'Five minutes' },
    });
    expect(await heard).toEqual({ text: 'Five minutes' });
  });
});
