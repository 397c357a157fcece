// Makes dist/: each entry as ES modules and as CommonJS, with types; the SDK for a script tag; the pages;
// the project that `snakepit new` copies; and the package that GameMaker imports.
import { execFileSync } from 'node:child_process';
import { chmodSync, cpSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { build } from 'vite';
import { buildSdkScripts } from './build-sdk-scripts.js';
import { buildWatchdogScript } from './build-watchdog-script.js';
import { packGameMaker } from './gamemaker-package.js';
import { binOf, readJson, root, sourceStamp, stampFile } from './project.js';

const dist = (...path) => join(root, 'dist', ...path);
const common = { root, configFile: false, logLevel: 'warn', publicDir: false };
const checks = { bundlerTimings: false };

function compile() {
  execFileSync(process.execPath, [binOf('typescript', 'tsc'), '-p', 'tsconfig.build.json'], {
    cwd: root,
    stdio: 'inherit',
  });
  // tsc copies the JSON that is imported, and this file would make dist/ a package of its own.
  rmSync(dist('package.json'));
  chmodSync(dist('server/cli/main.js'), 0o755);
}

/** For loaders that can't `require` an ES module, such as Jest's. Node can, so a program there has one copy. */
async function buildCommonJs() {
  const declarations = readdirSync(dist(), { recursive: true }).filter((path) => path.endsWith('.d.ts'));
  for (const path of declarations) cpSync(dist(path), dist('cjs', path));
  writeFileSync(dist('cjs/package.json'), '{ "type": "commonjs" }\n');

  const entries = Object.values(readJson('package.json').exports).flatMap(
    (entry) => entry.import?.default ?? [],
  );
  const input = Object.fromEntries(
    entries.map((path) => [path.slice('./dist/'.length, -3), join(root, path)]),
  );
  const output = { format: 'cjs', entryFileNames: '[name].js', chunkFileNames: 'chunks/[name].js' };
  await build({
    ...common,
    // These have no CommonJS of their own.
    ssr: { noExternal: ['snakepit', 'env-paths', 'is-safe-filename', 'json-schema-faker'] },
    build: { ssr: true, outDir: 'dist/cjs', emptyOutDir: false, rolldownOptions: { input, output, checks } },
  });
}

/** A build of its own, so that it shares no chunk with the game's page. */
function buildOwnPage(name, base, assetsDir) {
  const options = { outDir: dist(name), assetsDir, emptyOutDir: false, target: 'es2022' };
  return build({
    ...common,
    root: join(root, 'client', name),
    base,
    build: { ...options, modulePreload: { polyfill: false }, rolldownOptions: { checks } },
  });
}

const stamp = sourceStamp();
rmSync(dist(), { recursive: true, force: true });
compile();
await buildSdkScripts(common, checks);
await buildWatchdogScript(common, checks);
await buildCommonJs();
await build({ configFile: join(root, 'vite.config.js'), logLevel: 'warn' });
await buildOwnPage('admin', './', 'admin/assets');
await buildOwnPage('workbench', '/__snakepit/', 'assets');
cpSync(join(root, 'template'), dist('template'), { recursive: true });
writeFileSync(dist('Snakepit.yymps'), packGameMaker());
writeFileSync(stampFile, stamp);
