import { defineConfig } from 'vitest/config';

/** What a client may do, and what it may not, is the same on /ws as on Socket.IO. */
const PROTOCOL_SUITES = [
  'test/rooms/{joining,callbacks,resume,hooks}.test.ts',
  'test/guard/{access,bad-input,limits}.test.ts',
  'test/session/auth.test.ts',
];

export default defineConfig({
  test: {
    // Most tests wait on sockets and timers, so two workers share two cores well.
    maxWorkers: 2,
    tags: [{ name: 'long', description: 'Left out of `npm test`. `npm run test:full` runs it.' }],
    testTimeout: 30_000,
    hookTimeout: 30_000,
    expect: { requireAssertions: true, poll: { timeout: 15_000, interval: 20 } },
    projects: [
      { extends: true, test: { name: 'all', include: ['test/**/*.test.{ts,js}'] } },
      { extends: true, test: { name: 'ws', include: PROTOCOL_SUITES, env: { TEST_TRANSPORT: 'ws' } } },
    ],
  },
});
