// Each public method has an `@example`, which an editor shows, and which compiles against the build.
import { spawnSync } from 'node:child_process';
import { cpSync, mkdtempSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { expect, it, onTestFinished } from 'vitest';
import { binOf, readJson, root } from '../../scripts/project.js';
import { publicMethodsOf } from './public-methods.js';

const entries = [
  { entry: 'client', some: ['connect', 'Room.ask', 'AccountClient.rating', 'Voice.start', 'Replay.smooth'] },
  { entry: 'server', some: ['ServerAccounts.get', 'GameContext.end', 'HookEvents.join.refuse'] },
  { entry: 'react', some: ['useRoom'] },
  { entry: 'vite', some: ['snakepit'] },
].map(({ entry, some }) => ({
  entry,
  some,
  methods: publicMethodsOf(readJson('package.json').exports[`./${entry}`].import.types),
}));

/** What an example may use with its true type. Any other name that it doesn't declare stands for the reader's own. */
const SCOPE = `
declare const client: import('snakepit/client').Client;
declare const room: import('snakepit/client').Room<Record<string, any>, any>;
declare const channel: import('snakepit/client').Channel;
declare const replay: import('snakepit/client').Replay;
declare const server: import('snakepit/server').SnakepitServer;
declare const context: import('snakepit/server').InputContext;
declare const match: import('snakepit/server').GameTest<any, any>;
declare const pong: import('snakepit/server').Game<unknown, object, { ball: { x: number } }>;
`;
const UNDECLARED = /TS(2304|2552|2582|2593|18004):/;
/** An example such as `setup: () => …,` or `step(state) { … }` is a member of a game. */
const GAME_MEMBER = /^\w+(: |\([^()]*\) \{)/;

it.each(entries)('shows how to call each method of snakepit/$entry', ({ some, methods }) => {
  expect(methods.map(({ label }) => label)).toEqual(expect.arrayContaining(some));
  const lacking = methods.filter(
    ({ name, examples }) => !examples.some((code) => new RegExp(`\\b${name}[(<]`).test(code)),
  );
  expect(lacking.map(({ label }) => label)).toEqual([]);
});

it('compiles every example', () => {
  const folder = mkdtempSync(join(tmpdir(), 'snakepit-comments-'));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  for (const name of ['dist', 'node_modules']) symlinkSync(join(root, name), join(folder, name));
  cpSync(join(root, 'package.json'), join(folder, 'package.json'));

  let scope = SCOPE;
  for (const { entry, methods } of entries) {
    for (const { label, name, examples } of methods) {
      if (label === name) scope += `declare const ${name}: typeof import('snakepit/${entry}').${name};\n`;
      for (const [index, code] of examples.entries()) {
        const program = GAME_MEMBER.test(code)
          ? `({ ${code} }) satisfies Partial<import('snakepit/server').Game<any>>;`
          : code;
        writeFileSync(join(folder, `${label}.${index}.ts`), program);
      }
    }
  }
  writeFileSync(join(folder, 'scope.d.ts'), scope);
  const compilerOptions = {
    strict: true,
    noImplicitAny: false,
    noEmit: true,
    target: 'ES2023',
    module: 'NodeNext',
    moduleDetection: 'force',
    types: ['node'],
    skipLibCheck: true,
  };
  writeFileSync(join(folder, 'tsconfig.json'), JSON.stringify({ compilerOptions, include: ['*'] }));

  const tsc = spawnSync(process.execPath, [binOf('typescript', 'tsc')], { cwd: folder, encoding: 'utf8' });
  const lines = (tsc.stdout + tsc.stderr).split('\n').filter(Boolean);
  expect(lines.filter((line) => !UNDECLARED.test(line))).toEqual([]);
  // These show that the compiler got as far as the examples' types.
  expect(lines).not.toEqual([]);
}, 120_000);
