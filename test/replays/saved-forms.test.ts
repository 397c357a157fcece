import { constants, gzipSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { openReplay } from '../../shared/replay/open.js';
import { snakeReplayCodec } from '../../shared/snake/replay-codec.js';
import { attempt, linesOf, open, statesIn, V1, V2 } from './files.js';

const STATES = statesIn(open(V1));
const valuesOf = (text) => linesOf(text).map((line) => JSON.parse(line));
const rewritten = (text, replacer, indent) =>
  valuesOf(text)
    .map((value) => JSON.stringify(value, replacer, indent))
    .join('\n');
const reversed = (_, value) =>
  value?.constructor === Object ? Object.fromEntries(Object.entries(value).reverse()) : value;
const inOtherZone = (key, value) =>
  key === 'startedAt'
    ? new Date(Date.parse(value) + 3_600_000).toISOString().replace('T', ' ').replace('Z', '+0100')
    : value;

const openFile = (content) => openReplay(new Blob([content]), { snake: snakeReplayCodec });

describe.each([
  [1, V1],
  [2, V2],
])('version %d', (_, text) => {
  test.each([
    ['a byte-order mark', `\ufeff${text}`],
    ['CRLF', text.replaceAll('\n', '\r\n')],
    ['CR', text.replaceAll('\n', '\r')],
    ['blank lines and spaces', `\n${text.replaceAll('\n', ' \n\n')}`],
    ['no last newline', text.trimEnd()],
    ['UTF-16LE', Buffer.from(`\ufeff${text}`, 'utf16le')],
    ['UTF-16BE', Buffer.from(text, 'utf16le').swap16()],
    ['a code fence', `\`\`\`jsonl\n${text}\`\`\`\n`],
    ['a comment', `// The final\n${text}`],
    ['a comma after the last item', text.replace(/\}\n$/, ',}\n')],
    ['a comma after each line', text.replaceAll(/(?<=.)\n/g, ',\n')],
    ['its values in one list', JSON.stringify(valuesOf(text), null, 2)],
    ['its values indented', rewritten(text, null, 2)],
    ['its escapes resolved', rewritten(text)],
    ['its keys reversed', rewritten(text, reversed)],
    ['its time in another zone', rewritten(text, inOtherZone)],
    ['whole numbers with a point', text.replaceAll('"width":7', '"width":7.0')],
  ])('a file with %s opens alike', (_, content) => {
    const replay = open(content);
    expect([replay.header, replay.cut, statesIn(replay)]).toEqual([open(text).header, false, STATES]);
  });

  test('a gzipped file opens alike', async () => {
    const { plain, cut, ticks } = await openFile(gzipSync(text));
    expect([await plain.text(), cut, ticks.length]).toEqual([text, false, 13]);
  });
});

test('in version 2, accents that were stored as separate characters are put back', () => {
  expect(statesIn(open(rewritten(V2).normalize('NFD')))).toEqual(STATES);
});

test.each([
  [V1.replace('"LEFT"', '"left"'), 'the state after line 1 has no valid "snakes[0].direction"'],
  [V1.replace('"tickRate":2,"s', '"tickRate":"2","s'), 'the header on line 1 has no valid "tickRate"'],
  [V1.replace('"maxPlayers":16', '"maxPlayers":NaN'), 'line 1 is not valid JSON'],
  [`${V1}Good game!\n`, 'line 16 is not valid JSON'],
  [V2.replace('Cobra', 'Viper'), 'line 2 fails its checksum'],
  ['\n', 'it is empty'],
])('a refusal names its cause (%#)', (content, cause) => {
  expect(attempt(content).message).toContain(cause);
});

test('a gzipped file that is cut plays up to there, if checksums vouch for it', async () => {
  const unfinished = (text) => gzipSync(text.slice(0, -20), { finishFlush: constants.Z_SYNC_FLUSH });
  expect(await openFile(unfinished(V2))).toMatchObject({ cut: true, ticks: { length: 13 } });
  await expect(openFile(unfinished(V1))).rejects.toThrow('its gzip data is incomplete');
  await expect(openFile(gzipSync(V2).subarray(0, 30))).rejects.toThrow('its gzip data is incomplete');
});

test('a small file that unpacks to more than the limit is refused', { tags: 'long' }, async () => {
  const megabyte = gzipSync(Buffer.alloc(2 ** 20, '\n'));
  const file = Buffer.concat([gzipSync(V2), ...Array(256).fill(megabyte)]);
  await expect(openFile(file)).rejects.toMatchObject({ message: expect.stringContaining('over 256 MB') });
});
