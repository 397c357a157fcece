// What snake keeps for an account: its best life, and its stars in a room.
import { describe, expect, test } from 'vitest';
import { testGame } from '../../server/simulation/test-kit.js';
import { newSqlite } from '../support/database.js';
import { nextEvent, sdkClient, startServer } from '../support/server.js';
import { circleUntil, inPhase, snake, stepUntil } from './picture.js';

/** A room in which a's snake has eaten 7, and a's account has a best of 5. */
function afterMeals(options = {}, quickPlay = true) {
  const room = testGame({ ...snake, setup: (setup) => snake.setup({ ...setup, quickPlay }) }, options);
  room.join('a', 'A', { account: { data: { best: 5 } } });
  room.ready('a');
  stepUntil(room, ({ snakes }) => snakes.some(({ id }) => id === 'a'));
  room.state.snakeById.get('a').score = 7;
  return room;
}

describe('the best life', () => {
  const ENDINGS = {
    'a death': (room) => stepUntil(room, ({ deaths }) => deaths.length > 0),
    'a leave': (room) => room.leave('a'),
    'a closing': (room) => room.close(),
    'a leave and a closing': (room) => [room.leave('a'), room.close()],
  };
  test.each(Object.keys(ENDINGS))('is counted once after %s', (name) => {
    const room = afterMeals();
    room.handOver();
    ENDINGS[name](room);
    expect(room.scores).toMatchObject([{ playerId: 'a', board: 'best', value: 7 }]);
    expect(room.saves).toMatchObject([{ playerId: 'a', max: { best: 7 } }]);
  });

  test('is told with each death', () => {
    const room = afterMeals();
    stepUntil(room, () => room.deaths.length === 1);
    room.ready('a');
    stepUntil(room, () => room.deaths.length === 2);
    expect(room.deaths.map(({ details }) => details)).toMatchObject([{ score: 7, best: 5 }, { best: 7 }]);
  });

  test.each([
    [{}, false],
    ...[{ food: 500 }, { wrap: true }, { width: 200 }, { height: 200 }, { startLength: 2 }].map((each) => [
      each,
      true,
    ]),
    ...[{ tickRate: 2 }, { bots: 16 }, { maxPlayers: 1 }, { mode: 'rounds' }].map((each) => [each, true]),
  ])('is not counted with %j, by quick play: %s', (options, quickPlay) => {
    const room = afterMeals(options, quickPlay);
    room.close();
    expect([room.scores, room.saves]).toEqual([[], []]);
  });

  /** Plays for food with snake's own bot, until the snake has this score. */
  async function eat(room, score) {
    const context = { random: [1, 2, 3, 4], memory: {}, level: 'medium', options: room.info };
    const stop = room.on('tick', (state) => {
      const turn = snake.bot(state, room.playerId, context);
      if (turn) room.change(turn);
      if (!state.snakes.some(({ id }) => id === room.playerId)) room.ready();
    });
    await nextEvent(room, 'tick', ({ snakes }) => snakes.some((each) => each.score >= score));
    stop();
  }

  test('reaches the board from a real quick play, as its player leaves and as the server stops', {
    tags: 'long',
    timeout: 60_000,
  }, async () => {
    const database = newSqlite().setting;
    const { url, server } = await startServer({ database });
    const client = await sdkClient(url, { account: true });
    const bestOf = async (asker) => [
      (await asker.leaderboard({ game: 'snake', board: 'best' })).own?.value,
      (await asker.savedData('snake')).best,
    ];
    const hosted = await client.create({ tickRate: 40 });
    await eat(hosted, 1);
    await hosted.leave();
    const first = await client.quickPlay({ options: { tickRate: 40 } });
    expect(await bestOf(client)).toEqual([undefined, undefined]);
    await eat(first, 1);
    await first.leave();
    await expect.poll(async () => Math.min(...(await bestOf(client)))).toBeGreaterThan(0);
    const [before] = await bestOf(client);

    await eat(await client.quickPlay({ options: { tickRate: 40 } }), before + 1);
    await server.close();
    const later = await sdkClient((await startServer({ database })).url, { account: client.account.key });
    const [best, saved] = await bestOf(later);
    expect(best).toBeGreaterThan(before);
    expect(saved).toBe(best);
  });
});

describe('one who comes back', () => {
  function afterWin() {
    const room = testGame(snake, { mode: 'rounds', teams: 2, food: 0 });
    for (const id of 'ab') {
      room.join(id, id, { account: {} });
      room.ready(id);
    }
    circleUntil(room, ['b'], inPhase('over'));
    room.leave('b');
    return room;
  }
  function comeBack(room, id = 'again') {
    room.join(id, 'B', { account: { id: 'account-b' } });
    return room.step().match.players.find((player) => player.id === id);
  }

  test.each([0, 50])('after %i ticks has its stars and its team, once', (ticks) => {
    const room = afterWin();
    room.step(ticks);
    room.handOver();
    expect(comeBack(room)).toMatchObject({ wins: 1, team: 1 });
    expect(comeBack(room, 'twin').wins).toBe(0);
  });

  test('has none after a new mode', () => {
    const room = afterWin();
    room.configure({ mode: 'battlesnake', teams: undefined });
    room.step();
    expect(comeBack(room).wins).toBe(0);
  });

  test('is forgotten after a hundred later leavers', () => {
    const room = afterWin();
    for (let count = 0; count < 100; count++) {
      room.join(`p${count}`, 'P', { account: {} });
      room.step();
      room.state.playerById.get(`p${count}`).wins = 1;
      room.leave(`p${count}`);
    }
    expect(comeBack(room).wins).toBe(0);
  });
});
