import { describe, expect, test } from 'vitest';
import { checkGame, rerun } from '../../server/index.js';
import { readJournal } from '../../server/journal/file.js';
import { after, PLANTED, PLANTED_BETWEEN_ROOMS, sound } from './planted.js';

/** The time is never used up, since the first problem ends the check. */
const UNTIL_FOUND = { seconds: 30, bail: true };
const DEAR = ['players who are never forgotten', 'a dear input'];
const entriesOf = (journal) => readJournal(journal).stretches.flatMap(({ entries }) => entries);

describe.each(Object.entries(PLANTED))('%s', (kind, mistakes) => {
  for (const [name, game, says, mostEntries] of mistakes)
    test(name, { tags: DEAR.includes(name) ? ['long'] : [] }, async () => {
      const { problems } = await checkGame(game, UNTIL_FOUND);
      expect(problems).toEqual([{ kind, message: expect.stringMatching(says), journal: expect.any(String) }]);
      const [{ journal, message }] = problems;
      expect(entriesOf(journal).length).toBeLessThanOrEqual(mostEntries);
      if (kind === 'throws') {
        const cause = /Error: (.*), at /.exec(message)[1];
        expect(() => rerun(game, journal)).toThrow(cause);
      } else if (kind === 'not-deterministic') expect(() => rerun(game, journal)).toThrow(/tick \d+/i);
      else expect(rerun(game, journal).state).toHaveProperty('players');
    });
});

test.each(PLANTED_BETWEEN_ROOMS)('not-deterministic: %s', async (_name, game, says) => {
  const { problems } = await checkGame(game, UNTIL_FOUND);
  expect(problems).toMatchObject([{ kind: 'not-deterministic', message: expect.stringMatching(says) }]);
});

test('the journal of a throw runs to its end once the game is mended, and a seed always gives the same one', async () => {
  const [[, game]] = PLANTED.throws;
  const [{ journal }] = (await checkGame(game, UNTIL_FOUND)).problems;
  expect(rerun(sound, journal).state.shots).toHaveLength(1);
  expect((await checkGame(game, UNTIL_FOUND)).problems[0].journal).toBe(journal);
  expect((await checkGame(game, { ...UNTIL_FOUND, seed: 2 })).problems[0].journal).not.toBe(journal);
});

test('one mistake hides no other, and each is told once', async () => {
  const game = after('step', (state) => ({ ...state, wind: -1 }), {
    view: undefined,
    maxClients: 2,
    room: {},
    join: (state, player) =>
      sound.join(Object.assign(state, { seen: new Map(), luck: Math.random() }), player),
  });
  const { problems } = await checkGame(game, { seconds: 0.001 });
  const kinds = problems.map(({ kind }) => kind).sort();
  expect(kinds).toEqual([
    'chance-in-view',
    'not-deterministic',
    'not-json',
    'returns-state',
    'unknown-member',
  ]);
});

test('an async function that rejects is told of, and ends no process', async () => {
  const game = { ...sound, input: async (...given) => sound.input(...given) };
  expect((await checkGame(game, { seconds: 0.1 })).problems).toMatchObject([
    { message: expect.stringMatching(/^input returns a promise/) },
  ]);
});

test('a game that cannot start says why', async () => {
  const { step: update, ...rest } = sound;
  expect(await checkGame({ ...rest, update })).toMatchObject({
    problems: [{ kind: 'unknown-member', message: 'The member update is ignored. Ours is called step.' }],
    notes: [expect.stringContaining('needs a name, a setup function and a step')],
  });
  expect((await checkGame({ ...sound, setup: ({ options }) => options.map.size })).problems).toEqual([
    { kind: 'throws', message: expect.stringMatching(/^setup throws TypeError/), journal: '' },
  ]);
  await expect(checkGame(sound, { seconds: 0 })).rejects.toThrow('seconds: must be a number above 0');
  await expect(checkGame(sound, { options: { mode: 1 } })).rejects.toThrow('"mode" is not an option');
});

test('the clocks and Math.random are put back', async () => {
  const globals = () => [Math.random, Date, Date.now, performance.now];
  const before = globals();
  await checkGame(PLANTED.throws[0][1], UNTIL_FOUND);
  expect(globals()).toEqual(before);
});
