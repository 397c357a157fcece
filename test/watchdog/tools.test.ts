import { expect, test } from 'vitest';
import { checkGame } from '../../server/index.js';
import { COUNT, startProject } from '../dev/project.js';
import { sdkClient } from '../support/server.js';

test('checkGame reports an endless loop, with its place', { tags: 'long' }, async () => {
  const { problems, notes } = await checkGame({
    name: 'spinner',
    setup: () => ({ count: 0 }),
    step(state) {
      state.count += 1;
      while (state.count === 3) state.count *= 1;
    },
  });
  const message = expect.stringMatching(
    /^step had not returned after 10 s, and was at .*tools\.test\.ts:\d+\./,
  );
  expect(problems).toEqual([{ kind: 'slow', message, journal: '' }]);
  expect(notes).toEqual([expect.stringContaining('stopped early')]);
});

test('under Vite, an endless loop is shown as a problem, and the mended game goes on', {
  tags: 'long',
}, async () => {
  const loop = 'while (move.add > 9) state.total += 1;';
  const broken = COUNT.replace('reply(state.total);', `${loop} reply(state.total);`);
  const project = await startProject({ 'src/game.ts': broken }, { server: { maxCallSeconds: 1 } });
  const room = await (await sdkClient(project.url)).create();
  await room.ask({ add: 1 });
  await room.ask({ add: 10 });
  await expect
    .poll(() => project.trouble.problem?.message)
    .toContain('input function of the game "count" did not return');
  await project.save(loop, '');
  // The move that failed was undone, and the mended game has played it.
  expect(await room.ask({ add: 10 })).toBe(21);
});
