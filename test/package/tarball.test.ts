// The package as its users get it. Packing and installing are slow, so every test here shares one of each.
import { cpSync, existsSync, mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { createRequire } from 'node:module';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { build } from 'esbuild';
import { afterAll, beforeAll, expect, it, vi } from 'vitest';
import { binOf, readJson, root } from '../../scripts/project.js';
import { launch } from '../support/process.js';
import { http, nextEvent, scratchFolder, sdkClient } from '../support/server.js';
import {
  expectExportsToWork,
  expectGameServed,
  INSTALL_MS,
  installInProject,
  pack,
  runNode,
} from './consumer.js';

vi.setConfig({ testTimeout: 120_000 });

const folder = mkdtempSync(join(tmpdir(), 'snakepit-package-'));
const project = join(folder, 'project');
let tarball: string;
let packed: string[];

beforeAll(async () => {
  ({ tarball, packed } = await pack(folder));
  await installInProject(tarball, project);
}, INSTALL_MS);

afterAll(() => rmSync(folder, { recursive: true }));

it('holds the build and the manual, and no source', () => {
  const topLevel = new Set(packed.map((path) => path.split('/')[0]));
  expect([...topLevel].sort()).toEqual([
    'LICENSE',
    'README.md',
    'dist',
    'docs',
    'engines',
    'examples',
    'package.json',
  ]);
});

it('serves the game through npx', () => expectGameServed(project));

it('works through import and require, with types', () => expectExportsToWork(project));

it.each(['import', 'require'])('keeps accounts in SQLite, through %s', { tags: 'long' }, async (way) => {
  const flags = way === 'require' ? ['--no-experimental-require-module'] : [];
  expect(await runNode([...flags, 'accounts.cjs', way], project)).toBe('{ coins: 1 }\n');
});

it('passes publint', { tags: 'long' }, async () => {
  expect(
    await runNode([binOf('publint', 'publint'), 'run', tarball, '--strict', '--level', 'warning'], folder),
  ).toContain('All good');
});

it('has the right types for every way to resolve it', { tags: 'long' }, async () => {
  const attw = binOf('@arethetypeswrong/cli', 'attw');
  expect(await runNode([attw, tarball, '--no-definitely-typed'], folder)).toContain('No problems found');
});

it('brings no React along, and has hooks for a project that has it', { tags: 'long' }, async () => {
  expect(existsSync(join(project, 'node_modules/react'))).toBe(false);
  cpSync(join(root, 'node_modules/react'), join(project, 'node_modules/react'), { recursive: true });
  const flags = ['--strict', '--target', 'es2022', '--module', 'nodenext'];
  await runNode([binOf('typescript', 'tsc'), ...flags, 'hooks.ts'], project);
  expect(await runNode(['hooks.js'], project)).toBe('function function\n');
  const asJestDoes = [
    '--no-experimental-require-module',
    '--print',
    'typeof require("snakepit/react").useRoom',
  ];
  expect(await runNode(asJestDoes, project)).toBe('function\n');
});

const compilers = {
  7: binOf('typescript', 'tsc'),
  // Up to version 5, `commonjs` resolves packages without their `exports`.
  5: createRequire(join(root, 'node_modules/@arethetypeswrong/core/')).resolve('typescript/bin/tsc'),
};

it.each([
  [7, 'commonjs'],
  [7, 'node16'],
  [5, 'commonjs'],
  [5, 'node16'],
])(
  'compiles under TypeScript %i with a module of %s, and runs',
  { tags: 'long' },
  async (version, module) => {
    const cwd = join(project, 'commonjs');
    // Version 5 is slow to check libraries, and `tsc --init` turns that off.
    const flags = [
      '--strict',
      '--target',
      'es2022',
      '--module',
      module,
      '--skipLibCheck',
      String(version === 5),
    ];
    await runNode([compilers[version], ...flags, 'play.ts'], cwd);
    expect(readFileSync(join(cwd, 'play.js'), 'utf8')).toContain('require("snakepit/server")');
    expect(await runNode(['play.js'], cwd)).toBe('connected\n');
  },
);

it("runs under Jest's defaults", { tags: 'long' }, async () => {
  const cwd = join(project, 'commonjs');
  cpSync(join(cwd, 'play.jest.js'), join(cwd, 'play.test.js'));
  const args = [binOf('jest', 'jest'), '--json', '--cacheDirectory', join(folder, 'jest')];
  expect(JSON.parse(await runNode(args, cwd))).toMatchObject({ numPassedTests: 2, success: true });
});

it.each([
  ['server.cjs', {}],
  [
    'server.mjs',
    // What any ES bundle with CommonJS packages in it needs.
    {
      format: 'esm',
      banner: { js: "const require = process.getBuiltinModule('module').createRequire(import.meta.url);" },
    },
  ],
])('runs as the one file %s from esbuild, away from any package', { tags: 'long' }, async (name, options) => {
  const cwd = scratchFolder();
  const { warnings } = await build({
    entryPoints: [join(project, 'bundled.js')],
    bundle: true,
    platform: 'node',
    outfile: join(cwd, name),
    ...options,
  });
  expect(warnings).toEqual([]);
  const [url] = await launch(process.execPath, [name], { cwd }).printed(/http:\S+(?=\n)/);
  expect((await http(`${url}/api/info`)).body.version).toBe(readJson('package.json').version);
  expect((await http(`${url}/snakepit.js`)).body).toBe(readFileSync(join(root, 'dist/snakepit.js'), 'utf8'));
  const room = await (await sdkClient(url)).quickPlay();
  expect(await nextEvent(room, 'tick')).toHaveProperty('snakes');
});

it('stops a game that never returns from CommonJS, and from a minified bundle', {
  tags: 'long',
}, async () => {
  const cwd = scratchFolder();
  const outfile = join(cwd, 'bundle.cjs');
  await build({
    entryPoints: [join(project, 'stuck.cjs')],
    bundle: true,
    minify: true,
    platform: 'node',
    outfile,
  });
  const runs = await Promise.all([
    launch(process.execPath, [outfile], { cwd }).exited,
    launch(process.execPath, ['--no-experimental-require-module', 'stuck.cjs'], { cwd: project }).exited,
  ]);
  for (const run of runs) expect(run).toMatchObject({ code: 0, stdout: 'game-error\n'.repeat(3) });
});
