import { expect, test } from 'vitest';
import { onEveryBackend } from '../support/backends.js';
import { http } from '../support/server.js';
import { plainClient } from '../support/socket.js';

const refusal = (code, message = /./) => ({
  ok: false,
  error: { code, message: expect.stringMatching(message) },
});

onEveryBackend('joining', (start) => {
  test('a new room has the default options, and its key lets a second player in', async () => {
    const { here, there } = await start();
    const [first, second] = [await plainClient(here), await plainClient(there)];
    const made = await first.join({ create: { seed: 7 }, name: 'First', x: 3, y: 4 });
    expect(made.roomKey).toMatch(/^[0-9A-HJKMNP-TV-Z]{4}-[0-9A-HJKMNP-TV-Z]{4}$/);
    expect(made.setup).toMatchObject({
      clientId: made.playerId,
      room: {
        id: made.roomId,
        key: made.roomKey,
        game: 'snake',
        public: false,
        maxPlayers: 16,
        tickRate: 10,
      },
      width: 48,
      height: 32,
      snakes: [],
    });
    expect(JSON.stringify(made)).not.toContain('seed');

    const joined = await second.join({ room: made.roomKey.toLowerCase().replace('-', ' '), name: 'Second' });
    expect(joined.setup.players).toEqual([
      { id: made.playerId, name: 'First', x: 3, y: 4 },
      { id: joined.playerId, name: 'Second', x: 0, y: 0 },
    ]);
    expect(await first.first('player joined')).toEqual({ id: joined.playerId, name: 'Second', x: 0, y: 0 });
  });

  test('init setup comes once and before any tick, whatever happens in the game', async () => {
    const { here, there } = await start();
    const [player, other] = [await plainClient(here), await plainClient(there)];
    const { roomKey } = await other.join({ create: { tickRate: 60, width: 8, height: 8, food: 20 } });
    const { playerId, setup } = await player.join({ room: roomKey });
    player.socket.emit('ready', 'y');
    const death = await player.next('die');
    await other.ask('leave');
    await player.first('player left');
    await player.next('tick');

    expect(player.heard[0].event).toBe('init setup');
    expect(player.all('init setup')).toHaveLength(1);
    const ticks = player.all('tick');
    expect(ticks.map(({ tick }) => tick)).toEqual(ticks.map((_, index) => setup.tick + 1 + index));
    expect(ticks.flatMap(({ deaths }) => deaths)).toEqual([death]);
    expect(death).toMatchObject({ id: playerId, cause: 'wall' });
  });

  test('events that are sent right behind a join go to its room', async () => {
    const { here } = await start();
    const player = await plainClient(here);
    player.socket.emit('join game', 'j').emit('ready', 'y');
    const { clientId } = await player.first('init setup');
    await player.first('tick', ({ snakes }) => snakes.some(({ id }) => id === clientId));
    expect(player.all('refused')).toEqual([]);
  });

  test('a refusal names its cause, and the player keeps the present room', async () => {
    const { here, there } = await start();
    const [player, other] = [await plainClient(here), await plainClient(there)];
    const full = await other.join({ create: { maxPlayers: 1 } });
    await player.join({ create: { tickRate: 60 } });
    for (const [request, answer] of [
      [{ room: 'AAAA-AAAA' }, refusal('no-such-room', /AAAA-AAAA/)],
      [{ room: 'what?' }, refusal('no-such-room', /what\?/)],
      [{ room: full.roomKey }, refusal('room-full', /full/)],
      [{ create: { width: 4 } }, refusal('bad-request', /width.*5 to 512/)],
      [{ create: { tickRate: 1.5 } }, refusal('bad-request', /tickRate.*1 to 60/)],
      [{ create: { maxPlayers: 1001 } }, refusal('bad-request', /maxPlayers.*1 to 1000/)],
      [{ create: { colour: 'red' } }, refusal('bad-request', /colour/)],
      [{ create: { game: 'relay', width: 10 } }, refusal('bad-request', /width/)],
      [{ create: { game: 'chess' } }, refusal('bad-request', /chess/)],
      [{ key: full.roomKey }, refusal('bad-request', /key/)],
      [{ resume: `${full.resume}x` }, refusal('bad-resume')],
      [{ resume: 'AAAA-AAAA.a.b' }, refusal('bad-resume')],
    ]) {
      expect(await player.ask('join game', request)).toEqual(answer);
    }
    expect(await player.ask('ready')).toEqual({ ok: true });
    await player.next('tick');
    expect(player.all('init setup')).toHaveLength(1);
  });

  test('with no acknowledgement, a failure comes as refused', async () => {
    const { here, there } = await start();
    const [player, other] = [await plainClient(here), await plainClient(there)];
    player.socket.emit('change', 'UP');
    expect(await player.next('refused')).toMatchObject({ code: 'not-in-room' });
    await player.join({ room: (await other.join({ create: {} })).roomKey });
    player.socket.emit('change', 'SIDEWAYS');
    expect(await player.next('refused')).toMatchObject({ code: 'bad-request' });
  });

  test('leave twice and then a disconnect make one player left', async () => {
    const { here, there } = await start();
    const [watcher, leaver] = [await plainClient(here), await plainClient(there)];
    const { roomKey } = await watcher.join({ create: { tickRate: 60 } });
    const { playerId } = await leaver.join({ room: roomKey });
    expect(await Promise.all([leaver.ask('leave'), leaver.ask('leave')])).toEqual([
      { ok: true },
      { ok: true },
    ]);
    leaver.socket.disconnect();
    const later = await (await plainClient(there)).join({ room: roomKey });
    await watcher.first('player joined', ({ id }) => id === later.playerId);
    expect(watcher.all('player left')).toEqual([{ id: playerId }]);
  });

  test('a deliberate disconnect frees the seat at once', async () => {
    const { here, there } = await start();
    const [watcher, leaver] = [await plainClient(here), await plainClient(there)];
    const { playerId } = await leaver.join({ room: (await watcher.join({ create: {} })).roomKey });
    leaver.socket.disconnect();
    expect(await watcher.first('player left')).toEqual({ id: playerId });
  });

  test('joining another room leaves the old one, and joining the same one changes nothing', async () => {
    const { here, there } = await start();
    const [watcher, mover] = [await plainClient(here), await plainClient(there)];
    const { roomKey } = await watcher.join({ create: { maxPlayers: 2, tickRate: 60 } });
    const { playerId } = await mover.join({ room: roomKey });
    expect((await mover.join({ room: roomKey })).playerId).toBe(playerId);
    await mover.next('tick');
    await mover.join({ create: { game: 'relay' } });
    await watcher.first('player left');
    await watcher.next('tick');
    await mover.ask('echo');
    expect(watcher.all('player joined')).toHaveLength(1);
    expect(watcher.all('player left')).toEqual([{ id: playerId }]);
    expect(mover.heard.at(-1).event).toBe('init setup');
  });

  test('a rush of joins fills exactly the seats that there are', async () => {
    const { here, there } = await start();
    const { body } = await http(`${here}/api/rooms`, { method: 'POST', body: { maxPlayers: 3 } });
    const clients = await Promise.all(
      Array.from({ length: 10 }, (_, index) => plainClient(index % 2 ? here : there)),
    );
    const answers = await Promise.all(clients.map((client) => client.ask('join game', { room: body.key })));
    expect(answers.filter(({ ok }) => ok)).toHaveLength(3);
    expect(answers.filter(({ error }) => error?.code === 'room-full')).toHaveLength(7);
  });

  test.each(['websocket', 'polling'])(
    'in a crowd, comings and goings keep their order over %s',
    async (transport) => {
      const { here, there } = await start();
      const visitor = await plainClient(here);
      const { roomKey } = await visitor.join({ create: { maxPlayers: 100, tickRate: 2 } });
      const crowd = await Promise.all(Array.from({ length: 70 }, () => plainClient(here)));
      await Promise.all(crowd.map((client) => client.join({ room: roomKey, frames: 'delta' })));
      await visitor.ask('leave');
      const watcher = await plainClient(there, { transports: [transport] });
      await watcher.join({ room: roomKey, frames: 'delta' });

      await visitor.join({ room: roomKey });
      await visitor.ask('publish', 'hello');
      await visitor.ask('leave');
      await watcher.first('player left');
      const events = watcher.heard.map(({ event }) => event).filter((event) => event !== 'tick');
      expect(events).toEqual(['init setup', 'player joined', 'callback', 'player left']);
    },
  );

  test('spectators take no seat, hear everything and cannot play', async () => {
    const { here, there } = await start({ maxSpectators: 1 });
    const [player, spectator, another] = await Promise.all(
      [here, there, there].map((url) => plainClient(url)),
    );
    const { roomKey } = await player.join({ create: { maxPlayers: 1, tickRate: 60 } });
    await spectator.join({ room: roomKey, spectate: true });
    expect(await another.ask('join game', { room: roomKey, spectate: true })).toEqual(refusal('room-full'));
    expect(await spectator.ask('ready')).toEqual(refusal('forbidden'));
    await player.ask('publish', 'hello', 1);
    await spectator.first('callback');
    await spectator.next('tick');
    expect((await http(`${there}/api/rooms/${roomKey}`)).body).toMatchObject({ players: 1, spectators: 1 });
    expect(player.all('player joined')).toEqual([]);
  });

  test("quick play fills the server's own arenas, one after another", async () => {
    const { here, there } = await start();
    const listed = await (await plainClient(here)).join({ create: { public: true } });
    const clients = await Promise.all(
      Array.from({ length: 20 }, (_, index) => plainClient(index % 2 ? here : there)),
    );
    const joins = await Promise.all(clients.map((client) => client.join('j')));
    const keys = [...new Set(joins.map(({ roomKey }) => roomKey))];
    expect(keys).not.toContain(listed.roomKey);
    expect(keys.map((key) => joins.filter(({ roomKey }) => roomKey === key).length).sort()).toEqual([16, 4]);
    expect(joins[0].setup.room).toMatchObject({ public: true, mode: 'arena', host: null });
  });

  test('only public rooms are listed, and one ends with its last member', async () => {
    const { here, there } = await start();
    const [open, hidden] = [await plainClient(here), await plainClient(here)];
    const { roomKey } = await open.join({ create: { public: true } });
    await hidden.join({ create: {} });
    expect((await http(`${there}/api/rooms`)).body.rooms).toMatchObject([{ key: roomKey, players: 1 }]);
    await open.ask('leave');
    expect((await http(`${there}/api/rooms/${roomKey}`)).status).toBe(404);
    expect((await http(`${there}/api/rooms`)).body).toEqual({ rooms: [] });
  });

  test('an empty private room stands still, and keeps its key', async () => {
    const { here, there } = await start();
    const [player, clock] = [await plainClient(here), await plainClient(here)];
    const { roomKey } = await player.join({ create: { tickRate: 60 } });
    await player.next('tick');
    await player.ask('leave');
    await clock.join({ create: { tickRate: 60 } });
    await clock.next('tick', ({ tick }) => tick > 60);
    const { setup } = await (await plainClient(there)).join({ room: roomKey });
    // A few may pass while the new seat is being stored.
    expect(setup.tick - player.all('tick').at(-1).tick).toBeLessThan(40);
  });

  test('an empty room ends after --empty-seconds', async () => {
    const { here, there } = await start({ emptySeconds: 0.05 });
    const player = await plainClient(here);
    const { roomKey } = await player.join({ create: {} });
    await player.ask('leave');
    await expect.poll(async () => (await http(`${there}/api/rooms/${roomKey}`)).status).toBe(404);
  });

  test('the host removes players and changes options, and the role passes on', async () => {
    const { here, there } = await start();
    const [host, heir, pest] = await Promise.all([here, there, there].map((url) => plainClient(url)));
    const made = await host.join({ create: { mode: 'rounds', tickRate: 30, record: false } });
    const next = await heir.join({ room: made.roomKey });
    const kicked = await pest.join({ room: made.roomKey });
    expect(next.setup.room.host).toBe(made.playerId);
    expect(await pest.ask('kick', made.playerId)).toEqual(refusal('forbidden'));
    expect(await pest.ask('configure', { width: 9 })).toEqual(refusal('forbidden'));

    expect(await host.ask('kick', kicked.playerId)).toEqual({ ok: true });
    expect(await pest.first('removed')).toMatchObject({ code: 'kicked' });
    expect(await pest.ask('join game', { resume: kicked.resume })).toEqual(refusal('kicked'));

    expect(await host.ask('configure', { game: 'relay' })).toEqual(refusal('bad-request'));
    expect(await host.ask('configure', { maxPlayers: 1 })).toEqual(refusal('bad-request', /maxPlayers/));
    expect(await host.ask('configure', { width: 20, tickRate: 60 })).toEqual({ ok: true });
    expect(await heir.first('room updated')).toMatchObject({ width: 20, tickRate: 60, mode: 'rounds' });
    await heir.first('tick', ({ width }) => width === 20);

    await host.ask('leave');
    await heir.first('room updated', (room) => room.host === next.playerId);
  });
});
