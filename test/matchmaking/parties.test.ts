import { setTimeout as delay } from 'node:timers/promises';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { onEveryBackend } from '../support/backends.js';
import { cable } from '../support/cable.js';
import { nextEvent, scratchFolder, sdkClient, startServer } from '../support/server.js';
import { plainClient } from '../support/socket.js';
import { casual, clientsAt, pairs, partyAt, search, teamOf, withArena } from './searching.js';

onEveryBackend('a party', (start) => {
  test('goes along as one team, and its public room waits for it', async () => {
    const { here, there } = await start({ resumeSeconds: 1 }, withArena);
    const { clients, host, guest } = await partyAt([here, there], { public: true });
    await guest.setProfile({ name: 'Bea', color: 7 });
    const watcher = await (await sdkClient(there)).join(host.key, { spectate: true });
    const strangers = await clientsAt([here, there]);
    const first = search(strangers[0], pairs);
    await first.status();
    const matched = nextEvent(guest, 'matched');
    const waiting = search(host, { ...pairs, data: 'my cape' });
    await nextEvent(guest, 'queueStatus', ({ waiting }) => waiting === 3);
    await vi.waitFor(() => expect(guest.info.queued).toBe('pairs'));

    const rooms = await Promise.all([waiting.room, matched, first.room, strangers[1].queue(pairs)]);
    expect(new Set(rooms.map(({ id }) => id)).size).toBe(1);
    expect(rooms.map((room) => teamOf(room) === teamOf(rooms[0]))).toEqual([true, true, false, false]);
    expect(rooms.slice(0, 2).map(({ state, playerId }) => state.players[playerId].data)).toEqual([
      'my cape',
      'my hat',
    ]);
    expect(rooms[1].profile).toEqual({ name: 'Bea', color: 7 });

    // Once the seat of one who was only lost has run out, the party's would have too.
    const lost = await plainClient(here);
    await lost.join({ room: host.key });
    lost.drop();
    await nextEvent(watcher, 'playerLeft');
    expect([clients[1].hasParty, strangers[0].hasParty]).toEqual([true, false]);
    const back = [await clients[0].join(host.key), await clients[1].backToParty()];
    expect(back.map(({ playerId }) => playerId)).toEqual([host.playerId, guest.playerId]);
    expect(back[1].info).toMatchObject({ key: host.key, host: host.playerId });
    expect([back[1].info.queued, clients[0].hasParty]).toEqual([undefined, false]);

    const again = nextEvent(back[1], 'matched');
    expect((await back[0].queue({ ...pairs, bots: true })).id).toBe((await again).id);
  });

  test('leaves the queue when it changes or is refused, and all are told why', async () => {
    const { here, there } = await start({}, withArena);
    const { host, guest } = await partyAt([there, here]);
    const third = await sdkClient(here, { name: 'Cy' });
    const reasonAfter = async (change) => {
      const waiting = search(host, pairs);
      await waiting.status();
      const told = nextEvent(guest, 'queueLeft');
      const result = await change(waiting);
      await expect(waiting.room).rejects.toThrow();
      return [(await told).message, result];
    };
    expect((await reasonAfter((waiting) => waiting.abort()))[0]).toBe('P0 took the party out of the queue.');
    expect((await reasonAfter(() => guest.leaveQueue()))[0]).toBe('P1 took the party out of the queue.');
    const [reason, joined] = await reasonAfter(() => third.join(host.key));
    expect(reason).toMatch('Cy has joined');
    await expect(host.queue(pairs)).rejects.toThrow('it has 3 players, and a team in "pairs" has 2');
    await expect(guest.queue(pairs)).rejects.toMatchObject({ code: 'forbidden' });
    await joined.leave();

    const told = nextEvent(guest, 'queueLeft');
    await expect(host.queue({ ...pairs, bots: true, data: 'unwelcome' })).rejects.toThrow('Not you.');
    expect(await told).toMatchObject({ code: 'join-refused' });

    const waiting = search(host, pairs);
    await waiting.status();
    await guest.leave();
    await expect(waiting.room).rejects.toThrow('P1 has left');
    await vi.waitFor(() => expect(host.info.queued).toBeUndefined());
  });

  test('can search again at once after leaving the queue', async () => {
    const { here, there } = await start({}, withArena);
    const { host, guest } = await partyAt([here, there]);
    const first = search(host, pairs);
    await first.status();
    first.abort();
    const matched = nextEvent(guest, 'matched');
    const [match] = await Promise.all([
      host.queue({ ...pairs, bots: true }),
      expect(first.room).rejects.toThrow(),
    ]);
    expect((await matched).id).toBe(match.id);
  });

  test('is not matched while a player is away, and then goes on with its wait', async () => {
    const { here, ports } = await start({}, withArena);
    const link = await cable(ports[1]);
    const { host, guest } = await partyAt([here, link.url]);
    const waiting = search(host, pairs);
    await waiting.status();
    link.unplug();
    await vi.waitFor(async () => expect((await host.members())[1].away).toBe(true), 5000);
    const others = (await clientsAt([here, here])).map((client) => search(client, pairs));
    await others[0].status(({ waiting, seconds }) => waiting === 2 && seconds >= 1);
    const matched = nextEvent(guest, 'matched');
    link.plugIn();
    expect((await waiting.status()).seconds).toBeGreaterThanOrEqual(1);
    expect((await matched).id).toBe((await others[0].room).id);
  });
});

