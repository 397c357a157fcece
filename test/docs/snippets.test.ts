// Every ts, tsx and js block in the docs is compiled, as a module that may use the names in snippet-scope.d.ts.
// One that is fenced "```ts run" is also run, and must print what its "// → " comments say, in their order.
// One that is fenced "```ts file" is a file of the tutorial's project, which test/package/tutorial.ts compiles and runs.
// One that is fenced "```javascript" is another framework's code, and is left alone.
import { spawnSync } from 'node:child_process';
import { cpSync, mkdtempSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, it } from 'vitest';
import { binOf, root } from '../../scripts/project.js';
import { launch } from '../support/process.js';
import { type Block, pages } from './pages.js';

const TYPED_EXAMPLES = [
  'pong.js',
  'cards.js',
  'blobs.js',
  'blobs-move.js',
  'daily.js',
  'daily-server.js',
  'plugin.js',
  'serve.js',
  'express-app.js',
];
/** Plain JavaScript has no place for a parameter's type. */
const UNTYPED_PARAMETER = /^[^/]*\.js\(.*TS70(06|31)/;

const snippets = pages
  .flatMap(({ blocks }) => blocks)
  .filter(({ language, mark }) => /^(tsx?|js)$/.test(language) && mark !== 'file');
const stemOf = ({ page, line }: Block) => `${page.replaceAll('/', '-')}.${line}`;

let folder: string;
let complaints: string[];

beforeAll(() => {
  // With the package's manifest beside them, snippets import "snakepit/…" from the build, through its exports.
  folder = mkdtempSync(join(tmpdir(), 'snakepit-docs-'));
  for (const name of ['dist', 'node_modules']) symlinkSync(join(root, name), join(folder, name));
  for (const path of ['package.json', ...TYPED_EXAMPLES.map((name) => `examples/${name}`)]) {
    cpSync(join(root, path), join(folder, path));
  }
  cpSync(join(root, 'test/docs/snippet-scope.d.ts'), join(folder, 'scope.d.ts'));
  // Blank lines in front, so that a complaint has the page's own line number.
  for (const snippet of snippets) {
    const { line, language, code } = snippet;
    writeFileSync(join(folder, `${stemOf(snippet)}.${language}`), '\n'.repeat(line - 1) + code);
  }
  const compilerOptions = {
    strict: true,
    target: 'ES2023',
    module: 'NodeNext',
    moduleDetection: 'force',
    types: ['node'],
    checkJs: true,
    jsx: 'react-jsx',
    skipLibCheck: true,
    rootDir: '.',
    outDir: 'out',
  };
  writeFileSync(
    join(folder, 'tsconfig.json'),
    JSON.stringify({ compilerOptions, include: ['*', 'examples'] }),
  );
  const tsc = spawnSync(process.execPath, [binOf('typescript', 'tsc')], { cwd: folder, encoding: 'utf8' });
  complaints = (tsc.stdout + tsc.stderr).split('\n').filter((line) => line && !UNTYPED_PARAMETER.test(line));
}, 120_000);

afterAll(() => rmSync(folder, { recursive: true }));

it('compiles every snippet, and the typed examples, under strict', () => {
  expect(snippets.length).toBeGreaterThan(15);
  expect(complaints).toEqual([]);
});

it.each(snippets.filter(({ mark }) => mark === 'run'))(
  'runs $page:$line',
  { tags: 'long' },
  async (snippet) => {
    const file = join(folder, 'out', `${stemOf(snippet)}.js`);
    const { printed, output } = launch(process.execPath, ['test/docs/run-snippet.js', file], {
      // A snippet's server has the default data folder, which is the user's own.
      env: { HOME: folder, XDG_DATA_HOME: folder, LOCALAPPDATA: folder },
    });
    await printed(/The snippet ran to its end/);
    const promised = snippet.code.match(/(?<=\/\/ → ).*/g) ?? [];
    await expect.poll(() => output.stdout.split('\n').slice(0, -1)).toEqual(promised);
  },
);
