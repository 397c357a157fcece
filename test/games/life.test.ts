import { expect, test } from 'vitest';
import { z } from 'zod';
import { onEveryBackend } from '../support/backends.js';
import { refusalOfJoin, seat } from '../support/seats.js';
import { http, startServer } from '../support/server.js';
import { plainClient } from '../support/socket.js';
import registerTables, { table } from '../support/table.js';

const TABLE = { create: { game: 'table' } };
const calling = (name, ...args) => ({ do: name, with: args });

onEveryBackend("a game's life", (start) => {
  test('one tick follows each thing that is done, and the game hears who and why', async () => {
    const { here, there, server } = await start({}, (node) => {
      registerTables(node);
      node.on('join', ({ data, replace }) => data && replace({ ...data, checked: true }));
    });
    const ada = await seat(here, TABLE);
    const bob = await seat(there, { room: ada.roomKey, data: { avatar: 3 } });
    bob.drop();
    await ada.first('tick', ({ calls }) => calls.at(-1)[0] === 'away');
    const again = await seat(there, { resume: bob.resume });
    await again.ask('ready');
    expect(await again.ask('input', { refuse: 'Not now.' })).toEqual({
      ok: false,
      error: { code: 'bad-request', message: 'Not now.' },
    });
    expect(await server.command(ada.roomKey, { gift: 1 })).toEqual({ calls: 5 });
    await ada.ask('kick', bob.id);

    const last = await ada.first('tick', ({ calls }) => calls.at(-1)[0] === 'leave');
    expect(last.calls).toEqual([
      ['join', ada.id, null, null],
      ['join', bob.id, null, { avatar: 3, checked: true }],
      ['away', bob.id],
      ['back', bob.id],
      ['command', { gift: 1 }],
      ['leave', bob.id, 'removed'],
    ]);
    expect(ada.all('tick').map(({ tick }) => tick)).toEqual([2, 3, 4, 5, 6, 7]);
    expect(ada.setup.room).toMatchObject({ turnBased: true, maxPlayers: 4 });
  });

  test('admit refuses with its message, takes no seat, and what it asked for is dropped', async () => {
    const { here, there, server } = await start({}, registerTables);
    const ada = await seat(here, TABLE);
    await expect(seat(there, { room: ada.roomKey, name: 'Mallory' })).rejects.toMatchObject({
      code: 'join-refused',
      message: 'Not at this table.',
    });
    await seat(there, { room: ada.roomKey, name: 'Mallory', spectate: true });
    await server.publish(ada.roomKey, 'after');
    await ada.first('callback');
    expect(ada.all('callback').map(({ id }) => id)).toEqual(['after']);
    expect((await http(`${there}/api/rooms/${ada.roomKey}`)).body.players).toBe(1);
  });

  for (const game of ['table', 'live-table']) {
    test(`in a ${game} an ask is applied once, and answered after the state that shows it`, async () => {
      const { here, there } = await start({}, registerTables);
      const { roomKey } = await seat(here, { create: { game } });
      const bob = await seat(there, { room: roomKey });
      expect(await bob.ask('ask', { draw: 1 }, 1)).toEqual({ ok: true, reply: 1 });
      expect(bob.all('tick').at(-1).drawn).toBe(1);
      expect((await bob.ask('ask', { refuse: 'No.' }, 2)).error.message).toBe('No.');

      const again = await seat(here, { resume: bob.resume });
      expect(again.asked).toBe(2);
      expect(await again.ask('ask', { draw: 1 }, 1)).toEqual({ ok: true, reply: 1 });
      expect((await again.ask('ask', { draw: 1 }, 2)).error.message).toBe('No.');
      expect(await again.ask('ask', { draw: 1 }, 4)).toEqual({ ok: true, reply: 2 });
      expect((await again.ask('ask', { draw: 1 }, 3)).error.code).toBe('dropped');
    });

    test(`a ${game} ends with its last state, its result, and then the close`, async () => {
      const hooks = [];
      const { here, there } = await start({}, (node) => {
        registerTables(node);
        node.on('gameEnded', ({ result }) => hooks.push(result));
        node.on('roomClosed', ({ reason }) => hooks.push(reason));
      });
      const ada = await seat(here, { create: { game } });
      const bob = await seat(there, { room: ada.roomKey });
      expect(await bob.ask('ask', { draw: 1, ...calling('end', { winner: 'b' }) }, 1)).toEqual({
        ok: true,
        reply: 1,
      });
      for (const client of [ada, bob]) {
        await client.first('removed');
        expect(client.heard.slice(-3)).toMatchObject([
          { event: 'tick', value: { drawn: 1 } },
          { event: 'ended', value: { winner: 'b' } },
          { event: 'removed', value: { code: 'room-closed' } },
        ]);
      }
      expect(hooks).toEqual([{ winner: 'b' }, 'ended']);
    });
  }

  test('a game publishes to all or to one, and locks out new players but no spectator', async () => {
    const { here, there } = await start({}, registerTables);
    const ada = await seat(here, TABLE);
    const bob = await seat(there, { room: ada.roomKey });
    await ada.ask('input', calling('publish', 'psst', 1, { to: ada.id }));
    await ada.ask('input', calling('publish', 'psst', 1, { to: 'gone' }));
    await ada.ask('input', calling('publish', 7, { n: 2 }));
    await ada.first('callback', ({ id }) => id === '7');
    expect(await bob.first('callback')).toEqual({ id: '7', from: null, payload: { n: 2 } });
    expect(ada.all('callback').map(({ id }) => id)).toEqual(['knock', 'psst', '7']);

    await ada.ask('input', calling('lock', true));
    expect((await bob.first('room updated')).locked).toBe(true);
    expect(await refusalOfJoin(there, { room: ada.roomKey })).toBe('room-locked');
    expect(await refusalOfJoin(there, { room: ada.roomKey, spectate: true })).toBeUndefined();
    expect(await refusalOfJoin(there, { resume: bob.resume })).toBeUndefined();
    await ada.ask('input', calling('lock', false));
    expect(await refusalOfJoin(there, { room: ada.roomKey })).toBeUndefined();
  });

  for (const frames of ['json', 'delta', 'patch']) {
    test(`with ${frames} frames, a member's bytes hold its own secrets and no one else's`, async () => {
      const { here, there } = await start({}, registerTables);
      const ada = await seat(here, { create: { game: 'table', public: true }, frames });
      const bob = await seat(there, { room: ada.roomKey, frames });
      const watcher = await seat(there, { room: ada.roomKey, frames, spectate: true });
      for (const player of [ada, bob]) await player.ask('ask', { draw: 1 });
      const again = await seat(here, { resume: bob.resume, frames });
      await again.ask('ask', { draw: 1 });
      await Promise.all([ada, watcher].map((client) => client.ask('leave')));

      const bytesOf = (...clients) => JSON.stringify(clients.map(({ heard }) => heard));
      expect(bytesOf(ada)).toContain(`secret-of-${ada.id}-1`);
      expect(bytesOf(ada)).not.toContain(`secret-of-${bob.id}`);
      expect(bytesOf(again)).toContain(`secret-of-${bob.id}-3`);
      expect(bytesOf(bob, again)).not.toContain(`secret-of-${ada.id}`);
      expect(bytesOf(watcher)).not.toContain('secret');
      expect(typeof ada.all('tick')[0]).toBe(frames === 'patch' ? 'string' : 'object');
      for (const path of ['', `/${ada.roomKey}`])
        expect(JSON.stringify((await http(`${there}/api/rooms${path}`)).body)).not.toContain('secret');
    });
  }

  test('a create hook refuses or rewrites what clients and routes ask for', async () => {
    const { here, server } = await start({}, (node) =>
      node.on('create', ({ options, address, refuse, replace }) => {
        if (options.seed !== undefined) refuse(`No seeds from ${address}.`);
        else replace({ ...options, maxPlayers: 2 });
      }),
    );
    await expect(seat(here, { create: { seed: 1 } })).rejects.toThrow('No seeds from 127.0.0.1.');
    expect((await http(`${here}/api/rooms`, { method: 'POST', body: { seed: 1 } })).status).toBe(403);
    for (const request of [{ create: { maxPlayers: 1000 } }, {}, { game: 'relay' }])
      expect((await seat(here, request)).setup.room.maxPlayers).toBe(2);
    expect((await server.createRoom({ seed: 1 })).maxPlayers).toBe(16);
  });
});