describe('a party in one process', () => {
  test('is not queued by a host who only watches', async () => {
    const { url } = await startServer({}, withArena);
    const host = await (await sdkClient(url)).create({ game: 'arena' }, { spectate: true });
    await expect(host.queue(pairs)).rejects.toThrow('Spectators only watch.');
  });

  test('keeps its place in the queue, and then its seats, through restarts', { tags: 'long' }, async () => {
    const options = { keepRooms: true, dataDir: scratchFolder() };
    let node = await startServer(options, withArena);
    const link = await cable(node.port);
    const restart = async () => {
      await node.server.close();
      node = await startServer(options, withArena);
      link.plugIn(node.port);
    };
    const { clients, host, guest } = await partyAt([link.url, link.url], { public: true });
    const [waiting, matched] = [search(host, pairs), nextEvent(guest, 'matched')];
    const strangers = await clientsAt([link.url, link.url]);
    await search(strangers[0], pairs).status(({ waiting }) => waiting === 3);
    await restart();
    const [, , { resumeToken }] = await Promise.all([strangers[1].queue(pairs), waiting.room, matched]);
    await restart();

    // As after a reload of the page.
    const reloaded = await sdkClient(link.url);
    await reloaded.resume(resumeToken);
    expect((await reloaded.backToParty()).playerId).toBe(guest.playerId);
    expect((await clients[0].backToParty()).info.host).toBe(host.playerId);
  });

  test("is refused if a player's client knows no queues", { tags: 'long' }, async () => {
    const { url } = await startServer({}, withArena);
    const host = await (await sdkClient(url)).create({ game: 'relay' });
    await (await plainClient(url)).join({ room: host.key, name: 'Old' });
    await expect(host.queue(pairs)).rejects.toThrow("Old can't go along");
  });

  test('is waited for through a long rematch, and not for ever', { tags: 'long' }, async () => {
    // A minute takes a quarter of a second, so the room's ten take 2.5 s.
    const { setTimeout: real } = globalThis;
    const quick = vi.spyOn(globalThis, 'setTimeout');
    quick.mockImplementation((run, ms, ...rest) => real(run, ms >= 60_000 ? ms / 240 : ms, ...rest));
    onTestFinished(() => quick.mockRestore());
    const { url } = await startServer({ idleSeconds: 50, rematchSeconds: 50 }, withArena);
    const host = await (await sdkClient(url)).create({ game: 'relay' });
    const watcher = await (await sdkClient(url)).join(host.key, { spectate: true });
    const match = await host.queue({ ...casual, bots: true });
    await Promise.all([nextEvent(match, 'ended'), match.ask('win')]);
    const rematch = await match.rematch();
    await delay(4000);
    expect([...watcher.players.keys()]).toEqual([host.playerId]);
    await rematch.ask('win');
    expect((await nextEvent(watcher, 'playerLeft')).id).toBe(host.playerId);
  });

  test('still gets its match when the link is lost before the answer to its entering', async () => {
    const { port, url } = await startServer({}, withArena);
    const link = await cable(port);
    const { host, guest } = await partyAt([link.url, url]);
    link.filterAnswers((data) => {
      // The host answers the call, and hears nothing after it.
      if (data.includes('party call')) link.loseAnswers();
      return data;
    });
    const waiting = search(host, pairs);
    await nextEvent(guest, 'queueStatus');
    link.filterAnswers(undefined);
    link.cut();
    const others = (await clientsAt([url, url])).map((client) => search(client, pairs));
    expect((await waiting.room).id).toBe((await others[0].room).id);
  });

  test('is told that it is in no queue when its request is lost', async () => {
    const link = await cable((await startServer({}, withArena)).port);
    const host = await (await sdkClient(link.url)).create({ game: 'relay' });
    link.goSilent();
    const waiting = search(host);
    link.cut();
    await expect(waiting.room).rejects.toMatchObject({ code: 'disconnected' });
    await search(host).status();
  });

  test('is in no queue after a restart that has refused its request', async () => {
    const options = { keepRooms: true, dataDir: scratchFolder() };
    const first = await startServer(options, withArena);
    const link = await cable(first.port);
    const host = await (await sdkClient(link.url)).create({ game: 'relay' });
    const silent = await plainClient(first.url);
    await silent.join({ room: host.key });
    const waiting = search(host, pairs);
    await silent.first('party call');
    await first.server.close();
    await expect(waiting.room).rejects.toMatchObject({ code: 'unavailable' });
    const isBack = nextEvent(host, 'status', (status) => status === 'connected');
    link.plugIn((await startServer(options, withArena)).port);
    await isBack;
    expect(host.info.queued).toBeUndefined();
  });

  test('hears that its room has closed', async () => {
    const { url, server } = await startServer({}, withArena);
    const host = await (await sdkClient(url)).create({ game: 'relay' });
    const waiting = search(host, casual);
    await waiting.status();
    await server.closeRoom(host.key);
    await expect(waiting.room).rejects.toMatchObject({ code: 'left-queue' });
    expect((await search(await sdkClient(url)).status()).waiting).toBe(1);
  });
});
