import { join } from 'node:path';
import { setTimeout as delay } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { cable } from '../support/cable.js';
import { startNode } from '../support/process.js';
import { onEveryRedis } from '../support/redis.js';
import { nextEvent, startServer } from '../support/server.js';
import { plainClient } from '../support/socket.js';
import { casual, clientsAt, pairs, partyAt, search, withArena } from './searching.js';

const plugin = join(import.meta.dirname, 'arena.js');

onEveryRedis('a queue on many nodes', (startRedis) => {
  test('gives each of a crowd one match, though every node matches', async () => {
    const { url: redis } = await startRedis();
    const nodes = await Promise.all([0, 1, 2].map(() => startServer({ redis }, withArena)));
    const clients = await clientsAt(Array.from({ length: 24 }, (_, index) => nodes[index % 3].url));
    const rooms = await Promise.all(clients.map((client, data) => client.queue({ ...casual, data })));
    const states = new Map(rooms.map(({ id, state }) => [id, state]));
    const seated = [...states.values()].flatMap(({ players }) =>
      Object.values(players).map(({ data }) => data),
    );
    expect(seated.sort((a, b) => a - b)).toEqual([...clients.keys()]);
  });

  test('begins a match whose room has moved while it waited for a player', async () => {
    const { url: redis } = await startRedis();
    const first = await startServer({ redis }, withArena);
    const second = await startServer({ redis }, withArena);
    const slow = await Promise.all([plainClient(first.url), plainClient(first.url)]);
    await Promise.all(slow.map((client) => client.ask('queue', casual)));
    const found = await Promise.all(slow.map((client) => client.first('match found')));
    // A node that stops calls its own tickets' matches off, so the tickets go elsewhere first.
    const back = await Promise.all([plainClient(second.url), plainClient(second.url)]);
    await Promise.all(
      back.map((client, index) => client.ask('queue', { ...casual, ticket: found[index].attempt })),
    );
    await first.server.close();
    const seats = await Promise.all(back.map((client, index) => client.join(found[index])));
    expect(seats.map(({ setup }) => setup.atFirstTick)).toEqual([2, 2]);
  });

  test.each(['SIGTERM', 'SIGKILL'])(
    "keeps a player's and a party's wait when their node gets %s",
    { tags: 'long' },
    async (signal) => {
      const { url: redis } = await startRedis();
      const doomed = await startNode(['--redis', redis, '--plugin', plugin]);
      const other = await startServer({ redis }, withArena);
      const link = await cable(doomed.port);
      const { clients, host, guest } = await partyAt([link.url, other.url]);
      const [single, last] = await clientsAt([link.url, other.url]);
      const searches = [search(host, pairs), search(single, pairs)];
      const matched = nextEvent(guest, 'matched');
      await Promise.all(searches.map(({ status }) => status(({ seconds }) => seconds >= 2)));
      link.plugIn(other.port);
      doomed.child.kill(signal);
      await doomed.exited;
      await nextEvent(host, 'queueStatus');
      for (const { status } of searches)
        expect((await status(({ waiting }) => waiting === 3)).seconds).toBeGreaterThanOrEqual(2);
      const rooms = await Promise.all([last.queue(pairs), matched, ...searches.map(({ room }) => room)]);
      expect(new Set(rooms.map(({ id }) => id)).size).toBe(1);
      expect((await clients[1].backToParty()).info.host).toBe(host.playerId);
    },
  );

  test('seats a party once though the link to Redis breaks while its match gathers', {
    tags: 'long',
  }, async () => {
    const redis = await startRedis();
    let onJoin = async () => {};
    const { url } = await startServer({ redis: redis.url }, (server) => {
      withArena(server);
      server.on('join', () => onJoin());
    });
    const { clients, host, guest } = await partyAt([url, url]);
    onJoin = async () => {
      onJoin = async () => {};
      await redis.onEach((one) => one.client('KILL', 'TYPE', 'pubsub'));
      await delay(3000);
    };
    await Promise.all([host.queue({ ...pairs, bots: true }), nextEvent(guest, 'matched')]);
    const back = await clients[0].backToParty();
    expect([back.playerId, back.info.queued]).toEqual([host.playerId, undefined]);
  });

  test('lets go of a ticket that died with its node', { tags: 'long' }, async () => {
    const { url: redis } = await startRedis();
    const doomed = await startNode(['--redis', redis, '--plugin', plugin]);
    const other = await startServer({ redis }, withArena);
    const [gone, staying] = await clientsAt([doomed.url, other.url]);
    search(gone, pairs);
    const { status } = search(staying, pairs);
    await status(({ waiting }) => waiting === 2);
    doomed.child.kill('SIGKILL');
    expect(await status(({ waiting }) => waiting !== 2)).toMatchObject({ waiting: 1 });
  });

  test('goes on after Redis has lost its data', { tags: 'long' }, async () => {
    const redis = await startRedis();
    const nodes = await Promise.all([0, 1].map(() => startServer({ redis: redis.url }, withArena)));
    const [first, second] = await clientsAt(nodes.map(({ url }) => url));
    const waiting = search(first);
    await waiting.status();
    await redis.flush();
    expect((await second.queue(casual)).id).toBe((await waiting.room).id);
  });
});
