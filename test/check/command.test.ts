import { existsSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { root } from '../../scripts/project.js';
import { rerun } from '../../server/index.js';
import { launch } from '../support/process.js';
import { scratchFolder } from '../support/server.js';

function check(files, ...args) {
  const cwd = scratchFolder();
  symlinkSync(join(root, 'node_modules'), join(cwd, 'node_modules'));
  for (const [name, text] of Object.entries(files)) writeFileSync(join(cwd, name), text);
  const cli = join(root, 'dist/server/cli/main.js');
  return launch(process.execPath, [cli, 'check', ...args], { cwd }).exited.then((end) => ({ ...end, cwd }));
}

const GAMES = `interface State { count: number }
export const calm = { name: 'calm', setup: (): State => ({ count: 0 }), step() {}, input() {} };
export const fuse = {
  name: '../fuse',
  setup: (): State => ({ count: 0 }),
  step(state: State) {
    if (++state.count === 3) throw new Error('Bang');
  },
};
setInterval(() => {}, 1000);`;

test('it checks each game of a TypeScript file, writes the journals, and exits with 1', async () => {
  const { code, stdout, cwd } = await check({ 'games.ts': GAMES }, 'games.ts', '--seconds', '0.01');
  expect(stdout).toMatch(/^calm: no problem in \d+ matches.*\nNote: input was never called/);
  expect(stdout).toContain('1. throws\n   step throws Error: Bang, at games.ts:7.');
  expect(stdout).toContain('It shows after: 3 ticks.\n   Journal: journals/___fuse-1-throws.json');
  expect(code).toBe(1);
  const mended = { name: '../fuse', setup: () => ({ count: 0 }), step: (state) => void state.count++ };
  const journal = readFileSync(join(cwd, 'journals/___fuse-1-throws.json'), 'utf8');
  expect(rerun(mended, journal).state).toEqual({ count: 3 });
});

test('it checks what a plugin registers, and writes nothing if all is well', { tags: 'long' }, async () => {
  const plugin = `export default (server) => {
    server.on('join', () => {});
    for (const name of ['one', 'two']) server.register({ name, setup: () => ({}), step() {} });
  };`;
  const { code, stdout, cwd } = await check(
    { 'p.mjs': plugin },
    'p.mjs',
    '--seconds',
    '0.01',
    '--game',
    'two',
  );
  expect([code, existsSync(join(cwd, 'journals'))]).toEqual([0, false]);
  expect(stdout).toMatch(/^two: no problem.*\n$/);
});

test.for([
  [['gone.js'], 'check gone.js: there is no such file.'],
  [['empty.mjs'], 'check empty.mjs: it exports no game.'],
  [['games.ts', '--game', 'chess'], '--game: there is no game "chess"; there are calm, ../fuse.'],
  [['games.ts', '--seconds', 'long'], 'seconds: must be a number above 0'],
  [['games.ts', '--options', '{map}'], 'It must be JSON'],
])('it names what is wrong with %j', { tags: 'long' }, async ([args, says]) => {
  const { code, stderr } = await check({ 'games.ts': GAMES, 'empty.mjs': '' }, ...args);
  expect(stderr).toContain(says);
  expect(code).toBe(1);
});
