import { describe, expect, onTestFinished, test } from 'vitest';
import { findProgram } from '../../scripts/programs.js';
import { steadyPort } from '../../scripts/redis-setups.js';
import { slowLink } from '../../scripts/slow-link.js';
import { nodeSources } from '../../server/http/node-sources.js';
import { startNginx } from '../deploy/nginx.js';
import { cable } from '../support/cable.js';
import { counter } from '../support/games.js';
import { chatter, countFrom, ENDLESS, expectHeard, metric, playOn, watch } from '../support/match.js';
import { hasRedis, startRedis } from '../support/redis.js';
import { seat } from '../support/seats.js';
import { http, nextEvent, sdkClient, startServer } from '../support/server.js';
import { plainClient } from '../support/socket.js';
import registerTables from '../support/table.js';

async function node(redis, options = {}) {
  const port = await steadyPort();
  return startServer(
    { redis, port, nodeUrl: `http://127.0.0.1:${port}`, adminKey: 'admin', ...options },
    (server) => {
      registerTables(server);
      server.register(counter);
    },
  );
}

const expectConnections = (nodes, counts) =>
  expect.poll(() => Promise.all(nodes.map((one) => metric(one, 'connections')))).toEqual(counts);

function expectUndisturbed({ ticks, statuses }) {
  expect(ticks).toEqual(countFrom(ticks[0], ticks.length));
  expect(statuses).toEqual([]);
}

test.each([
  [['/node/1/'], []],
  [
    ['http://10.0.0.1:3000/', 'http://10.0.0.2:3000/'],
    ['ws://10.0.0.1:3000', 'ws://10.0.0.2:3000'],
  ],
  [
    ['https://a.com/', 'https://b.com/'],
    ['wss://a.com', 'wss://b.com'],
  ],
  [['https://one.play.example.com/game/'], ['wss://one.play.example.com']],
  [['https://one.play.example.com/', 'https://two.play.example.com/'], ['wss://*.play.example.com']],
])('nodes at %j add %j to the content security policy', (urls, sources) =>
  expect(nodeSources(urls)).toEqual(sources),
);