test('a wake brings one step, and a later one or null replaces it', async () => {
  const { url } = await startServer({}, registerTables);
  const ada = await seat(url, TABLE);
  const timer = await seat(url, TABLE);
  for (const seconds of [0.2, null]) ada.socket.emit('input', calling('wake', seconds));
  await ada.ask('echo');
  for (const seconds of [600, 0.3]) await timer.ask('input', calling('wake', seconds));
  expect(await timer.first('tick', ({ wakes }) => wakes > 0)).toMatchObject({ tick: 4, wakes: 1 });
  expect(ada.all('tick').map(({ wakes }) => wakes)).toEqual([0, 0]);
});

test('positions reach the others in a room with no clock', async () => {
  const { url } = await startServer({}, registerTables);
  const ada = await seat(url, TABLE);
  const bob = await seat(url, { room: ada.roomKey });
  await bob.ask('push', 1, 2);
  expect(await ada.first('positions')).toEqual([{ id: bob.id, x: 1, y: 2 }]);
  expect(bob.all('tick')).toEqual([]);
});

test("the game gets the token's user, fixed settings hold, and its schema guards its input", async () => {
  const { url, server } = await startServer({ masterKey: 'master' }, (node) =>
    node.register({ ...table, inputs: z.object({ draw: z.literal(1) }) }),
  );
  const client = await plainClient(url, { auth: server.createSession({ user: 'account-1' }) });
  await expect(client.join({ create: { game: 'table', maxPlayers: 9 } })).rejects.toThrow(
    'maxPlayers: is always 4 in a table room',
  );
  const { setup, playerId } = await client.join({ create: { game: 'table', maxPlayers: 4 } });
  expect(setup.calls).toEqual([['join', playerId, 'account-1', null]]);
  expect((await client.ask('input', { draw: 2 })).error.message).toMatch(/^draw: /);
  await client.ask('input', { draw: 1, refuse: 'The schema should have stripped this.' });
  expect(client.all('tick')).toMatchObject([{ drawn: 1 }]);
});

