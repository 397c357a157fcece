import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import { crc32 } from 'node:zlib';
import { expect, test } from 'vitest';
import { attempt, kindOf, LAST_STATE, linesOf, open, recordings, statesIn, V1, V2 } from './files.js';

const STATES = statesIn(open(V1));
const FRAMES = linesOf(V1).slice(2, -1).map(JSON.parse);
const LINES = linesOf(V2);

const holding = (content) => (path) => {
  mkdirSync(dirname(path), { recursive: true });
  writeFileSync(path, content);
};
/** The fixture's game from one index of its states to another. */
const stretch = (from, to = 12) => ({ state: STATES[from], frames: FRAMES.slice(from, to), ends: to === 12 });

test('the version 2 fixture opens, now and in every later release', () => {
  const replay = open(V2);
  expect(replay).toMatchObject({
    length: 13,
    cut: false,
    header: { version: 2, tickRate: 2, codec: 'snake', room: { mode: 'battlesnake' } },
  });
  expect([statesIn(replay), replay.stateAt(12)]).toEqual([STATES, LAST_STATE]);
  expect(replay.deaths.map(({ name }) => name)).toEqual(['Cobra', 'Adder', 'Zoë 🐍']);
});

test("the checksums are zlib's CRC-32, as the manual describes them", () => {
  const sorted = (_, value) =>
    value?.constructor === Object
      ? Object.fromEntries(Object.entries(value).sort(([a], [b]) => (a < b ? -1 : 1)))
      : value;
  const escaped = (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, '0')}`;
  const canonical = (value) => JSON.stringify(value, sorted).replace(/[^ -~]/g, escaped);
  let crc = 0;
  for (const line of LINES.map(JSON.parse)) {
    const { sum, ...fields } = typeof line === 'string' ? { sum: line.slice(0, 8) } : line;
    crc = crc32(canonical(typeof line === 'string' ? line.slice(9) : fields), line.format ? 0 : crc);
    expect(Number.parseInt(sum, 16)).toBe(crc);
  }
});

test('no change of one bit plays as another game, or as a shorter one', { tags: 'long' }, async () => {
  const record = recordings();
  await record(stretch(10, 11));
  const bytes = Buffer.from(await record(stretch(11)));
  const whole = open(bytes);
  const counts = { same: 0, refused: 0 };
  const wrong = [];
  for (let bit = 0; bit < bytes.length * 8; bit++) {
    const changed = Buffer.from(bytes);
    changed[bit >> 3] ^= 1 << (bit & 7);
    const result = attempt(changed);
    // The case of a letter in an escape, say, is no part of the value.
    const isSame = () =>
      !result.cut && isDeepStrictEqual([result.header, statesIn(result)], [whole.header, statesIn(whole)]);
    if (result.kind) counts.refused++;
    else if (isSame()) counts.same++;
    else wrong.push(`bit ${bit & 7} of byte ${bit >> 3}`);
  }
  expect(wrong).toEqual([]);
  expect(counts.same).toBeLessThan(counts.refused / 100);
});

test('any two lines that are swapped are noticed, and any line that is dropped or repeated', () => {
  const kinds = new Set();
  for (const [at, line] of LINES.entries()) {
    for (let other = 0; other < at; other++)
      kinds.add(kindOf(LINES.with(at, LINES[other]).with(other, line).join('\n')));
    kinds.add(kindOf(LINES.toSpliced(at, 0, line).join('\n')));
    if (at < LINES.length - 1) kinds.add(kindOf(LINES.toSpliced(at, 1).join('\n')));
  }
  expect([...kinds]).toEqual(['damaged']);
});

test('parts that are swapped, dropped or repeated are noticed', async () => {
  const record = recordings();
  await record(stretch(0, 4));
  await record(stretch(5, 8));
  const [a, b, c] = (await record(stretch(9))).split('\n\n');
  const kindOfParts = (...parts) => kindOf(parts.join('\n'));
  expect([kindOfParts(a, b, c), kindOfParts(a, b), kindOfParts(a)]).toEqual(['ok', 'cut', 'cut']);
  for (const parts of [[a, c], [b, c], [c], [a, c, b], [b, a, c], [a, b, b, c], [a, a, b, c], [a, b, c, c]])
    expect(kindOfParts(...parts)).toBe('damaged');
});

test('two replays that are joined into one file are noticed, whole or cut, in either version', async () => {
  const record = recordings();
  const cut = await record({ ...stretch(0, 5), id: 'b' });
  const rest = await record({ ...stretch(6), id: 'c' });
  const files = [V2, cut, rest];
  const pairs = files.flatMap((first) => [...files, V1].map((second) => [first, second]));
  for (const [first, second] of [...pairs, [V1, V2], [V1, rest], [V1, V1]])
    expect(attempt(first + second).message).toMatch(/damaged: another replay starts on line \d+/);
});

test("another replay's later part is noticed, though it follows the very same lines", async () => {
  const record = recordings();
  const start = await record(stretch(0, 5));
  expect(kindOf(await record({ ...stretch(6), id: 'b', before: holding(start) }))).toBe('damaged');
});

test.each([
  ['another speed', (text) => text.replaceAll('"tickRate":2', '"tickRate":3')],
  ['another round', (text) => text.replace('"round":1', '"round":2')],
  ['another board', (text) => text.replaceAll('"width":7', '"width":9')],
])('in version 1, a later part with %s is another replay', (_, change) => {
  const later = `${linesOf(V1)[0]}\n${JSON.stringify({ ...LAST_STATE, tick: 50 })}\n`;
  expect([kindOf(V1 + later), kindOf(V1 + change(later))]).toEqual(['cut', 'damaged']);
});

test('a file that is cut at any byte after its first state plays up to the cut', () => {
  const lengths = new Set();
  for (let size = `${LINES[0]}\n${LINES[1]}`.length; size < V2.length - 1; size++) {
    // As an editor saves it, and as a power cut leaves it.
    const { cut, length, stateAt } = open(V2.slice(0, size) + ['', '\n', '\0\0\0'][size % 3]);
    expect([cut, stateAt(length - 1)]).toEqual([true, STATES[length - 1]]);
    lengths.add(length);
  }
  expect(lengths.size).toBe(13);
});

test('another node goes on with a file that was cut in any line, of either version', async () => {
  const record = recordings();
  for (const text of [V1, await record(stretch(0))]) {
    const [header, state] = linesOf(text);
    const framesAt = header.length + state.length + 2;
    const inFrames = [text.indexOf('\n', framesAt), text.length - 30, text.length - 4];
    for (const size of [5, 40, header.length, header.length + 9, framesAt, framesAt + 2, ...inFrames]) {
      const replay = open(await record({ ...stretch(1), before: holding(text.slice(0, size)) }));
      expect([replay.cut, statesIn(replay)]).toEqual([false, STATES.slice(size < framesAt ? 1 : 0)]);
    }
  }
});

test('a node that has lost its room may get a last write in before the next part', async () => {
  const early = await recordings()(stretch(0, 3));
  const record = recordings();
  const next = (await record({ ...stretch(4), before: holding(early) })).slice(early.length);
  const late = [3, 4].reduce(
    ({ crc, text }, index) => {
      const next = crc32(JSON.stringify(FRAMES[index]), crc);
      return { crc: next, text: `${text}"${next.toString(16).padStart(8, '0')} ${FRAMES[index]}"\n` };
    },
    { crc: Number.parseInt(linesOf(early).at(-1).slice(1, 9), 16), text: '' },
  );
  expect(statesIn(open(early + late.text + next))).toEqual(STATES);
});

test('a state that is nested without end is damage, and no crash', () => {
  const deep = `{"state":${'['.repeat(100_000)}${']'.repeat(100_000)},"sum":"0"}`;
  expect(attempt(`${LINES[0]}\n${deep}\n`).message).toMatch(/nested too deeply/);
});
