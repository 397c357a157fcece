import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { cable } from '../support/cable.js';
import { playOn, watch } from '../support/match.js';
import { hasRedis, startRedis } from '../support/redis.js';
import { nextEvent, sdkClient, startServer } from '../support/server.js';
import { plainClient } from '../support/socket.js';

/** Shows whatever it was last sent: one part to all, and one to each player alone. */
const mirror = {
  name: 'mirror',
  setup: () => ({ version: 0, parts: '[{}, {}]' }),
  input(state, _, parts) {
    Object.assign(state, { version: state.version + 1, parts });
  },
  step() {},
  view: ({ parts, version }) => ({ ...JSON.parse(parts)[0], version }),
  viewFor: ({ parts }) => JSON.parse(parts)[1],
};

/** Few names and ids, so that one view resembles the next. They include those that `init setup` uses itself. */
const keys = fc.constantFrom(...'a b id 0 7 __proto__ tick room players peers clientId shadowed'.split(' '));
const objectOf = (values) => fc.array(fc.tuple(keys, values), { maxLength: 6 }).map(Object.fromEntries);
const { part } = fc.letrec((tie) => ({
  part: objectOf(tie('value')),
  value: fc.oneof(
    { maxDepth: 3 },
    fc.jsonValue({ maxDepth: 0, stringUnit: 'binary' }),
    tie('part'),
    fc.array(fc.record({ id: fc.nat(4), x: tie('value') }), { maxLength: 5 }),
  ),
}));
const steps = fc.record({
  parts: fc.tuple(part, part).map((parts) => JSON.stringify(parts)),
  next: fc.constantFrom('join', 'cut', 'reload', ...Array(9).fill('nothing')),
});

describe.skipIf(!hasRedis)("room.state is a plain client's JSON, in the order of its keys", () => {
  test.each([
    ['turn-based', { turnBased: true }, 1],
    ['clocked', { room: { tickRate: 60 } }, 2],
  ])('in a %s game, through joins, resumes and handovers', async (_, kind, seed) => {
    const { url: redis } = await startRedis();
    const startNode = () => startServer({ redis }, (server) => server.register({ ...mirror, ...kind }));
    let node = await startNode();
    const line = await cable(node.port);
    const textOf = (state) => JSON.stringify({ ...state, tick: 0 });
    const seen = [];
    const rooms = [];
    const follow = (room) => {
      const note = () => seen.push([room.state.version, textOf(room.state)]);
      for (const event of ['tick', 'status']) room.on(event, note);
      note();
      rooms.push(room);
      return room;
    };
    const author = follow(await (await sdkClient(line.url)).create({ game: 'mirror', maxPlayers: 50 }));
    const reconnect = async (how) => {
      const back = rooms.map((room) => nextEvent(room, 'status', (status) => status === 'connected'));
      await how();
      await Promise.all(back);
    };
    const joinPlainly = async () => {
      const plain = await plainClient(node.url);
      await plain.join({ room: author.key });
      return plain;
    };

    const truth = new Map();
    let plain = await joinPlainly();
    for (const [index, { parts, next }] of fc.sample(steps, { seed, numRuns: 60 }).entries()) {
      await author.ask(parts);
      expect(author.state.version).toBe(index + 1);
      truth.set(index + 1, textOf(await plain.first('tick', ({ version }) => version === index + 1)));
      if (index % 25 === 24) {
        const old = node;
        node = await startNode();
        line.plugIn(node.port);
        await reconnect(() => old.server.close());
        plain = await joinPlainly();
      } else if (next === 'cut') await reconnect(line.cut);
      else if (next === 'reload' && rooms.length > 1)
        follow(await (await sdkClient(line.url)).resume(rooms.pop().resumeToken));
      else if (next !== 'nothing') follow(await (await sdkClient(line.url)).join(author.key));
    }
    const compared = seen.filter(([version]) => version > 0);
    expect(compared.length).toBeGreaterThan(120);
    expect(compared).toEqual(compared.map(([version]) => [version, truth.get(version)]));
  });
});

/** Its own frames say by how much `total` has grown. */
const adder = {
  name: 'adder',
  room: { tickRate: 60 },
  setup: () => ({ total: 0 }),
  input: (_state, _id, value, { reply }) => reply(value),
  step(state) {
    state.total += 3;
  },
  customFrames: () => '3',
};
const decodeAdder = (state) => (frame) => {
  state = { tick: state.tick + 1, total: state.total + Number(frame) };
  return { ...state };
};
const isRight = ({ tick, total }) => total === tick * 3;

async function playAdder(codecs, game = adder) {
  const { port, url } = await startServer({}, (server) => server.register(game));
  const line = await cable(port);
  const room = await (await sdkClient(line.url, { codecs })).create({ game: 'adder' });
  const states = [];
  room.on('tick', (state) => states.push(state));
  return { url, line, room, states, seen: watch(room) };
}

describe("a game's own codec", () => {
  test('is used when it is plugged in', async () => {
    const marked = (base) => {
      const decode = decodeAdder(base);
      return (frame) => ({ ...decode(frame), decoded: true });
    };
    const { room, states } = await playAdder({ adder: marked });
    await playOn(room, 5);
    expect(states.filter((state) => !isRight(state) || !state.decoded)).toEqual([]);
  });

  test('gives way to whole states when it is unknown, with no lost link', async () => {
    const { room, states, seen } = await playAdder({});
    expect(await room.ask('at once')).toBe('at once');
    await playOn(room, 5);
    expect(states.every(isRight)).toBe(true);
    expect([seen.statuses, seen.troubles]).toEqual([[], []]);
  });

  test('is given up after three frames that it cannot read, and no callback is lost or repeated', async () => {
    let tries = 0;
    const broken = (base) => {
      const decode = decodeAdder(base);
      let left = 4;
      tries++;
      return (frame) => (left-- > 0 ? decode(frame) : JSON.parse('{'));
    };
    const { url, room, states, seen } = await playAdder({ adder: broken });
    const other = await (await sdkClient(url, { codecs: { adder: decodeAdder } })).join(room.key);
    const sent = [];
    while (states.length < 30) await other.publish('n', sent[sent.push(sent.length) - 1]);
    await expect.poll(() => seen.callbacks).toEqual(sent);
    expect([tries, states.every(isRight), seen.statuses]).toEqual([3, true, []]);
  });
});

test.each([1, Infinity])('patches of which %d are damaged on the way bring whole states', async (count) => {
  const { line, room, states } = await playAdder({}, { ...adder, customFrames: undefined });
  const damaged = line.damageFrames(count);
  await playOn(room, 30);
  expect(damaged()).toBeGreaterThan(0);
  expect(states.filter((state) => !isRight(state))).toEqual([]);
});
