import { describe, expect, test } from 'vitest';
import { steadyPort } from '../../scripts/redis-setups.js';
import { decodePatches } from '../../shared/patch/decoder.js';
import { cable } from '../support/cable.js';
import { hasRedis, startRedis } from '../support/redis.js';
import { nextEvent, sdkClient, startServer } from '../support/server.js';
import { plainClient } from '../support/socket.js';

const MB = 1_000_000;

/** An input or a command draws a new map of that size. With `churn`, so does every step. */
function mapGame(name, more = {}) {
  const draw = (state, size) => {
    Object.assign(state, { size, drawn: state.drawn + 1 });
  };
  return {
    name,
    setup: () => ({ size: 0, drawn: -1, churn: 0 }),
    view: ({ size, drawn }) => ({ map: String.fromCharCode(97 + (drawn % 26)).repeat(size) }),
    input: (state, _id, size) => draw(state, size),
    command: (state, { size, churn = 0 }) => draw(Object.assign(state, { churn }), size),
    step: (state) => void (state.churn && draw(state, state.churn)),
    ...more,
  };
}
const register = (server) => {
  server.register(mapGame('live'));
  server.register(mapGame('turns', { turnBased: true }));
};

async function start(config = {}, options = {}) {
  const node = await startServer(config, register);
  const { key } = await node.server.createRoom({ game: 'live', maxPlayers: 32, ...options });
  const draw = (size, churn) => node.server.command(key, { size, churn });
  const join = async (url = node.url) => (await sdkClient(url)).join(key);
  return { ...node, key, draw, join };
}
const times = (count, make) => Promise.all(Array.from({ length: count }, () => make()));

/** Resolves once the room has the map and has ticked on, or to the reason why it never will. */
const outcomeOf = (room, size) =>
  Promise.race([
    nextEvent(room, 'tick', ({ map }) => map.length === size)
      .then(() => nextEvent(room, 'tick'))
      .then(() => 'has it'),
    nextEvent(room, 'removed'),
  ]);

test.each([
  [24, 40_000, {}],
  [2, MB, {}],
  [4, 200_000, { maxStateRate: 50_000 }],
])('%i players at 60 Hz all stay for one new map of %i bytes, with %j', async (count, size, config) => {
  const { draw, join } = await start(config, { tickRate: 60 });
  const outcomes = (await times(count, join)).map((room) => outcomeOf(room, size));
  await draw(size);
  expect(await Promise.all(outcomes)).toEqual(new Array(count).fill('has it'));
});

test('a member with whole states stays for one large tick', async () => {
  const { url, key, draw } = await start();
  const client = await plainClient(url);
  await client.join({ room: key });
  await draw(MB);
  await client.first('tick', ({ map }) => map.length === MB);
  await draw(1);
  await client.first('tick', ({ map }) => map.length === 1);
  expect(client.all('removed')).toEqual([]);
});

test('large changes that go on remove the members, and name the limit', async () => {
  const { draw, join } = await start({ maxStateBytes: 2000 }, { tickRate: 60 });
  const removed = nextEvent(await join(), 'removed');
  await draw(0, 3000);
  expect(await removed).toMatchObject({
    code: 'too-large',
    message: expect.stringContaining('--max-state-bytes'),
  });
});

test('a room that goes on past its rate loses its latest members', async () => {
  const { draw, join } = await start({ maxStateRate: 150_000 }, { tickRate: 20 });
  const rooms = [await join(), await join(), await join()];
  const removed = nextEvent(rooms[2], 'removed');
  await draw(0, 7000);
  expect((await removed).message).toContain('--max-state-rate');
  await nextEvent(rooms[0], 'tick');
  expect(rooms.map(({ status }) => status)).toEqual(['connected', 'closed', 'closed']);
});

test('a turn-based room is not held to a tick rate, and plays on after a large tick', async () => {
  const config = { maxStateRate: 200_000, maxDeliveriesPerSecond: 100 };
  const { url, key, join } = await start(config, { game: 'turns' });
  const [ada] = await times(2, join);
  await ada.ask(30_000);
  await (await plainClient(url)).join({ room: key });
  await ada.ask(250_000);
  await ada.ask(1);
  expect([ada.state.map.length, ada.players.size]).toEqual([1, 2]);
});

test('a state past the peak is refused by name: as a change, to a newcomer, and on a resume', async () => {
  const { port, draw, join } = await start({ maxStateBytes: 2000, maxPeakStateBytes: 10_000 });
  const line = await cable(port);
  const [here, away] = [await join(), await join(line.url)];
  const removals = [here, away].map((room) => nextEvent(room, 'removed'));
  line.unplug();
  await nextEvent(away, 'status');
  await draw(20_000);
  await removals[0];
  line.plugIn();
  const refusal = { code: 'too-large', message: expect.stringContaining('--max-peak-state-bytes') };
  expect(await Promise.all(removals)).toMatchObject([refusal, refusal]);
  await expect(join()).rejects.toMatchObject(refusal);
});

