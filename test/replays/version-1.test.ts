import fc from 'fast-check';
import { expect, test } from 'vitest';
import { roomWith, snake } from '../snake/picture.js';
import { kindOf, LAST_STATE, linesOf, open, V1 as TEXT } from './files.js';

const LINES = linesOf(TEXT);

test('the version 1 fixture opens, now and in every later release', () => {
  const replay = open(TEXT);
  expect(replay).toMatchObject({
    length: 13,
    cut: false,
    header: { version: 1, tickRate: 2, room: { mode: 'battlesnake' } },
  });
  expect(replay.stateAt(12)).toEqual(LAST_STATE);
  expect(replay.deaths).toEqual([
    { index: 11, name: 'Cobra', death: { id: 'bot:3', cause: 'head', by: 'bot:1', at: { x: 4, y: 3 } } },
    { index: 11, name: 'Adder', death: { id: 'bot:1', cause: 'head', by: 'bot:3', at: { x: 4, y: 3 } } },
    { index: 12, name: 'Zoë 🐍', death: { id: 'Zq3_x-8A', cause: 'wall', by: null, at: { x: -1, y: 1 } } },
  ]);
});

test('a file that is cut at any byte after its first state plays up to the cut', () => {
  const bytes = Buffer.from(TEXT);
  const whole = open(TEXT);
  for (let size = Buffer.byteLength(`${LINES[0]}\n${LINES[1]}`); size < bytes.length - 1; size++) {
    const { cut, length, stateAt } = open(bytes.subarray(0, size));
    expect([cut, stateAt(length - 1)]).toEqual([true, whole.stateAt(length - 1)]);
  }
});

test('a part that is appended after a crash replaces the ticks that it repeats', () => {
  const crashed = `${LINES.slice(0, 14).join('\n')}\n"$`;
  const resumed = [LINES[0], JSON.stringify(open(TEXT).stateAt(4)), ...LINES.slice(6, -1), '{"end":8}'];
  const replay = open(`${crashed}\n${resumed.join('\n')}\n`);
  expect([replay.length, replay.cut, replay.deaths.length, replay.stateAt(12)]).toEqual([
    13,
    false,
    3,
    LAST_STATE,
  ]);
});

test.each([
  ['not-a-replay', 'an empty file', ''],
  ['not-a-replay', 'other JSON', '{"version":1}\n'],
  ['not-a-replay', 'a picture', Buffer.from([0x89, 0x50, 0x4e, 0x47, 0, 0xff])],
  ['newer', 'version 3', '{"format":"snakepit-replay","version":3}\nanything'],
  ['damaged', 'a header alone', LINES[0]],
  ['damaged', 'a broken line in the middle', LINES.with(5, '"#').join('\n')],
  ['damaged', 'a frame that fits no state', LINES.with(5, '"B~~#"').join('\n')],
  ['damaged', 'a missing line', LINES.toSpliced(3, 1).join('\n')],
  ['damaged', 'a state of the wrong shape', TEXT.replace('"food":[', '"food":[null,')],
  ['damaged', 'a code page in place of UTF-8', Buffer.from(TEXT, 'latin1')],
])('%s: %s', (kind, _, content) => {
  expect(kindOf(content)).toBe(kind);
});

test('seeking in any order gives the states that were played', () => {
  const room = roomWith([], { bots: 3, botLevel: 'easy', width: 12, height: 12 });
  const views = [room.step()];
  const lines = [LINES[0], JSON.stringify(views[0])];
  while (views.length < 300) {
    views.push(room.step());
    lines.push(`"${snake.customFrames(room.state)}"`);
  }
  const { stateAt } = open(lines.join('\n'));
  for (const index of [299, 0, 1, 2, 64, 63, 200, 200, 170, 298])
    expect(stateAt(index)).toEqual(views[index]);
  expect([stateAt(-1), stateAt(1e9), stateAt(Number.NaN)]).toEqual([views[0], views[299], views[0]]);
});

test('a mutated file opens, or gives a ReplayError', () => {
  const kinds = new Set();
  const property = fc.property(
    fc.nat(TEXT.length),
    fc.nat(3),
    fc.string({ maxLength: 3 }),
    (at, removed, inserted) => {
      kinds.add(kindOf(TEXT.slice(0, at) + inserted + TEXT.slice(at + removed)));
    },
  );
  fc.assert(property, { seed: 1, numRuns: 2000 });
  expect([...kinds]).toEqual(expect.arrayContaining(['ok', 'damaged', 'not-a-replay']));
});
