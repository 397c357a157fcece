import { describe, expect, test } from 'vitest';
import { testGame } from '../../server/simulation/test-kit.js';
import { rivalsOf } from '../../server/snake/bots/senses.js';
import { applyFrame } from '../../shared/snake/frames.js';
import { circleUntil, fatesIn, inPhase, roomFrom, roomWith, snake, stepUntil } from './picture.js';

const TEAMS = { mode: 'rounds', teams: 2, food: 0 };
const teamsIn = ({ match }) => Object.fromEntries(match.players.map(({ id, team }) => [id, team]));
const winsIn = ({ match }) => Object.fromEntries(match.players.map(({ id, wins }) => [id, wins]));

function seated(ids, options) {
  const room = testGame(snake, { ...TEAMS, ...options });
  for (const id of ids) room.join(id);
  room.step();
  return room;
}

describe.each([false, true])('collisions, with the snakes reversed: %s', (reversed) => {
  const CROSSING = `
    . . . B . . .
    . . . ^ . . .
    > > A ^ . . .
    . . . ^ . . .
    . . . ^ . . .
    . . . ^ . . .
    > C . . . . .`;
  const MEETING = `
    . . . . . . .
    . . . v . . .
    . . . C . . .
    > > A . B < <
    . . . . . . .
    > D . . . . .`;
  const fatesAfter = (picture, sides) => fatesIn(roomFrom(picture, { sides, reversed, wrap: true }).step());

  test('a head passes through a team-mate, and dies on an opponent', () => {
    expect(fatesAfter(CROSSING, ['AB', 'C'])).toEqual({});
    expect(fatesAfter(CROSSING, ['AC', 'B'])).toEqual({ A: 'snake by B' });
  });

  test('heads that meet are measured against opponents alone', () => {
    expect(fatesAfter(MEETING, ['AB', 'CD'])).toEqual({ C: 'head by A' });
    expect(fatesAfter(MEETING, ['AC', 'BD'])).toEqual({ A: 'head by B', B: 'head by A', C: 'head by B' });
  });

  test('a cell that two shared stays deadly while one is on it', () => {
    const room = roomFrom(
      `
      . . . . . . . . .
      . . . . . . . . .
      . . . . . . . . .
      . . . . . . . . .
      . . . . B . . . .
      . . > A ^ . . . .
      . . . . ^ . . . .
      . . . . ^ . . . .
      . . . . ^ . . . .
      . . . . ^ . . . .
      . . . . C . . . .
      . . . . ^ . . . .`,
      { sides: ['AB', 'C'], reversed },
    );
    // C keeps to B's tail, and A is through by the third move.
    expect(fatesIn(room.step(3))).toEqual({});
    expect(room.view.snakes).toHaveLength(3);
    expect(room.state.ownerOf(5 * 9 + 4).id).toBe('B');
  });

  test('a snake still dies on itself', () => {
    const picture = `
      . . . . .
      . > > v .
      . ^ A < .
      . ^ . > B
      > C . . .`;
    expect(fatesAfter(picture, ['AB', 'C'])).toEqual({ A: 'self' });
  });
});

test('the last team alive wins, and its dead get the star too, but not a latecomer', () => {
  const room = roomWith([...'abcd'], TEAMS);
  stepUntil(room, inPhase('playing'));
  room.join('late');
  const over = circleUntil(room, ['a'], inPhase('over'));
  expect(teamsIn(over)).toEqual({ a: 0, b: 1, c: 0, d: 1, late: 0 });
  expect(winsIn(over)).toEqual({ a: 1, b: 0, c: 1, d: 0, late: 0 });
  expect(room.events.at(-1).data).toEqual({ round: 1, winner: over.match.winner, team: 0 });
});

test('a round ends with two team-mates alive, and one team alone plays until it is dead', () => {
  const room = roomWith([...'abc'], TEAMS);
  expect(circleUntil(room, ['a', 'c'], inPhase('over')).snakes.map(({ team }) => team)).toEqual([0, 0]);
  for (const id of 'ac') room.ready(id);
  stepUntil(room, inPhase('playing'));
  const over = stepUntil(room, inPhase('over'));
  expect([over.snakes, over.match.winner, winsIn(over)]).toEqual([[], null, { a: 1, b: 0, c: 1 }]);
});

