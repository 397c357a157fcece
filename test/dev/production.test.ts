import { build } from 'esbuild';
import { expect, test } from 'vitest';
import { http, startServer } from '../support/server.js';

async function reachedFrom(...entryPoints) {
  const options = { bundle: true, write: false, metafile: true, packages: 'external', outdir: 'unused' };
  const { metafile } = await build({ ...options, entryPoints, platform: 'node', format: 'esm' });
  const paths = Object.values(metafile.inputs).flatMap(({ imports }) => imports.map(({ path }) => path));
  return paths.filter((path) => /^vite($|\/)|\/(dev|workbench)\//.test(path));
}

test('no import leads from a production server to a development tool, and it serves no workbench', async () => {
  expect(await reachedFrom('dist/server/index.js', 'dist/server/cli/main.js')).toEqual([]);
  expect(await reachedFrom('dist/server/dev/vite.js')).toContain('vite');
  const { url } = await startServer();
  expect((await http(`${url}/__snakepit`)).status).toBe(404);
});
