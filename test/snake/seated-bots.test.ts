// The game's `bot`, which plays the seats of a queue and of `addBot`.
import { expect, test } from 'vitest';
import { testGame } from '../../server/simulation/test-kit.js';
import { nextEvent, sdkClient, startServer } from '../support/server.js';
import { snake } from './picture.js';

test.each([
  ['medium', { mode: 'arena', wrap: true }],
  ['hard', { mode: 'rounds' }],
  ['hard', { mode: 'battlesnake' }],
])('from a view, it turns as a built-in %s bot does, with %j', (level, given) => {
  const room = testGame(snake, { ...given, width: 11, height: 11, bots: 3, botLevel: level, tickRate: 1 });
  const context = { random: [1, 2, 3, 4], memory: {}, level, options: room.state.state.options };
  let turns = 0;
  for (let view = room.step(); view.tick < 300; ) {
    const choices = new Map(
      view.snakes.map(({ id, direction }) => [id, snake.bot(view, id, context) ?? direction]),
    );
    const before = view;
    view = room.step();
    if (before.match && before.match.phase !== 'playing') continue;
    for (const { id, direction } of view.snakes) {
      if (choices.has(id)) expect(direction).toBe(choices.get(id));
      if (direction !== before.snakes.find((each) => each.id === id)?.direction) turns++;
    }
  }
  expect(turns).toBeGreaterThan(50);
});

test('a seat plays at its level, and is ready for every round', () => {
  const room = testGame(snake, { mode: 'rounds', width: 11, height: 11, tickRate: 1, botLevel: 'easy' });
  room.join('idle');
  const [hard, plain] = [room.addBot({ level: 'hard' }), room.addBot()];
  while (room.view.match.round <= 12) room.step(10);
  const winsOf = (id) => room.view.match.players.find((player) => player.id === id).wins;
  expect(winsOf(hard)).toBeGreaterThan(3 * winsOf(plain));
});

test("a host's bot is marked, plays, comes back after a death, outlasts new options, and goes", async () => {
  const { url } = await startServer();
  const room = await (await sdkClient(url)).create({ width: 6, height: 6, food: 12, tickRate: 60 });
  await room.addBot({ level: 'easy' });
  const { snakes } = await nextEvent(room, 'tick', (state) => state.snakes[0]?.score > 1);
  expect(snakes).toMatchObject([{ bot: true }]);
  await room.configure({ botLevel: 'hard' });
  await nextEvent(room, 'tick', ({ deaths }) => deaths.length > 0);
  await nextEvent(room, 'tick', (state) => state.snakes.length > 0);
  await room.removeBot(snakes[0].id);
  await nextEvent(room, 'tick', (state) => state.snakes.length + state.benched.length === 1);
}, 30_000);
