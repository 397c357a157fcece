import { type } from 'arktype';
import * as v from 'valibot';
import { expect, test } from 'vitest';
import { z } from 'zod';
import * as mini from 'zod/mini';
import * as zod3 from 'zod/v3';
import { checkGame } from '../../server/index.js';

const listener = (inputs, input = () => {}) => ({
  name: 'listener',
  inputs,
  input,
  setup: () => ({}),
  step() {},
});
const QUICK = { seconds: 0.001 };

const SCHEMAS = {
  Zod: z.discriminatedUnion('do', [
    z.object({ do: z.literal('pass') }),
    z.object({
      do: z.literal('move'),
      to: z.string().regex(/^[a-h][1-8]$/),
      by: z.tuple([
        z
          .int()
          .min(1)
          .lt(500)
          .refine((steps) => steps !== 7),
        z.boolean(),
      ]),
      says: z.array(z.enum(['hi', 'gg'])).nullish(),
    }),
  ]),
  'Zod Mini': mini.object({
    do: mini.enum(['pass', 'move']),
    to: mini.string().check(mini.regex(/^[a-h][1-8]$/)),
    by: mini.tuple([mini.int().check(mini.gte(1), mini.lt(500)), mini.boolean()]),
    says: mini.nullish(mini.array(mini.enum(['hi', 'gg']))),
  }),
  Valibot: v.variant('do', [
    v.object({ do: v.literal('pass') }),
    v.object({
      do: v.literal('move'),
      to: v.pipe(v.string(), v.regex(/^[a-h][1-8]$/)),
      by: v.tuple([v.pipe(v.number(), v.integer(), v.minValue(1), v.ltValue(500)), v.boolean()]),
      says: v.nullish(v.array(v.picklist(['hi', 'gg']))),
    }),
  ]),
  ArkType: type({ do: "'pass'" }).or({
    do: "'move'",
    to: /^[a-h][1-8]$/,
    by: [type('1 <= number.integer < 500').narrow((steps) => steps !== 7), 'boolean'],
    'says?': "('hi' | 'gg')[] | null",
  }),
};

test.each(Object.entries(SCHEMAS))(
  'inputs are drawn from a schema of %s, up to the end of a range',
  async (_name, inputs) => {
    const game = listener(inputs, (_state, _id, { to, by, says }) => {
      if (to?.startsWith('h') && by[0] === 499 && says?.includes('gg')) throw new RangeError('Off the board');
    });
    const { problems } = await checkGame(game, { seconds: 30, bail: true });
    expect(problems).toMatchObject([{ message: expect.stringContaining('RangeError: Off the board') }]);
  },
);

test('records, unions and schemas that contain themselves are drawn too', async () => {
  const tree = z.object({
    get children() {
      return z.array(tree);
    },
  });
  const game = listener(
    z.object({ tree, bids: z.record(z.string(), z.number().gt(0).max(1)), any: z.unknown() }),
    (_state, _id, { tree, bids }) => {
      if (tree.children[0] && Object.values(bids).includes(1)) throw new RangeError('All in');
    },
  );
  expect((await checkGame(game, { seconds: 30, bail: true })).problems[0].message).toContain('All in');
});

test.each([
  [
    'neither a bot nor a schema',
    listener(undefined),
    /^input was never called: give the game an inputs schema or a bot/,
  ],
  ['a schema that does not tell its shape', listener(zod3.number()), /zod has no Standard JSON Schema/],
  [
    'a schema that takes one value in a billion',
    listener(z.string().refine((text) => text === 'sesame')),
    /^No value was found/,
  ],
  [
    'rules that refuse all',
    listener(z.int(), () => {
      throw new Error('No.');
    }),
    /refused every input/,
  ],
  [
    'a password',
    { ...listener(z.int()), admit: (_state, _player, { data }) => data.password },
    /^No player got a seat \(Cannot read.*give the data/,
  ],
  ['a command', { ...listener(z.int()), command() {} }, /^command was not tried/],
])('a game with %s is told what was not tried', async (_name, game, says) => {
  expect(await checkGame(game, QUICK)).toMatchObject({ problems: [], notes: [expect.stringMatching(says)] });
});

test('players join with the given data, in rooms with the given options', async () => {
  const seen = new Set();
  const game = {
    ...listener(z.int()),
    options: z.object({ map: z.string() }),
    setup: ({ options }) => options,
    join: ({ map }, _player, { data }) => void seen.add(`${map} ${data.tank}`),
  };
  const result = await checkGame(game, { ...QUICK, options: { map: 'desert' }, data: { tank: 'light' } });
  expect(result).toMatchObject({ problems: [], notes: [] });
  expect([...seen]).toEqual(['desert light']);
});
