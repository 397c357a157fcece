import { readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, it } from 'vitest';
import { readJson } from '../../scripts/project.js';
import { pages } from './pages.js';

const code = pages.flatMap(({ spans, blocks }) => [...spans, ...blocks.map(({ code }) => code)]);
const documented = new Set(code.join(' ').match(/\w+/g));
const undocumented = (names: string[]) => names.filter((name) => !documented.has(name));

/** The names that a declaration file passes on from others, types included. */
function exportsOf(file: string): string[] {
  const statements = readFileSync(file, 'utf8').matchAll(
    /^export (?:type )?(?:\{(.*)\}|\*) from '(.*)\.js'/gm,
  );
  return [...statements].flatMap(([, names, from]) =>
    names ? names.match(/\w+(?=,| *$)/g) : exportsOf(join(dirname(file), `${from}.d.ts`)),
  );
}

it.each([
  ['./client', 'connect'],
  ['./server', 'createServer'],
  ['./react', 'useRoom'],
  ['./vite', 'DevOptions'],
])('names every export of %s', (entry, main) => {
  const names = exportsOf(readJson('package.json').exports[entry].import.types);
  expect(names).toContain(main);
  expect(undocumented(names)).toEqual([]);
});

it.each([
  'client/sdk/account-client',
  'client/sdk/client',
  'client/sdk/room',
  'server/snakepit-server',
  'server/game/game',
  'server/simulation/game-test',
])('names every public member in %s', (path) => {
  const members = readFileSync(`dist/${path}.d.ts`, 'utf8').match(
    /(?<=^ {4}(?:readonly |get )?)\w+(?=[?:(<])/gm,
  );
  expect(undocumented(members)).toEqual([]);
});

it('explains every hook and every error code', () => {
  const hooks = /interface HookEvents \{[\s\S]*?^\}/m.exec(
    readFileSync('dist/server/node/hooks.d.ts', 'utf8'),
  )[0];
  expect(undocumented(hooks.match(/(?<=^ +(?:readonly )?)\w+(?=[:(])/gm))).toEqual([]);
  const codes = /type ErrorCode = .*/
    .exec(readFileSync('dist/shared/errors.d.ts', 'utf8'))[0]
    .match(/(?<=')[\w-]+(?=')/g);
  const sdk = readFileSync('docs/sdk.md', 'utf8');
  expect(codes.filter((name) => !sdk.includes(`\`${name}\``))).toEqual([]);
});
