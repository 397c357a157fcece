import { expect, test } from 'vitest';
import { binOf } from '../../scripts/project.js';
import { launch } from '../support/process.js';

test("a game's type gives a room its state, input and reply, and a state's type still works", async () => {
  const flags =
    '--ignoreConfig --noEmit --strict --skipLibCheck --module nodenext --target es2023 --types node';
  const tsc = launch(process.execPath, [
    binOf('typescript', 'tsc'),
    ...flags.split(' '),
    'test/sdk/types/rooms.ts',
  ]);
  expect(await tsc.exited).toMatchObject({ stdout: '', code: 0 });
});
