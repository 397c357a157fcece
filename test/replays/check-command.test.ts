import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { runCli } from '../support/process.js';
import { scratchFolder } from '../support/server.js';
import { linesOf, recordings, V1, V2 } from './files.js';

/** Checks these files in this order. One without content does not exist. */
async function check(files) {
  const folder = scratchFolder();
  for (const [name, content] of Object.entries(files))
    if (content) writeFileSync(join(folder, name), content);
  const { code, stdout } = await runCli([
    'replay',
    'check',
    ...Object.keys(files).map((name) => join(folder, name)),
  ]);
  return { code, lines: linesOf(stdout.replaceAll(`${folder}/`, '')) };
}

test('whole and cut files pass, with a line each', async () => {
  const custom = await recordings()({ codec: 'chess\n\x1b[2J', state: { tick: 1 }, frames: ['e2e4'] });
  expect(await check({ new: V2, 'old.gz': gzipSync(V1), live: V2.slice(0, -40), custom })).toEqual({
    code: 0,
    lines: [
      'new: ok - snake, 13 ticks, version 2',
      'old.gz: ok - snake, 13 ticks, version 1; it has no checksums, so a change can go unnoticed',
      'live: cut - snake, 12 ticks, version 2',
      expect.stringMatching(/^custom: ok - chess\\u000a\\u001b\[2J, 2 ticks.*frames were not decoded/),
    ],
  });
});

test('any other file fails the run, and those after it are still checked', async () => {
  const { code, lines } = await check({
    edited: V2.replace('Cobra', 'Viper'),
    misfit: linesOf(V1).with(5, '"B~~#"').join('\n'),
    future: V2.replace('"version":2', '"version":3'),
    list: 'milk',
    absent: undefined,
    whole: V2,
  });
  expect(code).toBe(1);
  expect(lines).toEqual(
    [
      /^edited: damaged - line 2 fails its checksum/,
      /^misfit: damaged - tick 5 cannot be read/,
      /^future: newer - /,
      /^list: not-a-replay - /,
      /^absent: not-a-replay - .*ENOENT/,
      /^whole: ok - /,
    ].map((pattern) => expect.stringMatching(pattern)),
  );
});
