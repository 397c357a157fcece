import { expect, onTestFinished, test, vi } from 'vitest';
import { connect } from '../../client/sdk/index.js';
import { cable } from '../support/cable.js';
import { countFrom, ENDLESS, expectHeard, playOn, spawn, watch } from '../support/match.js';
import { freePort } from '../support/process.js';
import { nextEvent, sdkClient, startServer } from '../support/server.js';
import { plainClient } from '../support/socket.js';

const status = (room, wanted) => nextEvent(room, 'status', (value) => value === wanted);

/** Two members; the link of `flaky` goes through a cable. */
async function pair(options = { game: 'relay' }, serverOptions = {}) {
  const node = await startServer(serverOptions);
  const line = await cable(node.port);
  const steady = await (await sdkClient(node.url, { name: 'Steady' })).create(options);
  const client = await sdkClient(line.url, { name: 'Flaky' });
  const flaky = await client.join(steady.key);
  await playOnce(flaky, steady);
  return { ...node, line, client, steady, flaky };
}

/** Until a message has gone each way. */
async function playOnce(...rooms) {
  for (const [from, to] of [rooms, rooms.toReversed()]) {
    await Promise.all([new Promise((resolve) => to.subscribe('sync', resolve)), from.publish('sync')]);
  }
}

test('the state that deltas build equals the state in json frames', async () => {
  const { url } = await startServer();
  const room = await (await sdkClient(url)).create({ tickRate: 60, bots: 4, width: 12, height: 12 });
  const json = await plainClient(url);
  const { setup } = await json.join({ room: room.key, spectate: true });
  const states = [];
  room.on('tick', (state) => state.tick > setup.tick && states.push(state));
  room.on('die', () => room.ready());
  room.ready();
  const { tick } = await nextEvent(room, 'tick', () => states.length >= 40);
  await json.first('tick', (state) => state.tick === tick);
  expect(states.slice(0, 30)).toEqual(
    json
      .all('tick')
      .filter((state) => state.tick >= states[0].tick)
      .slice(0, 30),
  );
});

test('connect names a server that is not there', async () => {
  const url = `http://127.0.0.1:${await freePort()}`;
  await expect(connect(url)).rejects.toMatchObject({
    code: 'disconnected',
    message: expect.stringContaining(url),
  });
});

test.each(['localhost:3000', '127.0.0.1', undefined])('connect refuses %s for a URL', async (url) => {
  await expect(connect(url)).rejects.toMatchObject({
    code: 'bad-request',
    message: expect.stringContaining('http://'),
  });
});

test('turns that were made while offline are not sent on reconnection', async () => {
  const { line, flaky } = await pair({ ...ENDLESS, tickRate: 30 });
  await spawn(flaky);
  const [{ direction }] = flaky.state.snakes;
  line.unplug();
  await status(flaky, 'reconnecting');
  flaky.change(direction === 'UP' || direction === 'DOWN' ? 'LEFT' : 'UP');
  line.plugIn();
  await status(flaky, 'connected');
  await flaky.publish('after');
  await playOn(flaky);
  expect(flaky.state.snakes[0].direction).toBe(direction);
});

test('a die that went into a dying link comes on resume, once', async () => {
  const { line, steady, flaky } = await pair({ tickRate: 60 });
  const deaths = [];
  flaky.on('die', (death) => deaths.push(death));
  line.loseAnswers();
  flaky.ready();
  const state = await nextEvent(steady, 'tick', ({ deaths }) => deaths.length > 0);
  for (let cuts = 0; cuts < 2; cuts++) {
    line.cut();
    await status(flaky, 'connected');
    await playOn(flaky);
  }
  expect(deaths).toEqual(state.deaths);
});

test('callbacks go both ways once and in order, though answers are lost and the link is cut', async () => {
  const { line, steady, flaky } = await pair();
  const seen = [watch(steady), watch(flaky)];
  const publishBoth = (first) =>
    countFrom(first, 5).flatMap((n) => [steady.publish('n', n), flaky.publish('n', n)]);
  line.loseAnswers();
  const sent = publishBoth(1);
  await expectHeard(seen[0], countFrom(1, 5));
  line.unplug();
  await status(flaky, 'reconnecting');
  sent.push(...publishBoth(6));
  line.plugIn();
  flaky.on('status', () => sent.push(...publishBoth(11)));
  await status(flaky, 'connected');
  await Promise.all(sent);
  for (const one of seen) await expectHeard(one, countFrom(1, 15));
});

test('a link that goes silent is noticed and replaced', { tags: 'long' }, async () => {
  const { line, steady, flaky } = await pair();
  const seen = watch(steady);
  line.goSilent();
  await flaky.publish('n', 1);
  await expectHeard(seen, [1]);
});

test("a burst of publishes is paced to the server's limit, and a leave waits for it", async () => {
  const { steady, flaky } = await pair({ game: 'relay' }, { maxEventsPerSecond: 100 });
  const seen = watch(steady);
  const sent = countFrom(1, 250).map((n) => flaky.publish('n', n));
  await Promise.all([...sent, flaky.leave(), nextEvent(steady, 'playerLeft')]);
  expect(seen.callbacks).toEqual(countFrom(1, 250));
  await expect(flaky.publish('n', 0)).rejects.toMatchObject({ code: 'not-in-room' });
});

