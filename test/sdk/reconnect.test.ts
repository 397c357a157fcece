import { setTimeout as sleep } from 'node:timers/promises';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { cable } from '../support/cable.js';
import { expectHeard, watch } from '../support/match.js';
import { nextEvent, sdkClient, startServer } from '../support/server.js';

const RELAY = { game: 'relay' };
const status = (room, wanted) => nextEvent(room, 'status', (value) => value === wanted);

describe('with a session token that has expired', () => {
  async function expiredSeat(tokenOf) {
    const { port, url, server } = await startServer({ masterKey: 'the-master-key' });
    const line = await cable(port);
    const { token } = await server.createSession({ ttl: 60 });
    const client = await sdkClient(line.url, { token: tokenOf(token, server) });
    const room = await client.create(RELAY);
    vi.useFakeTimers({ toFake: ['Date'], now: Date.now() + 61_000, shouldAdvanceTime: true });
    onTestFinished(() => vi.useRealTimers());
    return { url, line, client, room, token };
  }

  const onlyOnce = (later) => (token) => vi.fn(later).mockReturnValueOnce(token);

  test.each([
    ['is fixed', (token) => token],
    ['comes from a function that now rejects', onlyOnce(() => Promise.reject(new Error('Signed out.')))],
    ['comes from a function that now hangs', onlyOnce(() => new Promise(() => {}))],
  ])('the seat comes back if the token %s', async (_, tokenOf) => {
    const { line, room } = await expiredSeat(tokenOf);
    line.cut();
    await status(room, 'reconnecting');
    expect(await nextEvent(room, 'status')).toBe('connected');
    await room.publish('n', 1);
  });

  test('another room needs a good token, which is fetched when it can be', async () => {
    let isSignedIn = true;
    const { line, client, room } = await expiredSeat((_, server) => () => {
      if (!isSignedIn) throw new Error('Signed out.');
      return server.createSession({ ttl: 60 });
    });
    isSignedIn = false;
    line.cut();
    await status(room, 'connected');
    await expect(client.create(RELAY)).rejects.toThrow('Signed out.');
    expect(room.status).toBe('connected');
    isSignedIn = true;
    expect((await client.create(RELAY)).id).not.toBe(room.id);
  });

  test('a reloaded page gets its seat, and nothing more', async () => {
    const { url, room, token } = await expiredSeat((token) => token);
    await expect(sdkClient(url, { token })).rejects.toMatchObject({ code: 'unauthorized' });
    const client = await sdkClient(url, { token, resuming: true });
    expect((await client.resume(room.resumeToken)).playerId).toBe(room.playerId);
    await expect(client.create(RELAY)).rejects.toMatchObject({ code: 'unauthorized' });
  });
});

test.each([
  ['throws', () => JSON.parse('{'), /JSON/],
  ['rejects with nothing', () => Promise.reject(), /token function failed/],
  ['gives a number', () => 7, /must give text/],
  ['gives null', async () => null, /token/],
])('connect rejects with the cause when the token function %s', async (_, token, cause) => {
  const { url } = await startServer({ masterKey: 'the-master-key' });
  await expect(sdkClient(url, { token })).rejects.toThrow(cause);
});

test('behind a proxy that never answers the upgrade it connects by polling, and resumes so too', {
  tags: 'long',
}, async () => {
  const { port, url } = await startServer();
  const line = await cable(port);
  line.stallUpgrades();
  const room = await (await sdkClient(line.url)).create(RELAY);
  const seen = watch(await (await sdkClient(url)).join(room.key));
  line.cut();
  await room.publish('n', 1);
  await expectHeard(seen, [1]);
});

test('after an outage in which connections hang, it is back as soon as one gets through', {
  tags: 'long',
}, async () => {
  const { port } = await startServer();
  const line = await cable(port);
  const room = await (await sdkClient(line.url)).create(RELAY);
  line.blackHole();
  await status(room, 'reconnecting');
  await sleep(200);
  // The connections that were made meanwhile stay dead.
  line.plugIn();
  expect(await nextEvent(room, 'status')).toBe('connected');
});

describe("React's strict mode joins, leaves when that join resolves, and meanwhile joins again", () => {
  test.each([
    ['join', (client, key) => client.join(key)],
    ['quickPlay', (client) => client.quickPlay()],
    ['create', (client) => client.create()],
    ['resume', (client, _, token) => client.resume(token)],
  ])('with %s, and the second Room is connected', async (_, enter) => {
    const { url } = await startServer();
    const host = await (await sdkClient(url)).create();
    const { resumeToken } = await (await sdkClient(url)).join(host.key);
    const client = await sdkClient(url);
    const left = enter(client, host.key, resumeToken).then((room) => room.leave().then(() => room));
    const second = await enter(client, host.key, resumeToken);
    expect([(await left).status, second.status]).toEqual(['closed', 'connected']);
    second.ready();
    await nextEvent(second, 'tick', ({ snakes }) => snakes.some(({ id }) => id === second.playerId));
  });
});

test('a leave that went into a dying link is made again', { tags: 'long' }, async () => {
  const { port, url } = await startServer({ resumeSeconds: 600 });
  const line = await cable(port);
  const host = await (await sdkClient(url)).create(RELAY);
  const room = await (await sdkClient(line.url)).join(host.key);
  line.goSilent();
  room.leave();
  await status(room, 'closed');
  line.cut();
  expect((await nextEvent(host, 'playerLeft')).id).toBe(room.playerId);
});

test('a `ready` that was said while the link was down is said again', async () => {
  const line = await cable((await startServer()).port);
  const room = await (await sdkClient(line.url)).create();
  line.unplug();
  await status(room, 'reconnecting');
  room.ready();
  line.plugIn();
  await expect.poll(() => room.state.snakes.map(({ id }) => id)).toEqual([room.playerId]);
});

test('a join whose answer is lost with the link leaves no seat behind', async () => {
  const { url, port } = await startServer();
  const host = await (await sdkClient(url)).create({ game: 'relay', maxPlayers: 2 });
  const line = await cable(port);
  const client = await sdkClient(line.url);
  line.loseAnswers();
  const joined = client.join(host.key);
  await nextEvent(host, 'playerJoined');
  line.cut();
  await expect(joined).rejects.toMatchObject({ code: 'disconnected' });
  const { playerId } = await client.join(host.key);
  await expect.poll(() => [...host.players.keys()]).toEqual([playerId]);
});
