import { expect, test } from 'vitest';
import { testGame } from '../../server/simulation/test-kit.js';
import { applyFrame } from '../../shared/snake/frames.js';
import { circleUntil, inPhase, snake, stepUntil } from './picture.js';

function matchOf(queue, sides) {
  const room = testGame(snake, { match: { queue }, food: 0 });
  for (const [team, ids] of sides.entries())
    for (const id of ids) room.join(id, id.toUpperCase(), { team, account: {} });
  return room;
}

function playRound(room, circlers) {
  stepUntil(room, inPhase('playing'));
  return circleUntil(room, circlers, inPhase('over'));
}

const outcomeOf = ({ result, reports }) => [
  result.reason,
  result.winner,
  ...reports.map(({ ranking }) => ranking),
];

test('a duel begins by itself, and goes to the first who wins two rounds, in one replay', () => {
  const room = matchOf('duel', ['a', 'b']);
  const first = room.step();
  expect(first).toMatchObject({
    match: { phase: 'countdown' },
    series: { queue: 'duel', firstTo: 2, seats: 2 },
  });
  const episode = snake.replayEpisode(room.state);
  expect(episode).toBeDefined();
  for (const winner of 'bab') {
    expect(room.ended).toBe(false);
    room.handOver();
    playRound(room, [winner]);
    expect(snake.replayEpisode(room.state)).toBe(episode);
  }
  const player = (id) => ({ id, name: id.toUpperCase(), account: `account-${id}`, rating: 1000, score: 0 });
  expect(room.result).toEqual({
    queue: 'duel',
    reason: 'played',
    winner: 1,
    sides: [
      { wins: 1, players: [player('a')] },
      { wins: 2, players: [player('b')] },
    ],
  });
  expect(room.reports).toMatchObject([
    { ranking: [['b'], ['a']], details: { queue: 'duel', reason: 'played', wins: [2, 1] } },
  ]);
});

test('draws end after five rounds: for the one ahead, or for no one', () => {
  const idle = matchOf('duel', ['a', 'b']);
  expect(stepUntil(idle, () => idle.ended).match.round).toBe(5);
  expect(outcomeOf(idle)).toEqual(['played', null, [['a', 'b']]]);
  expect(idle.reports[0].details).toMatchObject({ wins: [0, 0], draw: true });

  const room = matchOf('duel', ['a', 'b']);
  playRound(room, ['a']);
  stepUntil(room, () => room.ended);
  expect(outcomeOf(room)).toEqual(['played', 0, [['a'], ['b']]]);
});

test.each([0, 5, 30])('leaving after %i ticks loses', (ticks) => {
  const room = matchOf('duel', ['a', 'b']);
  room.step(ticks);
  room.leave('a');
  expect(outcomeOf(room)).toEqual(['forfeit', 1, [['b'], ['a']]]);
});

test('the next round waits for one who is away, who loses when the seat runs out', () => {
  const room = matchOf('duel', ['a', 'b']);
  playRound(room, ['a']);
  room.away('a');
  expect(room.step(200).match).toMatchObject({ phase: 'over', until: null });
  room.back('a');
  expect(room.step().match).toMatchObject({ phase: 'countdown', round: 2 });
  room.away('a');
  room.leave('a', 'timeout');
  expect(outcomeOf(room)).toEqual(['forfeit', 1, [['b'], ['a']]]);
});

test('no one loses when both are away', () => {
  const room = matchOf('duel', ['a', 'b']);
  for (const id of 'ab') room.away(id);
  room.leave('a', 'timeout');
  expect(outcomeOf(room)).toEqual(['called-off', null]);
});

test('a rematch waits for all, takes no more, and is called off if they never come', () => {
  const room = matchOf('duel', ['', 'b']);
  room.ready('b');
  expect(room.step(400).match).toMatchObject({ phase: 'lobby', until: null });
  room.join('a', 'A', { team: 0 });
  expect(room.step().snakes).toHaveLength(2);
  expect(() => room.join('c')).toThrow('has all its players');

  const [jilted, impatient] = [0, 1].map(() => matchOf('duel', ['a', '']));
  jilted.wait(120);
  impatient.leave('a');
  for (const each of [jilted, impatient]) expect(outcomeOf(each)).toEqual(['called-off', null]);
});

test('in doubles a team plays on without a leaver, who loses even if it wins', () => {
  const room = matchOf('doubles', ['ab', 'cd']);
  expect(() => room.input('a', { team: 1 })).toThrow('are fixed');
  expect(room.step().match.players.map(({ team }) => team)).toEqual([0, 0, 1, 1]);
  room.leave('b');
  for (let round = 0; round < 2; round++) playRound(room, ['a']);
  expect(outcomeOf(room)).toEqual(['played', 0, [['a'], ['b', 'c', 'd']]]);
});

test('bots fill doubles, its frames follow, and a side whose people have left has lost', () => {
  const withBots = () => {
    const room = testGame(snake, { match: { queue: 'doubles' } });
    room.join('a', 'A', { team: 0 });
    for (const team of [0, 1, 1]) room.addBot({ team, level: 'easy' });
    return room;
  };
  const room = withBots();
  let decoded = room.view;
  while (!room.ended) {
    const view = room.step();
    decoded = applyFrame(decoded, snake.customFrames(room.state));
    expect(decoded).toEqual(view);
  }
  const bots = room.result.sides.flatMap(({ players }) => players).filter(({ bot }) => bot);
  expect(bots.map(({ score }) => score > 0)).toEqual([true, true, true]);
  expect(room.botErrors).toEqual([]);

  const left = withBots();
  left.leave('a');
  expect([left.result.reason, left.result.winner]).toEqual(['forfeit', 1]);
});
