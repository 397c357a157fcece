import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, onTestFinished, test } from 'vitest';
import { root } from '../../scripts/project.js';
import { slowLink } from '../../scripts/slow-link.js';
import { pages } from '../docs/pages.js';
import { onEveryBackend } from '../support/backends.js';
import { ENDLESS, playOn, spawn } from '../support/match.js';
import { hasRedis, startRedis } from '../support/redis.js';
import { nextEvent, scratchFolder, sdkClient, startServer } from '../support/server.js';

async function clientBehind(port, rtt) {
  const link = await slowLink(port, { rtt });
  onTestFinished(() => link.close());
  return { link, client: await sdkClient(link.url) };
}

const headOf = ({ snakes }) => snakes[0].points[0];

/** Turns across, and says by how many cells the turn missed the one that `ahead` showed. */
async function turnOnce(room) {
  const seen = room.ahead;
  const turn = seen.snakes[0].direction === 'UP' || seen.snakes[0].direction === 'DOWN' ? 'LEFT' : 'UP';
  room.change(turn);
  const { tick, snakes } = await nextEvent(room, 'tick', ({ snakes }) => snakes[0].direction === turn);
  return tick === seen.tick + 1
    ? { meant: headOf(seen), made: snakes[0].points[1] }
    : { late: tick - seen.tick - 1 };
}

/** A busy machine makes some inputs late. None may ever be early, or on another cell. */
async function expectTurnsToLand(room) {
  await expect.poll(() => room.clock.rtt, { timeout: 10_000 }).toBeGreaterThan(0);
  const turns = [];
  while (turns.filter(({ made }) => made).length < 3 && turns.length < 8) turns.push(await turnOnce(room));
  expect(turns.filter(({ made }) => made)).toHaveLength(3);
  expect(turns.filter(({ late }) => late < 0)).toEqual([]);
  expect(turns.map(({ made }) => made)).toEqual(turns.map(({ meant }) => meant));
}

onEveryBackend('looking ahead at 200 ms', (start) => {
  test('turns land on the cell that was seen', async () => {
    const { here, ports } = await start();
    const { key } = await (await sdkClient(here)).create(ENDLESS, { spectate: true });
    const room = await (await clientBehind(ports[1], 200)).client.join(key);
    room.predict();
    await spawn(room);
    await expectTurnsToLand(room);
    expect(room.clock.rtt).toBeGreaterThan(195);
  });
});

test.skipIf(!hasRedis)('looking ahead goes on after a move to another node', async () => {
  const { url: redis } = await startRedis();
  const [owner, other] = [await startServer({ redis }), await startServer({ redis })];
  const { link, client } = await clientBehind(owner.port, 100);
  const room = await client.create(ENDLESS);
  room.predict();
  await spawn(room);
  link.target = other.port;
  await Promise.all([nextEvent(room, 'status', (status) => status === 'connected'), owner.server.close()]);
  await playOn(room);
  await expectTurnsToLand(room);
});

test('the clock follows a new tick rate', async () => {
  const { client } = await clientBehind((await startServer()).port, 200);
  const room = await client.create({ ...ENDLESS, tickRate: 5 });
  room.predict();
  await room.configure({ tickRate: 30 });
  await spawn(room);
  await expectTurnsToLand(room);
});

test('an input that comes late is put back into the guess', async () => {
  const { client } = await clientBehind((await startServer()).port, 200);
  const room = await client.create({ ...ENDLESS, tickRate: 1 });
  room.predict();
  await spawn(room);
  const turn = ['UP', 'DOWN'].includes(room.state.snakes[0].direction) ? 'LEFT' : 'UP';
  const missed = room.state.tick;
  room.change(turn, missed);
  const isGuessed = () => room.moment({ ahead: true }).to.snakes[0].direction === turn;
  await expect.poll(isGuessed, { interval: 10, timeout: 5000 }).toBe(true);
  expect(room.state.snakes[0].direction).not.toBe(turn);
});

describe.each([
  ['a relay room', { name: 'unused', setup: () => ({}), step() {} }, 'relay', {}],
  [
    'a turn-based room',
    {
      name: 'tally',
      turnBased: true,
      setup: () => ({ sum: 0 }),
      input: (state, _id, sum) => Object.assign(state, { sum }),
    },
    'tally',
    { sum: 2 },
  ],
])('in %s', (_name, game, name, expected) => {
  test('the clock is kept, and smooth() and ahead are the state', async () => {
    const { port } = await startServer({}, (server) => server.register(game));
    const room = await (await clientBehind(port, 60)).client.create({ game: name });
    const refusals = [];
    room.on('refused', (refusal) => refusals.push(refusal));
    room.predict(() => expect.unreachable());
    if (game.turnBased) room.input(2);
    await expect.poll(() => room.clock.rtt).toBeGreaterThan(55);
    await expect.poll(() => room.state).toMatchObject(expected);
    expect([room.smooth(), room.ahead, room.moment().to]).toEqual(Array(3).fill(room.state));
    expect(refusals).toEqual([]);
  });
});

/** The game in the manual's recipe. */
async function loadGallery() {
  const { code } = pages.flatMap(({ blocks }) => blocks).find(({ code }) => code.includes('const gallery'));
  const file = join(scratchFolder(), 'gallery.ts');
  writeFileSync(file, code.replace('snakepit/server', join(root, 'server/index.ts')));
  return (await import(file)).gallery;
}

test('at 150 ms, 95% of the shots at a target as smooth() drew it hit, and without seenTick most miss', async () => {
  const gallery = await loadGallery();
  const blind = {
    ...gallery,
    name: 'blind',
    input: (state, id, aim, context) => gallery.input(state, id, aim, { seenTick: context.tick }),
  };
  const { port } = await startServer({}, (server) => [gallery, blind].map((game) => server.register(game)));
  async function hitsOf100(game) {
    const room = await (await clientBehind(port, 150)).client.create({ game, tickRate: 20 });
    await playOn(room, 10);
    for (let shot = 0; shot < 100; shot++) {
      room.input(room.smooth().targets[0].x);
      await new Promise((nextFrame) => setTimeout(nextFrame, 30));
    }
    await room.ask(-9);
    return room.state.hits;
  }
  const [seeing, unseeing] = await Promise.all(['gallery', 'blind'].map(hitsOf100));
  expect(seeing).toBeGreaterThanOrEqual(95);
  expect(unseeing).toBeLessThan(50);
}, 30_000);
