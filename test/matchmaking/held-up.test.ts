// What comes late, or twice, after a node's trouble. The chaos run meets these only by chance.
import { setTimeout as delay } from 'node:timers/promises';
import { Redis } from 'ioredis';
import { describe, expect, onTestFinished, test } from 'vitest';
import { ticketScripts } from '../../server/redis/ticket-scripts.js';
import { cable } from '../support/cable.js';
import { metric } from '../support/match.js';
import { hasRedis, startRedis } from '../support/redis.js';
import { nextEvent, startServer } from '../support/server.js';
import { plainClient } from '../support/socket.js';
import { casual, clientsAt, pairs, partyAt, search, withArena } from './searching.js';

/** Two nodes, of which `shaky` reaches Redis through `line`. */
async function twoNodes(prepare = (_server) => {}) {
  const redis = await startRedis();
  const line = await cable(redis.port);
  const node = (url) =>
    startServer({ redis: url, adminKey: 'admin' }, (server) => {
      withArena(server);
      prepare(server);
    });
  const [steady, shaky] = await Promise.all([node(redis.url), node(`redis://127.0.0.1:${line.port}`)]);
  const spy = new Redis(redis.url, { scripts: ticketScripts, enableReadyCheck: false });
  onTestFinished(() => spy.disconnect());
  /** Resolves to a promise of the next such message between the nodes. */
  const overhear = async (pattern) => {
    await spy.psubscribe('*');
    return [
      new Promise((resolve) => spy.on('pmessage', (_all, _to, text) => pattern.test(text) && resolve(text))),
    ];
  };
  return { redis, line, steady, shaky, spy, overhear };
}

/** Two players who have been told of their match, whose room is on that node. */
async function foundAt({ url }) {
  const players = await Promise.all([plainClient(url), plainClient(url)]);
  await Promise.all(players.map((player) => player.ask('queue', casual)));
  return { players, found: await Promise.all(players.map((player) => player.first('match found'))) };
}

describe.skipIf(!hasRedis)("a match keeps a player's seat", { tags: 'long' }, () => {
  test('when the node that forwarded its join gives that up', async () => {
    let onJoined = () => {};
    const { line, steady, shaky, overhear } = await twoNodes((server) =>
      server.on('joined', () => onJoined()),
    );
    const forwarded = await plainClient(shaky.url);
    const [givenUp] = await overhear(/"type":"leave"/);
    const { players, found } = await foundAt(steady);
    onJoined = line.unplug;
    const [answer, rival] = await Promise.all([
      forwarded.ask('join game', found[0]),
      players[1].join(found[1]),
    ]);
    expect(answer.error.code).toBe('unavailable');
    line.plugIn();
    await givenUp;
    const { playerId } = await forwarded.join(found[0]);
    expect(rival.setup.players.map(({ id }) => id)).toContain(playerId);
  });

  test('when the link of a repeated join is lost before the answer', async () => {
    const { redis, line, steady, shaky } = await twoNodes();
    const { players, found } = await foundAt(steady);
    const [own] = await Promise.all(players.map((player, index) => player.join(found[index])));
    const [again, last] = [await plainClient(shaky.url), await plainClient(shaky.url)];
    // The node asks for the seat once it listens to the room, and then hears no more for a moment.
    line.filterAnswers((data) => {
      if (!data.includes(`room:${own.roomKey}`)) return;
      line.filterAnswers(undefined);
      line.clog();
    });
    again.socket.emit('join game', found[0]);
    await players[0].first('removed');
    again.drop();
    await expect.poll(() => metric(shaky, 'connections')).toBe(1);
    line.unclog();
    const isAway = expect
      .poll(() => redis.fieldOf(own.roomKey, 'checkpoint'))
      .toContain('"isAwayInGame":true');
    await Promise.race([isAway, players[1].first('player left')]);
    expect((await last.join(found[0])).playerId).toBe(own.playerId);
  });
});

describe('a search goes on when a request that was held up takes its ticket', () => {
  test('for a player', async () => {
    const { url, port } = await startServer({}, withArena);
    const link = await cable(port);
    let ticket: string | undefined;
    link.filterAnswers((data) => {
      ticket ??= /"ticket":"([^"]+)"/.exec(data)?.[1];
    });
    const [ada, bob] = await clientsAt([link.url, url]);
    const waiting = search(ada);
    await expect.poll(() => ticket).toBeDefined();
    const heldUp = await plainClient(url);
    await heldUp.ask('queue', { ...casual, ticket });
    await Promise.race([heldUp.first('queue left'), waiting.room]);
    expect((await bob.queue(casual)).id).toBe((await waiting.room).id);
  });

  test.skipIf(!hasRedis)('for a party', { tags: 'long' }, async () => {
    const { redis, steady, spy } = await twoNodes();
    const { host } = await partyAt([steady.url, steady.url]);
    const waiting = search(host, pairs);
    await waiting.status();
    // As the room's last node writes it, when it wakes and does not know yet that the room has moved.
    const keys = redis.keys.queue(JSON.stringify([pairs.game, pairs.queue]));
    const [id] = await spy.hkeys(keys[0]);
    const [, [text, version]] = await spy.read_ticket(...keys, id);
    const taken = JSON.stringify({ ...JSON.parse(text), search: 'of the last node' });
    expect(await spy.swap_tickets(...keys, 60_000, id, version, 1, taken)).not.toBe(0);
    await Promise.race([
      expect.poll(() => spy.hget(keys[0], id)).not.toContain('of the last node'),
      waiting.room,
    ]);
    const others = (await clientsAt([steady.url, steady.url])).map((client) => search(client, pairs));
    expect((await waiting.room).id).toBe((await others[0].room).id);
  });
});

test.skipIf(!hasRedis)(
  'a party whose ticket is lost just as its match begins does not queue again on its return',
  { tags: 'long' },
  async () => {
    let onJoin = async () => {};
    const { line, shaky } = await twoNodes((server) => server.on('join', () => onJoin()));
    const { clients, host, guest } = await partyAt([shaky.url, shaky.url]);
    onJoin = async () => {
      line.unplug();
      // A search looks at its ticket once a second. With Redis away, it can't call its match off.
      await delay(2000);
    };
    await Promise.all([host.queue({ ...pairs, bots: true }), nextEvent(guest, 'matched')]);
    const back = await clients[0].backToParty();
    expect([back.playerId, back.info.queued]).toEqual([host.playerId, undefined]);
  },
);

test.skipIf(!hasRedis)(
  'of two nodes that take the same ticket, the later one takes none of its tickets',
  async () => {
    const { url, keys } = await startRedis();
    const redis = new Redis(url, { scripts: ticketScripts });
    onTestFinished(() => redis.disconnect());
    const names = keys.queue('any');
    const swap = (ids, version, text) =>
      redis.swap_tickets(
        ...names,
        60_000,
        ids.flatMap((id) => [id, version, 1, text]),
      );
    const version = await swap(['a', 'b', 'c'], 0, 'waiting');
    await swap(['a', 'b'], version, 'first');
    expect(await swap(['c', 'b'], version, 'second')).toBe(0);
    expect(await redis.hgetall(names[0])).toEqual({ a: 'first', b: 'first', c: 'waiting' });
  },
);