describe.skipIf(!hasRedis)('with --node-url', () => {
  test("the SDK moves to its room's node, with no tick, callback or input lost or repeated", async () => {
    const { url: redis } = await startRedis();
    const [owner, other] = [await node(redis), await node(redis)];
    // A slow hook keeps publishes unanswered while the member moves.
    owner.server.on('publish', () => new Promise((resolve) => setTimeout(resolve, 20)));
    const near = await (await sdkClient(owner.url)).create({ game: 'counter', tickRate: 60 });
    const far = await (await sdkClient(other.url)).join(near.key);
    const seen = [watch(near), watch(far)];
    const stops = [chatter(near), chatter(far)];
    let inputs = 0;
    const stopInputs = far.on('tick', () => ++inputs && far.input(1));

    await expectConnections([owner, other], [2, 0]);
    await playOn(far);
    stopInputs();
    const [fromNear, fromFar] = await Promise.all(stops.map((stop) => stop()));
    await expectHeard(seen[1], fromNear);
    await expectHeard(seen[0], fromFar);
    await playOn(far);
    expect(far.state.players[far.playerId]).toBe(inputs);
    expectUndisturbed(seen[1]);
  });

  test.each([
    ['old', 200, 0],
    ['new', 0, 200],
  ])('nothing is lost or repeated when the %s connection is the slower', async (_, oldRtt, newRtt) => {
    const { url: redis } = await startRedis();
    const [direct, common] = [await slowLink(0, { rtt: newRtt }), await slowLink(0, { rtt: oldRtt })];
    for (const link of [direct, common]) onTestFinished(() => link.close());
    const [owner, other] = [await node(redis, { nodeUrl: direct.url }), await node(redis)];
    direct.target = owner.port;
    common.target = other.port;
    const near = await (await sdkClient(owner.url)).create({ game: 'counter', tickRate: 60 });
    const far = await (await sdkClient(common.url)).join(near.key);
    const seen = watch(far);
    const stop = chatter(near);
    await expectConnections([owner, other], [2, 0]);
    await playOn(far);
    await expectHeard(seen, await stop());
    expectUndisturbed(seen);
  });

  test('it follows a handover, on a locked server too, and the game hears of no absence', async () => {
    const { url: redis } = await startRedis();
    const nodes = await Promise.all([0, 1, 2].map(() => node(redis, { masterKey: 'key' })));
    const { key } = await nodes[0].server.createRoom({ game: 'table' });
    const { token } = nodes[0].server.createSession();
    const rooms = [];
    for (const { url } of nodes.slice(1)) rooms.push(await (await sdkClient(url, { token })).join(key));
    await expectConnections(nodes, [2, 0, 0]);

    await nodes[0].server.close();
    const draws = await Promise.all(rooms.map((room) => room.ask({ draw: 1 })));
    await expectConnections(nodes.slice(1), (await metric(nodes[1], 'rooms')) ? [2, 0] : [0, 2]);
    expect([...draws.sort(), await rooms[0].ask({ draw: 1 })]).toEqual([1, 2, 3]);
    expect(rooms[0].state.calls.map(([name]) => name)).toEqual(['join', 'join']);
  });

  test("it stays where it is if that address can't be reached, and a plain client need not move", async () => {
    const { url: redis } = await startRedis();
    const dead = await cable(1);
    dead.unplug();
    const [owner, other] = [await node(redis, { nodeUrl: dead.url }), await node(redis)];
    const { key } = await owner.server.createRoom(ENDLESS);
    const seen = watch(await (await sdkClient(other.url)).join(key));
    const plain = await seat(other.url, { room: key });
    expect(plain.nodeUrl).toBe(`${dead.url}/`);
    await Promise.all([playOn(seen.room, 10), plain.next('tick')]);
    expectUndisturbed(seen);
    await expectConnections([owner, other], [0, 2]);
    expect((await seat(owner.url, { room: key })).nodeUrl).toBeUndefined();
  });

  test('it goes back to the common address when the direct connection breaks', async () => {
    const { url: redis } = await startRedis();
    const direct = await cable(1);
    const [owner, other] = [await node(redis, { nodeUrl: direct.url }), await node(redis)];
    direct.plugIn(owner.port);
    const room = await (await sdkClient(other.url)).join((await owner.server.createRoom(ENDLESS)).key);
    await expectConnections([owner, other], [1, 0]);
    direct.unplug();
    await nextEvent(room, 'status', (status) => status === 'connected');
    await playOn(room);
    await expectConnections([owner, other], [0, 1]);
  });

  test("a page may connect to every node, and its pass opens the room's node to its origin once", async () => {
    const { url: redis } = await startRedis();
    const [owner, other] = [await node(redis), await node(redis)];
    const policy = (await http(`${other.url}/`)).headers.get('content-security-policy');
    expect(policy.match(/connect-src [^;]*/)[0].split(' ')).toContain(`ws://127.0.0.1:${owner.port}`);

    const page = { extraHeaders: { origin: other.url } };
    const { nodePass: pass } = await seat(other.url, { room: (await owner.server.createRoom()).key }, page);
    await expect(plainClient(owner.url, page)).rejects.toThrow();
    await plainClient(owner.url, { ...page, query: { pass } });
    await expect(plainClient(owner.url, { ...page, query: { pass } })).rejects.toThrow();
  });

  test.skipIf(!findProgram('nginx'))(
    "the compose file's paths lead through nginx to the room's node",
    async () => {
      const { url: redis } = await startRedis();
      const nodes = await Promise.all(
        [1, 2].map((number) => node(redis, { nodeUrl: `/node/${number}`, trustProxy: 1 })),
      );
      const { url } = await startNginx(nodes.map(({ port }) => port));
      const { key } = await nodes[1].server.createRoom(ENDLESS);
      for (let count = 0; count < 4; count++) await (await sdkClient(url)).join(key);
      await expectConnections(nodes, [0, 4]);
    },
  );
});
