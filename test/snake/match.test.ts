import { describe, expect, test } from 'vitest';
import { testGame } from '../../server/simulation/test-kit.js';
import { Board } from '../../server/snake/board.js';
import { evenPlaces } from '../../server/snake/match/places.js';
import { circleUntil, DIRECTIONS, inPhase, roomWith, snake, stepUntil } from './picture.js';

const ROUNDS = { mode: 'rounds', food: 0 };
const idsIn = ({ snakes }) => snakes.map(({ id }) => id).sort();
const turnOf = (view, id, by) =>
  DIRECTIONS[(DIRECTIONS.indexOf(view.snakes.find((each) => each.id === id).direction) + by) % 4];

describe('rounds', () => {
  test('go from lobby to countdown, play, result and rematch', () => {
    const room = roomWith(['a'], ROUNDS);
    room.join('b');
    expect(room.step().match).toMatchObject({
      phase: 'lobby',
      round: 0,
      players: [{ ready: true }, { ready: false }],
    });
    expect(snake.replayEpisode(room.state)).toBeUndefined();

    room.ready('b');
    const countdown = room.step();
    expect(countdown.match).toMatchObject({ phase: 'countdown', round: 1, until: 32 });
    const episode = snake.replayEpisode(room.state);
    const go = stepUntil(room, inPhase('playing'));
    expect([go.tick, go.snakes]).toEqual([32, countdown.snakes]);

    const over = circleUntil(room, ['b'], ({ deaths }) => deaths.length > 0);
    expect(over.match).toMatchObject({
      phase: 'over',
      winner: 'b',
      until: null,
      players: [{ wins: 0 }, { wins: 1 }],
    });
    expect(snake.replayEpisode(room.state)).toBeUndefined();
    expect(room.events.filter(({ event }) => event.startsWith('round'))).toMatchObject([
      { tick: 32, event: 'roundStart' },
      { tick: over.tick, event: 'roundEnd', data: { round: 1, winner: 'b' } },
    ]);

    room.ready('a');
    room.ready('b');
    const rematch = stepUntil(room, inPhase('countdown'));
    expect(rematch).toMatchObject({
      tick: over.tick + 30,
      match: { round: 2, winner: null, players: [{ wins: 0 }, { wins: 1 }] },
    });
    expect(snake.replayEpisode(room.state)).toBeGreaterThan(episode);
  });

  test('two who never turn draw, since their places are even', () => {
    const { match, deaths } = stepUntil(roomWith(['a', 'b'], ROUNDS), inPhase('over'));
    expect([match.winner, deaths.length]).toEqual([null, 2]);
  });

  test('any direction may be chosen in the countdown, and shows at once', () => {
    const room = roomWith(['a', 'b'], ROUNDS);
    const back = turnOf(room.step(), 'a', 2);
    room.input('a', back);
    expect(turnOf(room.step(), 'a', 0)).toBe(back);
    stepUntil(room, inPhase('playing'));
    expect(turnOf(room.step(3), 'a', 0)).toBe(back);
  });

  test('neither idlers nor people who come and go hold a round up', () => {
    const room = roomWith(['a', 'b'], ROUNDS);
    room.join('idle');
    const view = stepUntil(room, ({ tick, match }) => {
      room.leave(`guest${tick - 1}`);
      room.join(`guest${tick}`);
      return match.phase === 'countdown';
    });
    expect([view.tick, idsIn(view)]).toEqual([101, ['a', 'b']]);
  });

  test('a late joiner watches until the next round', () => {
    const room = roomWith(['a', 'b'], ROUNDS);
    room.step();
    room.join('late');
    room.ready('late');
    expect(idsIn(stepUntil(room, inPhase('playing')))).toEqual(['a', 'b']);
    stepUntil(room, inPhase('over'));
    room.ready('a');
    expect(idsIn(stepUntil(room, inPhase('countdown')))).toEqual(['a', 'late']);
  });

  test('a lone person plays until they die', () => {
    const room = roomWith(['a'], ROUNDS);
    stepUntil(room, inPhase('playing'));
    expect(room.step(5).match.phase).toBe('playing');
    expect(stepUntil(room, inPhase('over'))).toMatchObject({
      deaths: [{ id: 'a' }],
      match: { winner: null },
    });
  });

  test('leaving calls a countdown off, and forfeits a round', () => {
    const room = roomWith(['a', 'b'], ROUNDS);
    room.step();
    room.leave('b');
    expect(room.step().match).toMatchObject({
      phase: 'lobby',
      round: 0,
      players: [{ ready: true, wins: 0 }],
    });
    room.join('c');
    room.ready('c');
    stepUntil(room, inPhase('playing'));
    room.leave('c');
    expect(room.step().match).toMatchObject({ phase: 'over', winner: 'a' });
  });

  test.each([false, true])('a stalemate ends as the board closes in (wrap: %s)', (wrap) => {
    const room = roomWith(['a', 'b'], { ...ROUNDS, wrap, width: 15, height: 15 });
    stepUntil(room, inPhase('playing'));
    const { match, deaths } = circleUntil(room, ['a', 'b'], inPhase('over'));
    expect(match.inset).toBeGreaterThan(0);
    expect(deaths[0].cause).toBe('wall');
  });

  test('food stays inside a board that closes in', () => {
    const room = testGame(snake, { mode: 'rounds', bots: 1, width: 12, height: 12, food: 0 });
    stepUntil(room, ({ match }) => match.inset === 1);
    room.state.state.options.food = 500;
    const { food, match } = stepUntil(room, (view) => view.match.inset === 2 || view.match.phase === 'over');
    expect(food.length).toBeGreaterThan(30);
    expect(food.filter(({ x, y }) => Math.min(x, y, 11 - x, 11 - y) < match.inset)).toEqual([]);
  });

  test('bots alone start and rematch by themselves, and give an idle person some time', () => {
    const options = { mode: 'rounds', bots: 2, botLevel: 'easy', width: 9, height: 9 };
    const room = testGame(snake, options);
    expect(room.step().match.phase).toBe('countdown');
    stepUntil(room, ({ match }) => match.round === 3);
    const withIdler = testGame(snake, options);
    withIdler.join('idle');
    const view = stepUntil(withIdler, inPhase('countdown'));
    expect([view.tick, idsIn(view)]).toEqual([200, ['bot:1', 'bot:2']]);
  });

  test('options change between rounds only, and the score stays', () => {
    const room = roomWith(['a', 'b'], ROUNDS);
    const configure = () =>
      snake.configure(room.state, { options: snake.options.parse({ ...ROUNDS, width: 9 }), tickRate: 10 });
    stepUntil(room, inPhase('playing'));
    expect(configure).toThrow('between rounds');
    circleUntil(room, ['a'], inPhase('over'));
    configure();
    expect(room.step()).toMatchObject({
      width: 9,
      snakes: [],
      match: { phase: 'lobby', round: 1, players: [{ wins: 1 }, { wins: 0 }] },
    });
  });

  test('those who do not fit on the board stay ready for the next round', () => {
    const { snakes, match } = roomWith([...'abcdefghijklmnopqrst'], {
      ...ROUNDS,
      width: 5,
      height: 5,
    }).step();
    expect([snakes.length, match.players.filter(({ ready }) => ready).length]).toEqual([12, 8]);
  });

  test.each([
    [5, 5],
    [5, 64],
    [64, 5],
    [11, 11],
    [48, 32],
  ])('on %i x %i each starter has a cell, and one ahead', (width, height) => {
    const board = new Board({ width, height, wrap: false });
    for (let count = 1; count * 2 <= width * height; count++) {
      const places = evenPlaces(board, count).filter(({ cell, direction }) =>
        board.isOpen(board.beside(cell, direction)),
      );
      expect(new Set(places.map(({ cell }) => cell)).size).toBe(count);
    }
  });
});