test('with viewFor and no view, the common part is empty', async () => {
  const { url } = await startServer({}, (node) => node.register({ ...table, view: undefined }));
  const ada = await seat(url, TABLE);
  await ada.ask('ready');
  expect(ada.all('tick')).toEqual([{ tick: 2, hand: [`secret-of-${ada.id}`] }]);
});

test('an input waits for the tick that it names, and one that comes late acts at once', async () => {
  const { url } = await startServer({}, (node) =>
    node.register({
      name: 'stamps',
      setup: () => ({ got: [] }),
      input(state, _id, input, { tick, seenTick }) {
        if (input === 'bad') throw new Error('Not that.');
        state.got.push([input, tick + 1, tick - seenTick]);
      },
      step() {},
    }),
  );
  const ada = await seat(url, { create: { game: 'stamps', tickRate: 20 } });
  await ada.first('tick', ({ tick }) => tick === 8);
  const { tick: now } = await ada.ask('clock');
  const inputs = [
    ['b', now + 19, now + 12.5],
    ['a', now + 18, 0],
    ['bad', now + 18],
    ['c', now + 19, now + 99],
  ];
  for (const answer of await Promise.all(inputs.map((args) => ada.ask('input', ...args))))
    expect(answer).toEqual({ ok: true });
  expect((await ada.ask('input', 'x', now + 200)).error.message).toContain('more than a second ahead');
  expect((await ada.ask('input', 'x', now + 1.5)).error.message).toBe('tick: must be a whole number');
  const { got } = await ada.first('tick', ({ tick }) => tick === now + 19);
  expect(got).toEqual([
    ['a', now + 18, 6],
    ['b', now + 19, 5.5],
    ['c', now + 19, 0],
  ]);
  expect(ada.all('refused')).toEqual([{ code: 'bad-request', message: 'Not that.' }]);

  await ada.ask('input', 'late', 1);
  const { playedAt } = await ada.first('late', ({ tick }) => tick === 1);
  expect((await ada.first('tick', ({ tick }) => tick === playedAt)).got.at(-1)).toEqual([
    'late',
    playedAt,
    0,
  ]);
});
