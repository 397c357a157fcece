import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { defineConfig } from 'vitest/config';

/** What a client may do, and what it may not, is the same on /ws as on Socket.IO. */
const PROTOCOL_SUITES = [
  'test/rooms/{joining,callbacks,resume,hooks,host}.test.ts',
  'test/guard/{access,bad-input,limits}.test.ts',
  'test/session/auth.test.ts',
];

/** Loading the server takes longer than most files' tests, so files share processes, unless they fake one of these. */
const FAKES = /\bvi\.(mock|doMock|useFakeTimers|setSystemTime|stubGlobal|stubEnv)\(/;

const folder = join(import.meta.dirname, 'test');
const faking = readdirSync(folder, { recursive: true })
  .filter((path) => /\.test\.[tj]s$/.test(path) && FAKES.test(readFileSync(join(folder, path), 'utf8')))
  .map((path) => `test/${path.replaceAll('\\', '/')}`);

const project = (name, test) => ({ extends: true, test: { name, ...test } });

export default defineConfig({
  test: {
    tags: [{ name: 'long', description: 'Left out of `npm test`. `npm run test:full` runs it.' }],
    isolate: false,
    testTimeout: 60_000,
    hookTimeout: 60_000,
    expect: { requireAssertions: true, poll: { timeout: 30_000, interval: 20 } },
    projects: [
      project('all', { include: ['test/**/*.test.{ts,js}'], exclude: [...faking, '**/node_modules/**'] }),
      project('isolated', { include: faking, isolate: true }),
      project('ws', { include: PROTOCOL_SUITES, env: { TEST_TRANSPORT: 'ws' } }),
    ],
  },
});