test.each(['websocket', 'polling', 'ws'])(
  'a state far past the limit on queued output arrives over %s, with the ticks behind it',
  { tags: 'long' },
  async (transport) => {
    const { port, key, draw, join } = await start({ maxQueuedBytes: 100_000 }, { tickRate: 60 });
    const clock = await join();
    const line = await cable(port);
    const client = await plainClient(line.url, { transports: [transport] });
    await client.join({ room: key, frames: 'patch' });
    line.clog();
    const drawn = outcomeOf(clock, 12 * MB);
    await draw(12 * MB);
    await drawn;
    line.unclog();
    const gone = client.first('disconnect');
    const arrived = client.first('tick', ({ length }) => length > 12 * MB).then(() => client.next('tick'));
    expect(await Promise.race([gone, arrived.then(() => 'has it')])).toBe('has it');
  },
);

test('the SDK waits for a state that takes longer than a dead link may be silent', {
  tags: 'long',
}, async () => {
  const { port, draw, join } = await start();
  await draw(MB);
  const line = await cable(port);
  line.filterAnswers((data) => {
    if (data.includes('init setup')) {
      line.clog();
      setTimeout(line.unclog, 8000);
    }
  });
  expect((await join(line.url)).state.map).toHaveLength(MB);
});

test('a link that can never carry the state ends in an error that says so', async () => {
  const { port, draw, join } = await start();
  const line = await cable(port);
  const room = await join(line.url);
  // As a proxy with a limit on a message's size would.
  line.filterAnswers((data) => {
    if (data.includes('aaaaaaaa')) setImmediate(line.cut);
    return data.includes('aaaaaaaa') ? data.subarray(0, data.indexOf('aaaaaaaa')) : data;
  });
  await draw(MB);
  expect(await nextEvent(room, 'removed')).toMatchObject({
    code: 'too-large',
    message: expect.stringContaining('too large for this link'),
  });
});

describe.skipIf(!hasRedis)('through another node', () => {
  async function twoNodes(config) {
    const redis = await startRedis();
    const owner = await start({ redis: redis.url, ...config });
    const { url } = await startServer({ redis: redis.url }, register);
    const clients = await times(16, () => plainClient(url));
    // All are let in at once. Joins that a busy machine spreads out would never outrun the pace.
    const atDoor = [];
    owner.server.on(
      'join',
      () =>
        new Promise((enter) => {
          if (atDoor.push(enter) === clients.length) for (const letIn of atDoor) letIn(undefined);
        }),
    );
    const joinAll = async () => {
      const answers = await Promise.all(
        clients.map((client) => client.ask('join game', { room: owner.key, frames: 'patch' })),
      );
      expect(answers.flatMap(({ error }) => error ?? [])).toEqual([]);
    };
    return { ...owner, redis, clients, joinAll };
  }

  // The pace goes by the clock, so a reader that is starved falls behind it. Redis has room for all these states.
  test('members who come at once get their large states a few at a time, and then their ticks', async () => {
    const { redis, draw, clients, joinAll } = await twoNodes({});
    const sizes = [];
    await redis.client.ping();
    await redis.client.on('pmessage', (_all, _to, { length }) => sizes.push(length)).psubscribe('*:room:*');
    await draw(MB);
    await joinAll();
    for (const client of clients) {
      await Promise.race([client.first('tick'), client.first('disconnect')]);
      const [first] = client.heard;
      expect([first.event, first.value.map?.length]).toEqual(['init setup', MB]);
      const { tick } = first.value;
      expect(decodePatches({ tick, map: '' })(client.all('tick')[0]).tick).toBe(tick + 1);
    }
    await expect.poll(() => sizes.reduce((sum, size) => sum + size, 0)).toBeGreaterThan(16 * MB);
    expect(Math.max(...sizes)).toBeLessThan(6 * MB);
  });

  test('one for whom too much piles up meanwhile is told so, and loses its seat', {
    tags: 'long',
  }, async () => {
    const { server, key, draw, clients, joinAll } = await twoNodes({ maxQueuedBytes: 20_000 });
    await draw(2 * MB);
    const left = new Promise((resolve) => server.on('leave', resolve));
    server.on('joined', () => server.publish(key, 'news', 'x'.repeat(15_000)));
    await joinAll();
    expect(await Promise.race(clients.map((client) => client.first('removed')))).toMatchObject({
      code: 'too-large',
      message: expect.stringContaining('between two nodes'),
    });
    expect((await left).room.key).toBe(key);
  });

  test("a state that comes too slowly from the room's own node stays on the common address", async () => {
    const { url: redis } = await startRedis();
    const port = await steadyPort();
    const direct = await cable(port);
    let moves = 0;
    direct.filterAnswers((data) => {
      if (!data.includes('init setup')) return data;
      moves++;
      direct.clog();
    });
    const { draw, join } = await start({ redis, port, nodeUrl: direct.url });
    await draw(MB);
    const room = await join((await startServer({ redis }, register)).url);
    await nextEvent(room, 'status', (status) => status === 'connected');
    const { tick } = room.state;
    await nextEvent(room, 'tick', (state) => state.tick > tick + 5);
    expect(moves).toBe(1);
  });
});