describe('battlesnake', () => {
  test('starts on the standard places, with food near each snake and in the centre', () => {
    for (let seed = 0; seed < 20; seed++) {
      const { snakes, food } = roomWith([...'abcd'], { mode: 'battlesnake', seed }).step();
      const heads = snakes.map(({ points: [{ x, y }] }) => `${x},${y}`).sort();
      expect(['1,1 1,9 9,1 9,9', '1,5 5,1 5,9 9,5']).toContain(heads.join(' '));
      expect(food).toHaveLength(5);
      expect(food).toContainEqual({ x: 5, y: 5 });
      for (const { points, health } of snakes) {
        const diagonal = food.filter(
          ({ x, y }) => Math.abs(x - points[0].x) === 1 && Math.abs(y - points[0].y) === 1,
        );
        expect([points.length, health, diagonal.length]).toEqual([3, 100, 1]);
      }
    }
  });

  test('a snake that never eats starves on turn 100', () => {
    const room = roomWith(['a'], { mode: 'battlesnake', food: 0 });
    const { tick } = stepUntil(room, inPhase('playing'));
    expect(circleUntil(room, ['a'], inPhase('over'))).toMatchObject({
      tick: tick + 100,
      food: [],
      deaths: [{ cause: 'starved' }],
      match: { inset: 0 },
    });
  });

  test('food appears on about 15 turns in 100', () => {
    let added = 0;
    for (let seed = 0; seed < 20; seed++) {
      const room = roomWith(['a'], { mode: 'battlesnake', width: 60, height: 60, seed, tickRate: 1 });
      const { food } = stepUntil(room, inPhase('playing'));
      const view = room.step(25);
      added += view.food.length + view.snakes[0].score - food.length;
    }
    expect(added / 500).toBeCloseTo(0.15, 1);
  });
});

describe('the wait for a round', () => {
  const WITH_BOTS = { ...ROUNDS, bots: 2, tickRate: 1 };

  test('bots play without someone who does nothing, and wait while someone asks', () => {
    const [idle, busy] = [0, 1].map(() => testGame(snake, WITH_BOTS));
    for (const room of [idle, busy]) room.join('a');
    expect(stepUntil(idle, inPhase('countdown')).tick).toBe(20);
    for (let asked = 0; asked < 15; asked++) {
      busy.input('a', { wait: true });
      expect(busy.step(4).match).toMatchObject({ phase: 'lobby', until: null });
    }
    expect(stepUntil(busy, inPhase('countdown')).tick).toBe(56 + 5 + 20);
  });

  test('no one can hold up a person who is ready', () => {
    const room = roomWith(['a'], WITH_BOTS);
    room.join('b');
    const { tick } = stepUntil(room, (view) => {
      room.input('b', { wait: true });
      return view.match.phase === 'countdown';
    });
    expect(tick).toBe(11);
  });

  test('ready can be taken back, the last word counts, and the bots do not pounce', () => {
    const room = testGame(snake, WITH_BOTS);
    for (const id of ['a', 'b']) room.join(id);
    room.step(18);
    const isReady = () => room.step().match.players.find(({ id }) => id === 'a').ready;
    room.ready('a');
    room.input('a', { ready: false });
    expect(isReady()).toBe(false);
    room.input('a', { ready: false });
    room.ready('a');
    expect(isReady()).toBe(true);
    room.step(7);
    room.input('a', { ready: false });
    expect(isReady()).toBe(false);
    expect(room.step(20).match.phase).toBe('lobby');
    expect(() => room.input('a', { ready: true })).toThrow('A direction is');
  });
});
