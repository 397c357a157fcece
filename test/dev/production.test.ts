import { build } from 'esbuild';
import { expect, test } from 'vitest';
import { http, startServer } from '../support/server.js';

async function reachedFrom(...entryPoints) {
  const options = { bundle: true, write: false, metafile: true, packages: 'external', outdir: 'unused' };
  const { metafile } = await build({ ...options, entryPoints, platform: 'node', format: 'esm' });
  const reached = new Set(entryPoints);
  for (const file of reached) {
    for (const { path, kind } of metafile.inputs[file]?.imports ?? []) {
      // Only a call of checkGame loads its body.
      if (kind !== 'dynamic-import' || file !== 'dist/server/check-game.js') reached.add(path);
    }
  }
  const paths = [...reached];
  return paths.filter((path) => /^vite($|\/)|\/(dev|workbench)\//.test(path));
}

test('no import leads from a production server to a development tool, and it serves no workbench', async () => {
  expect(await reachedFrom('dist/server/index.js', 'dist/server/cli/main.js')).toEqual([]);
  expect(await reachedFrom('dist/server/dev/vite.js')).toContain('vite');
  const { url } = await startServer();
  expect((await http(`${url}/__snakepit`)).status).toBe(404);
});
