import { describe, expect, test, vi } from 'vitest';
import { createServer, nextRandom, seedRandom, testGame } from '../../server/index.js';
import { live, turns } from './games.js';

const order = (name, ...args) => ({ do: name, with: args });
const movers = ({ state }) => state.moves.map(({ id }) => id);

describe('a bot', () => {
  test("gets a copy of its player's view, and no secret", () => {
    const seen = [];
    const match = testGame(
      {
        ...live,
        bot(view, _id, { level, options }) {
          seen.push(structuredClone({ view, level, options }));
          view.calls.length = 0;
          options.map = 'changed';
        },
      },
      { password: 'secret' },
    );
    const ids = [match.addBot({ level: 'hard' }), match.addBot({ level: 0.5 })];
    const views = ids.map((id) => match.viewFor(id));
    match.step();
    expect(seen).toEqual([
      { view: views[0], level: 'hard', options: { map: 'plain' } },
      { view: views[1], level: 0.5, options: { map: 'plain' } },
    ]);
    expect(views[1].hand).toBe('hand of bot-2');
    expect(match.state.calls).toHaveLength(4);
  });

  test("plays the same from one seed, through handovers, with chance that is not the game's", () => {
    const play = (seed, between = (_match) => {}) => {
      const match = testGame(live, { seed });
      match.addBot();
      match.addBot();
      for (let tick = 0; tick < 6; tick++) {
        match.step();
        between(match);
      }
      return match.state.moves;
    };
    const moves = play(1);
    expect(moves.map(({ count }) => count)).toEqual([1, 1, 2, 2, 3, 3]);
    expect(new Set(moves.map(({ drawn }) => drawn)).size).toBe(6);
    expect(moves[0].drawn).not.toBe(Math.floor(nextRandom(seedRandom(1)) * 1e6));
    expect(play(1, (match) => match.handOver())).toEqual(moves);
    expect(play(2)).not.toEqual(moves);
  });

  test.each([
    ['throws', () => JSON.parse('{'), 'JSON'],
    ['returns a promise', () => Promise.reject(new Error('Later.')), 'must be synchronous'],
    ['outgrows its memory', (memory) => Object.assign(memory, { all: 'é'.repeat(9000) }), 'may have 16384'],
  ])('that %s loses the move, and keeps its memory as it was', (_, mistake, message) => {
    const bot = (view, id, context) => {
      const input = turns.bot(view, id, context);
      return view.tick === 1 ? mistake(context.memory) : input;
    };
    const match = testGame({ ...live, bot });
    match.addBot();
    match.step(3);
    expect(match.state.moves.map(({ count }) => count)).toEqual([1, 2]);
    expect(match.botErrors.map(({ tick, error }) => [tick, error.message])).toEqual([
      [1, expect.stringContaining(message)],
    ]);
  });
});

describe('in a turn-based game, bots', () => {
  test('move one after another, each after a pause, and then wait', () => {
    const bot = vi.fn(turns.bot);
    const match = testGame({ ...turns, bot });
    match.join('ada');
    match.addBot();
    match.addBot();
    match.wait(10);
    match.input('ada', { count: 1 });
    match.wait(0.4);
    expect(movers(match)).toEqual(['ada']);
    match.wait(0.2);
    expect(movers(match)).toEqual(['ada', 'bot-1']);
    expect(match.step().toMove).toBe('ada');
    bot.mockClear();
    match.wait(3600);
    expect(bot).toHaveBeenCalledTimes(2);
  });

  test("are not put off by people who keep acting, and don't delay a wake", () => {
    const match = testGame({ ...turns, step: (_state, { woke, emit }) => woke && emit('woke') });
    match.addBot();
    match.join('ada');
    match.command(order('wake', 2));
    for (let count = 0; count < 4; count++) {
      match.ready('ada');
      match.wait(0.3);
    }
    expect(movers(match)).toEqual(['bot-1']);
    expect(match.wakeIn).toBeCloseTo(0.8);
    match.wait(0.81);
    expect(match.events).toHaveLength(1);
  });

  test('get five tries at a move that the schema refuses', () => {
    const match = testGame({ ...turns, bot: () => ({ count: 'many' }) });
    match.addBot();
    match.wait(3600);
    expect(match.state.moves).toEqual([]);
    expect(match.botErrors.map(({ error }) => error.code)).toEqual(Array(5).fill('bad-request'));
  });
});

