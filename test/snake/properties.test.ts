import { deepStrictEqual } from 'node:assert';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { testGame } from '../../server/simulation/test-kit.js';
import { shuffled } from '../../server/snake/chance.js';
import { applyFrame } from '../../shared/snake/frames.js';
import { DIRECTIONS, roomWith, snake } from './picture.js';

const IDS = [...'abcdefghij'];
const RUNS = { seed: 1, numRuns: 25 };
const id = fc.constantFrom(...IDS);

const options = fc.record({
  mode: fc.constantFrom('arena', 'rounds', 'battlesnake'),
  width: fc.integer({ min: 5, max: 12 }),
  height: fc.integer({ min: 5, max: 12 }),
  wrap: fc.boolean(),
  startLength: fc.integer({ min: 2, max: 6 }),
  food: fc.constantFrom(0, 1, 6, 200),
  bots: fc.nat(3),
  botLevel: fc.constantFrom('easy', 'medium', 'hard'),
  botsMakeWay: fc.boolean(),
});

const withTeams = fc
  .tuple(options, fc.constantFrom(undefined, 2, 3))
  .map(([given, teams]) => (teams ? { ...given, mode: 'rounds', teams } : given));

const action = fc.oneof(
  { weight: 8, arbitrary: fc.tuple(fc.constant('join'), id, fc.string({ unit: 'binary', maxLength: 6 })) },
  { weight: 2, arbitrary: fc.tuple(fc.constant('leave'), id) },
  { weight: 4, arbitrary: fc.tuple(fc.constant('rename'), id, fc.string({ maxLength: 6 })) },
  { weight: 16, arbitrary: fc.tuple(fc.constant('ready'), id) },
  { weight: 30, arbitrary: fc.tuple(fc.constant('input'), id, fc.constantFrom(...DIRECTIONS)) },
  {
    weight: 2,
    arbitrary: fc.tuple(fc.constant('input'), id, fc.constantFrom({ ready: false }, { wait: true })),
  },
  {
    weight: 3,
    arbitrary: fc.tuple(
      fc.constant('side'),
      id,
      fc.constantFrom({ team: 0 }, { team: 1 }, { shuffle: true }),
    ),
  },
  { weight: 1, arbitrary: fc.tuple(fc.constant('pause')) },
  { weight: 1, arbitrary: fc.tuple(fc.constant('configure'), withTeams) },
);
const script = fc.array(fc.array(action, { maxLength: 4 }), { minLength: 120, maxLength: 120 });

/** Makes only the calls that a room would make. */
function act(room, present, [name, subject, detail]) {
  const isInRound = ['countdown', 'playing'].includes(room.view.match?.phase);
  if (name === 'pause') room.handOver(3);
  else if (name === 'configure') {
    if (!isInRound) snake.configure(room.state, { options: snake.options.parse(subject), tickRate: 1 });
  } else if (name === 'side') {
    const { nextSettings, options } = room.state.state;
    if (!isInRound && present.has(subject) && (nextSettings?.options ?? options).teams)
      room.input(subject, detail, { isHost: true });
  } else if (present.has(subject) !== (name === 'join')) {
    room[name](subject, detail, name === 'join' ? { account: {} } : undefined);
    if (name === 'join') present.add(subject);
    if (name === 'leave') present.delete(subject);
  }
}

test('frames decode to the view, which only a step changes, and JSON round trips change nothing', () => {
  const property = fc.property(withTeams, fc.nat(), script, (given, seed, ticks) => {
    const [steady, moving] = [0, 1].map(() => ({
      room: testGame(snake, { ...given, seed, tickRate: 1 }),
      present: new Set(),
    }));
    let decoded = steady.room.view;
    for (const actions of ticks) {
      const before = steady.room.view;
      for (const each of actions) {
        for (const { room, present } of [steady, moving]) act(room, present, each);
        moving.room.handOver();
      }
      expect(JSON.stringify(steady.room.view)).toBe(JSON.stringify(before));
      const view = steady.room.step();
      moving.room.step();
      moving.room.handOver();
      const frame = snake.customFrames(moving.room.state);
      expect(JSON.stringify(frame)).toBe(`"${snake.customFrames(steady.room.state)}"`);
      decoded = applyFrame(decoded, frame);
      deepStrictEqual(decoded, view);
    }
  });
  fc.assert(property, RUNS);
});

test('frames follow a board that closes in to the end', () => {
  const room = roomWith(['a'], {
    mode: 'rounds',
    bots: 5,
    botLevel: 'hard',
    wrap: true,
    width: 20,
    height: 20,
    tickRate: 1,
  });
  let decoded = room.view;
  while (decoded.match.phase !== 'over') {
    const view = room.step();
    if (view.tick % 7 === 0) room.handOver();
    decoded = applyFrame(decoded, snake.customFrames(room.state));
    expect(decoded).toEqual(view);
  }
  expect(decoded.match.inset).toBeGreaterThan(2);
});

test('the order of the snakes changes no move, meal or death', () => {
  const byId = (list) => list.toSorted((a, b) => a.id.localeCompare(b.id));
  const causes = new Set();
  const turns = fc.array(fc.array(fc.tuple(id, fc.constantFrom(...DIRECTIONS))), {
    minLength: 30,
    maxLength: 30,
  });
  const property = fc.property(options, fc.nat(), turns, (given, seed, ticks) => {
    const rooms = [0, 1].map(() => roomWith(IDS, { ...given, mode: 'arena', bots: 0, seed }));
    for (const [tick, inputs] of ticks.entries()) {
      const { state } = rooms[1].state;
      state.snakes = shuffled([seed, tick, 3, 4], state.snakes);
      const [plain, mixed] = rooms.map((room) => {
        for (const each of IDS) room.ready(each);
        for (const input of inputs) room.input(...input);
        const { snakes, deaths, food } = room.step();
        return {
          snakes: byId(snakes),
          deaths: byId(deaths),
          food: food.map(({ x, y }) => y * 100 + x).sort(),
        };
      });
      deepStrictEqual(mixed, plain);
      for (const { cause } of plain.deaths) causes.add(cause);
    }
  });
  fc.assert(property, RUNS);
  expect([...causes].sort()).toEqual(['head', 'self', 'snake', 'wall']);
});
