// Duels and doubles on a real server. series.test.ts has their rules.
import { expect, test } from 'vitest';
import { readReplay } from '../../client/sdk/index.js';
import { cable } from '../support/cable.js';
import { newSqlite } from '../support/database.js';
import { nextEvent, sdkClient, startServer } from '../support/server.js';
import { DIRECTIONS, snake } from './picture.js';

const start = (options = {}, prepare?) => startServer({ database: newSqlite().setting, ...options }, prepare);
const guest = (url, name, account = true) => sdkClient(url, { name, account });
const duel = (clients) => Promise.all(clients.map((client) => client.queue({ queue: 'duel' })));
const historyOf = async (client) => (await client.matches()).matches;

const goInCircles = (room) =>
  room.on('tick', ({ snakes, match }) => {
    const own = snakes.find(({ id }) => id === room.playerId);
    if (own && match.phase === 'playing')
      room.change(DIRECTIONS[(DIRECTIONS.indexOf(own.direction) + 1) % 4]);
  });

test.each(['leaves', 'stays away'])('one who %s loses a rated duel', async (how) => {
  const { url, port } = await start({ resumeSeconds: 1 });
  const line = await cable(port);
  const [ada, bo] = [await guest(url, 'Ada'), await guest(line.url, 'Bo')];
  const [adas, bos] = await duel([ada, bo]);
  const ended = nextEvent(adas, 'ended');
  if (how === 'leaves') await bos.leave();
  else line.unplug();
  const { reason, winner, sides } = await ended;
  expect([reason, sides[winner].players[0].name]).toEqual(['forfeit', 'Ada']);
  await expect.poll(() => historyOf(ada)).toMatchObject([{ place: 1, details: { reason: 'forfeit' } }]);
  expect((await ada.rating('snake')).value).toBeGreaterThan(1000);
});

test("a queue's bot plays at the level of the rating", { tags: 'long' }, async () => {
  const levels = [];
  const bot = (_view, _id, context) => void levels.push(context.level);
  const { url } = await start({}, (server) => server.register({ ...snake, name: 'spied', bot }));
  const [ada, bo] = [await guest(url, 'Ada'), await guest(url, 'Bo')];
  const search = (client, bots) => client.queue({ game: 'spied', queue: 'duel', bots });
  async function levelFor(client) {
    const room = await search(client, true);
    await nextEvent(room, 'tick', ({ snakes }) => snakes.some((each) => each.bot));
    await room.leave();
    return levels.at(-1);
  }
  expect(await levelFor(bo)).toBe('medium');
  const [, bos] = await Promise.all([search(ada), search(bo)]);
  await bos.leave();
  await expect.poll(async () => (await bo.rating('spied')).matches).toBe(1);
  expect(await levelFor(bo)).toBe('easy');
});

test('a duel is played out, has one replay, and its rematch waits for both', {
  tags: 'long',
  timeout: 90_000,
}, async () => {
  const { url } = await start();
  const [ada, bo] = [await guest(url, 'Ada'), await guest(url, 'Bo')];
  const [adas, bos] = await duel([ada, bo]);
  goInCircles(adas);
  const [{ winner, sides }] = await Promise.all([nextEvent(adas, 'ended'), nextEvent(bos, 'ended')]);
  expect(sides[winner]).toMatchObject({ wins: 2, players: [{ name: 'Ada' }] });
  await expect.poll(() => historyOf(bo)).toMatchObject([{ place: 2, replay: adas.info.replay }]);
  const replay = await readReplay(
    await (await fetch(`${url}/api/replays/${adas.info.replay}`)).arrayBuffer(),
  );
  const states = [...replay];
  expect(states[0].match).toMatchObject({ phase: 'countdown', round: 1 });
  expect(states.at(-1)).toEqual(adas.state);

  const [first, second] = [await bos.rematch(), await adas.rematch()];
  const { snakes } = await nextEvent(second, 'tick', ({ match }) => match.phase === 'countdown');
  expect(snakes.map(({ id }) => id).sort()).toEqual([first.playerId, second.playerId].sort());
});

test('two friends play doubles on one team, against bots', { tags: 'long' }, async () => {
  const { url } = await start();
  const party = await (await guest(url, 'Ada')).create();
  const friend = await (await guest(url, 'Bo')).join(party.key);
  const [room] = await Promise.all([
    party.queue({ queue: 'doubles', bots: true }),
    nextEvent(friend, 'matched'),
  ]);
  const { snakes } = await nextEvent(room, 'tick', (state) => state.snakes.length > 0);
  const ownTeam = snakes.find(({ id }) => id === room.playerId).team;
  expect(snakes.map(({ team, bot }) => `${team === ownTeam} ${!!bot}`).sort()).toEqual([
    ...Array(2).fill('false true'),
    ...Array(2).fill('true false'),
  ]);
});

test('another device takes the held seat, with its stars', { tags: 'long' }, async () => {
  const { url, port } = await start();
  const line = await cable(port);
  const ada = await guest(line.url, 'Ada');
  const bos = await (await guest(url, 'Bo')).create({ mode: 'rounds', tickRate: 20 });
  const adas = await ada.join(bos.key);
  const idler = await (await guest(url, 'Cy')).join(bos.key);
  for (const room of [adas, idler]) room.ready();
  await nextEvent(bos, 'tick', ({ match }) => match.players.filter(({ ready }) => ready).length === 2);
  await bos.start();
  await nextEvent(bos, 'tick', ({ match }) => match.phase === 'playing');
  await idler.leave();
  await nextEvent(bos, 'tick', ({ match }) => match.phase === 'over');
  line.unplug();
  await expect.poll(async () => (await bos.members()).some(({ away }) => away)).toBe(true);
  const again = await (await guest(url, 'Ada', ada.account.key)).join(bos.key);
  const { match } = await nextEvent(again, 'tick');
  expect(match.players).toMatchObject([{ name: 'Bo' }, { id: again.playerId, wins: 1 }]);
});