test('what cannot be sent is refused with its code, and what follows still goes', async () => {
  const { steady, flaky } = await pair();
  const seen = watch(steady);
  const circular = {};
  circular.self = circular;
  await expect(flaky.publish('n', 'x'.repeat(2e6))).rejects.toMatchObject({ code: 'too-large' });
  for (const payload of [circular, new Uint8Array(2), Buffer.from('a')]) {
    await expect(flaky.publish('n', payload)).rejects.toMatchObject({ code: 'bad-request' });
  }
  flaky.sendStruct('{ nonsense');
  expect(await nextEvent(flaky, 'refused')).toMatchObject({ code: 'bad-request' });
  await flaky.publish('n', 1);
  await expectHeard(seen, [1]);
});

test('after a lost link it tells who came, moved and went, and what was missed', async () => {
  const { url, line, steady, flaky } = await pair({ game: 'relay' }, { backlogMessages: 2 });
  const story = [];
  for (const event of ['playerJoined', 'playerLeft'])
    flaky.on(event, ({ name, x }) => story.push([event, name, x]));
  flaky.on('missed', (count) => story.push(['missed', count]));
  flaky.subscribe('n', (n) => story.push(n));
  line.unplug();
  for (const n of [1, 2, 3]) await steady.publish('n', n);
  await (await sdkClient(url)).join(steady.key, { name: 'New', x: 7 });
  await steady.leave();
  line.plugIn();
  await expect
    .poll(() => story)
    .toEqual([['playerLeft', 'Steady', 0], ['playerJoined', 'New', 7], ['missed', 1], 2, 3]);
});

test('a seat that has expired ends the stay, and the client can join again', async () => {
  const { line, client, steady, flaky } = await pair({ game: 'relay' }, { resumeSeconds: 0 });
  line.unplug();
  const unsent = flaky.publish('n', 1);
  await nextEvent(steady, 'playerLeft');
  line.plugIn();
  expect(await nextEvent(flaky, 'removed')).toMatchObject({ code: 'bad-resume' });
  await expect(unsent).rejects.toMatchObject({ code: 'not-in-room' });
  expect((await client.join(steady.key)).playerId).not.toBe(flaky.playerId);
});

test('a reloaded page gets its seat and its backlog, and its publishes are not taken for repeats', async () => {
  const { url, server, line, steady, flaky } = await pair({ game: 'relay' }, { adminKey: 'admin' });
  const seen = watch(steady);
  await flaky.publish('n', 1);
  line.unplug();
  await status(flaky, 'reconnecting');
  const client = await sdkClient(url);
  await server.publish(steady.key, 'news', 'while away', { to: flaky.playerId });
  const again = await client.resume(flaky.resumeToken);
  expect(await new Promise((resolve) => again.subscribe('news', resolve))).toBe('while away');
  expect(again.playerId).toBe(flaky.playerId);
  await again.publish('n', 2);
  await expectHeard(seen, [1, 2]);
});

test('push may be called on every frame, and the last position arrives', async () => {
  const { steady, flaky } = await pair();
  const seen = watch(flaky);
  for (let x = 1; x <= 5000; x++) flaky.push(x, -x);
  await nextEvent(steady, 'playerMoved', ({ x }) => x === 5000);
  expect([...steady.players.values()]).toEqual([{ id: flaky.playerId, name: 'Flaky', x: 5000, y: -5000 }]);
  expect(seen.troubles).toEqual([]);
});

test("the client's subscriptions follow it to another room, and a room's do not", async () => {
  const { url, client, steady, flaky } = await pair();
  const heard = [];
  client.subscribe(100, (payload) => heard.push(['client', payload]));
  flaky.subscribe('100', (payload) => heard.push(['room', payload]));
  flaky.subscribe(100, () => heard.push('undone'))();
  await steady.publish('100', 'first');
  await expect(client.join('AAAA-AAAA')).rejects.toMatchObject({ code: 'no-such-room' });
  expect(await client.join(steady.key)).toBe(flaky);
  await playOnce(flaky, steady);

  const elsewhere = await (await sdkClient(url)).create({ game: 'relay' });
  const [next] = await Promise.all([client.join(elsewhere.key), nextEvent(steady, 'playerLeft')]);
  await flaky.leave();
  await elsewhere.publish(100, 'second');
  await playOnce(next, elsewhere);
  expect(heard).toEqual([
    ['room', 'first'],
    ['client', 'first'],
    ['client', 'second'],
  ]);
  expect([flaky.status, next.status]).toEqual(['closed', 'connected']);
});

test('a subscriber that throws or rejects is reported, and does not stop the others', async () => {
  const { steady, flaky } = await pair();
  const report = vi.spyOn(console, 'error').mockImplementation(() => {});
  onTestFinished(() => report.mockRestore());
  steady.subscribe('n', () => JSON.parse('{'));
  steady.subscribe('n', async () => JSON.parse('{'));
  const seen = watch(steady);
  await flaky.publish('n', 1);
  await expectHeard(seen, [1]);
  expect(report).toHaveBeenCalledTimes(2);
});

test('a room that was left while offline gives its seat up when the link is back', async () => {
  const { line, steady, flaky } = await pair({ game: 'relay' }, { resumeSeconds: 600 });
  line.unplug();
  await status(flaky, 'reconnecting');
  await flaky.leave();
  line.plugIn();
  expect((await nextEvent(steady, 'playerLeft')).id).toBe(flaky.playerId);
});
