import { describe, expect, test } from 'vitest';
import { RETURN_MS } from '../../server/room/expected-members.js';
import { hasRedis, startRedis } from '../support/redis.js';
import { refusalOfJoin, seat } from '../support/seats.js';
import { startServer } from '../support/server.js';
import registerTables from '../support/table.js';

async function twoNodes(prepare = registerTables) {
  const { url: redis } = await startRedis();
  return [await startServer({ redis }, prepare), await startServer({ redis }, prepare)];
}

describe.skipIf(!hasRedis)('a handover keeps', () => {
  test("a game's wake, lock and answers, and tells it of no absence", async () => {
    const [first, second] = await twoNodes();
    const ada = await seat(first.url, { create: { game: 'table' } });
    await ada.ask('ask', { draw: 1, do: 'lock', with: [true] }, 1);
    await ada.ask('ask', { do: 'wake', with: [1.5] }, 2);
    await first.server.close();

    const again = await seat(second.url, { resume: ada.resume });
    expect(await again.ask('ask', { draw: 1 }, 1)).toEqual({ ok: true, reply: 1 });
    expect(await refusalOfJoin(second.url, { room: ada.roomKey })).toBe('room-locked');
    await second.server.command(ada.roomKey, 'ping');
    const woken = again.setup.wakes ? again.setup : await again.first('tick', ({ wakes }) => wakes > 0);
    expect(woken).toMatchObject({ drawn: 1, wakes: 1 });
    expect((await again.first('tick', ({ calls }) => calls.length > 1)).calls.map(([name]) => name)).toEqual([
      'join',
      'command',
    ]);
  });

  test('a turn from running out while a member is still on its way', async () => {
    const [first, second] = await twoNodes();
    const ada = await seat(first.url, { create: { game: 'table' } });
    await seat(first.url, { room: ada.roomKey });
    await ada.ask('ask', { do: 'wake', with: [1] }, 1);
    const movedAt = performance.now();
    await first.server.close();
    await (await seat(second.url, { resume: ada.resume })).first('tick', ({ wakes }) => wakes > 0);
    expect(performance.now() - movedAt).toBeGreaterThan(RETURN_MS);
  });

  test('the seat of one who does not come back, of whom the game then hears', async () => {
    const [first, second] = await twoNodes();
    const ada = await seat(first.url, { create: { game: 'table' } });
    const bob = await seat(first.url, { room: ada.roomKey });
    await first.server.close();
    const again = await seat(second.url, { resume: ada.resume });
    expect((await again.first('tick')).calls.slice(2)).toEqual([['away', bob.id]]);
    expect((await seat(second.url, { resume: bob.resume })).setup.calls.at(-1)).toEqual(['back', bob.id]);
  });

  test('inputs that wait for their tick', async () => {
    const [first, second] = await twoNodes();
    const ada = await seat(first.url, { create: { game: 'live-table' } });
    const { tick } = await ada.ask('clock');
    await ada.ask('input', { draw: 1 }, tick + 10);
    await first.server.close();
    const again = await seat(second.url, { resume: ada.resume });
    expect((await again.first('tick', ({ drawn }) => drawn > 0)).tick).toBe(tick + 10);
  });

  test('keys, bans, the lock, the host key and the reason for a removal', async () => {
    const [first, second] = await twoNodes();
    const host = await seat(first.url, { create: { game: 'relay' } });
    const troll = await seat(first.url, { room: host.roomKey, device: 'phone' });
    await host.ask('ban', troll.id);
    const { roomKey } = await host.ask('rekey');
    const { watchKey } = await host.ask('watch key');
    const watcher = await seat(first.url, { room: watchKey });
    await host.ask('lock', true);
    await first.server.close();

    const refusals = [
      { room: watchKey },
      { room: host.roomKey },
      { room: roomKey, device: 'phone' },
      { resume: troll.resume },
    ];
    const codes = await Promise.all(refusals.map((request) => refusalOfJoin(second.url, request)));
    expect(codes).toEqual(['room-locked', 'no-such-room', 'banned', 'banned']);
    expect((await seat(second.url, { resume: watcher.resume })).roomKey).toBe(watchKey);
    const tomorrow = await seat(second.url, { room: roomKey, hostKey: host.hostKey });
    expect(tomorrow.setup.room).toMatchObject({ host: tomorrow.id, key: roomKey, locked: true });
  });
});