test('people pick a side, and bots make up the numbers', () => {
  const room = seated('ab', { bots: 2 });
  expect(teamsIn(room.view)).toEqual({ a: 0, b: 1, 'bot:1': 0, 'bot:2': 1 });
  room.input('b', { team: 0 });
  expect(teamsIn(room.step())).toEqual({ a: 0, b: 0, 'bot:1': 1, 'bot:2': 1 });
});

test('the host shuffles into even teams, with any two together at times', () => {
  const room = seated('abcdef', { teams: 3 });
  expect(() => room.input('b', { shuffle: true })).toThrow('Only the host');
  const mates = new Set();
  for (let round = 0; round < 30; round++) {
    room.input('a', { shuffle: true }, { isHost: true });
    const teams = teamsIn(room.step());
    expect(Object.values(teams).sort()).toEqual([0, 0, 1, 1, 2, 2]);
    mates.add([...'bcdef'].find((id) => teams[id] === teams.a));
  }
  expect(mates.size).toBe(5);
});

test('what cannot be is refused with the reason', () => {
  for (const mode of ['arena', 'battlesnake'])
    expect(() => seated('', { mode })).toThrow("needs the mode 'rounds'");
  for (const teams of [1, 5]) expect(() => seated('', { teams })).toThrow(/^teams: .*2 to 4/);
  expect(() => seated('a', { teams: undefined }).input('a', { team: 0 })).toThrow('has no teams');
  const room = seated('ab');
  for (const team of [2, -1, 0.5, '0', null]) expect(() => room.input('a', { team })).toThrow('from 0 to 1');
  for (const id of 'ab') room.ready(id);
  room.step();
  expect(() => room.input('a', { team: 1 })).toThrow('between rounds');
});

test('fewer teams, or none, leave no one on a team that is gone', () => {
  const room = seated('abcd', { teams: 4 });
  room.input('a', { team: 3 });
  room.configure({ teams: 2 });
  expect(teamsIn(room.step())).toEqual({ a: 0, b: 1, c: 0, d: 1 });
  room.configure({ teams: undefined });
  expect(JSON.stringify(room.step())).not.toContain('team');
});

test.each([2, 4, 6])(
  'two teams of %i start as each other turned by half, and either may get either half',
  (size) => {
    const cornersOf = (view, team, turn) =>
      view.snakes
        .filter((each) => each.team === team)
        .map(({ points: [{ x, y }] }) => String(turn ? [view.width - 1 - x, view.height - 1 - y] : [x, y]))
        .sort();
    const halves = new Set();
    for (let seed = 0; seed < 8; seed++) {
      const view = roomWith([...'abcdefghijkl'].slice(0, 2 * size), { ...TEAMS, seed }).step();
      expect(cornersOf(view, 0, false)).toEqual(cornersOf(view, 1, true));
      halves.add(cornersOf(view, 0, false).join());
    }
    expect(halves.size).toBe(2);
  },
);

test('bots take no team-mate for a rival, and a crowded team game follows from its frames', () => {
  const room = testGame(snake, {
    ...TEAMS,
    food: 8,
    bots: 8,
    botLevel: 'hard',
    width: 10,
    height: 10,
    tickRate: 1,
  });
  let decoded = room.step();
  let overlaps = 0;
  while (decoded.match.round < 12) {
    const view = room.step();
    decoded = applyFrame(decoded, snake.customFrames(room.state));
    expect(decoded).toEqual(view);
    const teams = teamsIn(view);
    for (const { id, by } of view.deaths) if (by) expect(teams[by]).not.toBe(teams[id]);
    for (const each of room.state.state.snakes)
      expect(rivalsOf(room.state, each, 20).map(({ team }) => team)).not.toContain(each.team);
    const bodies = view.snakes.flatMap(({ points }) => [...new Set(points.map(({ x, y }) => y * 10 + x))]);
    overlaps += bodies.length - new Set(bodies).size;
    if (view.match.inset === 0)
      expect(room.state.board.freeCells).toBe(100 - new Set(bodies).size - view.food.length);
    if (view.tick % 5 === 0) room.handOver();
  }
  expect(overlaps).toBeGreaterThan(0);
});
