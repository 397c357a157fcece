import { expect, test } from 'vitest';
import { parseReplay } from '../support/replay.js';
import { http, nextEvent, scratchFolder, sdkClient, startServer } from '../support/server.js';
import { plainClient } from '../support/socket.js';

async function fetchReplay(url, id) {
  const { body } = await http(new URL(`/api/replays/${id}`, url));
  return { text: body, ...parseReplay(Buffer.from(body)) };
}

test('two people play a round, and its replay is what a spectator saw, from either node', async () => {
  const dataDir = scratchFolder();
  const [{ url }, other] = await Promise.all([startServer({ dataDir }), startServer({ dataDir })]);
  const [ada, bo, spectator] = await Promise.all([
    sdkClient(url, { name: 'Ada' }),
    sdkClient(url, { name: 'Bo' }),
    plainClient(url),
  ]);
  const room = await ada.create({ mode: 'rounds', tickRate: 30, width: 20, height: 20, seed: 987_654_321 });
  const rival = await bo.join(room.key);
  await spectator.join({ room: room.key, spectate: true });
  const died = nextEvent(rival, 'die');
  room.ready();
  rival.ready();

  // Ada crosses the board, while Bo heads for the nearer wall.
  const { snakes } = await nextEvent(room, 'tick', ({ match }) => match.phase === 'countdown');
  const isOnTheLeft = snakes.find(({ id }) => id === room.playerId).points[0].x < 10;
  for (const player of [room, rival]) player.change(isOnTheLeft ? 'RIGHT' : 'LEFT');
  await expect(room.configure({ width: 30 })).rejects.toThrow('between rounds');
  const over = await nextEvent(room, 'tick', ({ match }) => match.phase === 'over');
  expect([over.match.winner, (await died).cause]).toEqual([room.playerId, 'wall']);

  const replay = await fetchReplay(url, room.info.replay);
  await spectator.first('tick', ({ tick }) => tick === over.tick);
  const seen = spectator
    .all('tick')
    .filter(({ tick, match }) => match.phase !== 'lobby' && tick <= over.tick);
  expect(Array.from({ length: replay.length }, (_, index) => replay.stateAt(index))).toEqual(seen);
  expect(replay).toMatchObject({
    cut: false,
    deaths: [{ name: 'Bo' }],
    header: { tickRate: 30, room: { mode: 'rounds' } },
  });
  for (const secret of [room.key, room.key.replace('-', ''), '987654321'])
    expect(replay.text).not.toContain(secret);
  expect((await fetchReplay(other.url, room.info.replay)).text).toBe(replay.text);
});

test('an arena is recorded only when asked, and can be fetched as it grows', async () => {
  const { url } = await startServer();
  const client = await sdkClient(url);
  const plain = await client.create({ tickRate: 60 });
  await nextEvent(plain, 'tick', ({ tick }) => tick > 2);
  expect(plain.info.replay).toBeNull();
  const room = await client.create({ tickRate: 60, bots: 2, record: true });
  const state = await nextEvent(room, 'tick', ({ tick }) => tick > 5);
  const replay = await fetchReplay(url, room.info.replay);
  expect([replay.cut, replay.stateAt(state.tick - 1)]).toEqual([true, state]);
});

test.each(['a'.repeat(22), 'short', '..%2F..%2Fpackage.json', '%00'])(
  'the id %s is not found',
  async (id) => {
    const { url } = await startServer();
    expect(await http(new URL(`/api/replays/${id}`, url))).toMatchObject({
      status: 404,
      body: { error: { code: 'not-found' } },
    });
  },
);