describe('a game', () => {
  test('seats bots past its own lock, under the ids that it was given, and all join before any is ready', () => {
    const match = testGame(turns);
    const [, ...ids] = match.command([
      order('lock', true),
      order('addBot', { name: 'Robo', team: 1, level: 3 }),
      order('addBot'),
    ]);
    expect(ids).toEqual(['bot-1', 'bot-2']);
    expect(match.bots).toEqual(ids);
    expect(match.state.players).toMatchObject([
      { name: 'Robo', team: 1, level: 3, isBot: true },
      { name: 'Bot 2', team: undefined },
    ]);
    expect(match.state.calls.map(([name]) => name)).toEqual(['join', 'join', 'ready', 'ready']);
    expect(() => match.addBot()).toThrow('takes no new players');
  });

  test('gets no bot that has no seat or is not admitted, and removes no person', () => {
    const match = testGame(turns, { maxPlayers: 2 });
    match.join('ada');
    match.command([order('addBot', { level: 'unwanted' }), order('addBot'), order('addBot')]);
    expect(match.bots).toEqual(['bot-2']);
    expect(match.botErrors.map(({ error }) => error.message)).toEqual([
      'No such level.',
      'This room has no seat for a bot.',
    ]);
    match.command([order('removeBot', 'ada'), order('removeBot', 'bot-2')]);
    expect(match.state.players.map(({ id }) => id)).toEqual(['ada']);
    match.handOver();
    expect(match.addBot()).toBe('bot-4');
  });

  test('that swaps bots without end is stopped', () => {
    const match = testGame({
      ...turns,
      join: (_state, { id }, { removeBot }) => removeBot(id),
      leave: (_state, _id, { addBot }) => void addBot(),
    });
    match.addBot();
    expect(match.botErrors[0].error.message).toContain('without end');
  });

  test("that breaks in a bot's join fails the test, as it would close its room", () => {
    const match = testGame({ ...live, join: () => JSON.parse('{'), step: (_state, { addBot }) => addBot() });
    expect(() => match.step()).toThrow(SyntaxError);
  });

  test('has a stand-in until the player is back, or until it says so', () => {
    const match = testGame(live);
    match.join('ada');
    match.command(order('standIn', 'nobody', true));
    match.away('ada');
    match.step(2);
    match.back('ada');
    match.step(2);
    match.command(order('standIn', 'ada', true));
    match.step();
    match.command(order('standIn', 'ada', false));
    match.step();
    expect(match.state.moves.map(({ count }) => count)).toEqual([1, 2, 1]);
    expect([match.bots, match.botErrors]).toEqual([[], []]);
  });

  test('describes itself', () => {
    const match = testGame(turns);
    match.command(order('describe', { round: 2 }));
    expect(() => match.command(order('describe', 'é'.repeat(512)))).toThrow('up to 1024 bytes');
    match.handOver();
    expect(match.details).toEqual({ round: 2 });
    match.command(order('describe', null));
    expect(match.details).toBeUndefined();
  });

  test.each([
    [order('addBot', { level: 'x'.repeat(33) }), 'addBot: level: must be a number, or a text'],
    [order('addBot', { team: -1 }), 'addBot: team: must be a whole number'],
    [order('addBot', 'hard'), 'addBot: takes {name, team, level}'],
    [order('standIn', 1), "standIn takes a player's id"],
  ])('is told what is wrong with %j', (wrong, message) => {
    expect(() => testGame(turns).command(wrong)).toThrow(message);
  });
});

test("testGame makes a queue's room", () => {
  const match = testGame(turns, { match: { queue: 'duel' } });
  match.join('ada', 'Ada', { team: 1 });
  match.addBot({ team: 0 });
  expect(match.state.match).toEqual({ queue: 'duel', teams: [1, 1] });
  expect(match.state.players.map(({ team, isBot }) => [team, isBot])).toEqual([
    [1, false],
    [0, true],
  ]);
  expect(() => match.addBot()).toThrow('no seat');
  expect(() => testGame(turns, { match: { queue: 'solo' } })).toThrow('no queue "solo"');
  const plain = testGame({ ...turns, queues: undefined }, { match: { queue: 'any', teams: [2, 2] } });
  expect(plain.state.match).toEqual({ queue: 'any', teams: [2, 2] });
});

test.each([
  [{ bot: 'hard' }, 'bot must be a function'],
  [{ input: undefined }, 'a bot needs an input function'],
  [{ queues: [] }, 'queues must be an object'],
  [{ queues: { duel: { teams: 2 } } }, "queues.duel: teams: must list the teams' sizes"],
  [{ queues: { duel: { teams: [1, 0] } } }, 'teams.1: must be a whole number'],
  [{ queues: { duel: { teams: [1, 1], botAfter: 5 } } }, 'may have options, rated, botsAfter and botLevel'],
  [{ queues: { duel: { teams: [4], rated: true } } }, 'needs at least two teams'],
  [{ queues: { duel: { teams: [1, 1], botsAfter: 5 } }, bot: undefined }, 'botsAfter: needs the game'],
  [{ queues: { duel: { teams: [1, 1], options: { mop: 1 } } } }, 'options: "mop" is not an option'],
  [{ room: { maxPlayers: 1 } }, "2 players don't fit"],
])('a game with %j is refused at the start', async (changes, message) => {
  const server = createServer({ logLevel: 'silent' });
  expect(() => server.register({ ...turns, ...changes })).toThrow(message);
  await server.close();
});
