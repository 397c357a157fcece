// The manual ships in the package, so what it names must ship too. flags.test.ts asks the packed command for its flags.
import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { beforeAll, describe, expect, it } from 'vitest';
import { readJson, root } from '../../scripts/project.js';
import { succeed } from '../package/consumer.js';
import { pages } from './pages.js';

/** What only the repository has. A page may name it, if it says that it is there. */
const UNPACKED = /^(\.ci|bench|client|deploy|scripts|server|shared|template|test)\//;
const SPEAKS_OF_REPOSITORY = /\b(repository|clone)\b/;

/** A path into one of the project's folders, or a file's bare name. */
const PATH =
  /(?<![\w/.:@-])(?:\.\/)?((?:\.ci|bench|client|deploy|dist|docs|engines|examples|scripts|server|shared|template|test)\/[\w./*-]*|\w[\w/-]*\.(?:conf|css|gd|gml|html|js|json|md|py|sh|tsx?|ya?ml|yymps)\b)/g;
/** A word that can only be code: camelCase, snake_case, a member, or a call. */
const NAME = /\b(?:[A-Za-z]*[a-z][A-Z]\w*|[a-z]+_\w+|(?<=\w\.)[a-z]\w*|[a-z]\w*(?=\())/g;

/** Files that the reader makes. */
const READERS_FILES = ['deploy/secrets/', 'game.ts', 'greeter.js', 'server.js'];
/** Names of other programs, and of the manual's examples. */
const OTHERS_NAMES = [
  'pg_restore',
  'accountKey',
  'apiKey',
  'BigSlug',
  'execSync',
  'on_callback',
  'real_ip_header',
  'RigidBody',
  'roomOptions',
  'set_real_ip_from',
  'sIug',
  'toMove',
  'userData',
  'uXXXX',
  'xX_slug_Xx',
];

let packed: string[];
let unpacked: string[];

beforeAll(async () => {
  const args = ['pack', '--dry-run', '--json', '--ignore-scripts'];
  packed = JSON.parse(await succeed('npm', args, root))[0].files.map(({ path }) => path);
  const listing = execFileSync('git', ['ls-files', '--cached', '--others', '--exclude-standard'], {
    cwd: root,
  });
  unpacked = String(listing)
    .split('\n')
    .filter((path) => UNPACKED.test(path));
}, 120_000);

const filesFor = (prose: string) => (SPEAKS_OF_REPOSITORY.test(prose) ? [...packed, ...unpacked] : packed);

/** Most metrics get their prefix when they are made. */
const unprefixed = (name: string) => name.replace(/^snakepit_/, '');

const known = new Map<string, Set<string>>();
function wordsOf(file: string): Set<string> {
  // A page can't vouch for itself, nor this list of exceptions for a page.
  const isProse = file.endsWith('.md') || file.startsWith('test/docs/');
  if (!known.has(file))
    known.set(file, new Set(`${file} ${isProse ? '' : readFileSync(file)}`.match(/\w+/g).map(unprefixed)));
  return known.get(file);
}

it('holds the manual, and the command whose flags it names', () => {
  expect(packed).toEqual(
    expect.arrayContaining([readJson('package.json').bin.snakepit, ...pages.map(({ path }) => path)]),
  );
});

describe.each(pages)('$path', ({ path, prose, spans, blocks, links }) => {
  it('names only files that its reader has', () => {
    const files = filesFor(prose).map((file) => `/${file}/`);
    const commands = blocks.filter(({ language }) => language === 'sh').map(({ code }) => code);
    const named = [...[...spans, ...commands].join('\n').matchAll(PATH)].map(([, path]) => path);
    const isThere = (path) => {
      const part = path.includes('*') ? path.split('*')[0] : path.replace(/\/?$/, '/');
      return READERS_FILES.includes(path) || files.some((file) => file.includes(`/${part}`));
    };
    const missing = [...links.map(({ file }) => file), ...named].filter((path) => !isThere(path));
    expect(missing).toEqual([]);
  });

  it('names only what is in those files', () => {
    const files = filesFor(prose);
    // In a page on coming from another framework, each table's first column has that framework's names.
    const ours = path.startsWith('docs/from-') ? prose.replace(/^\|[^|]*/gm, '').match(/`[^`]*`/g) : spans;
    const names = (ours.join('\n').match(NAME) ?? []).map(unprefixed);
    const missing = names.filter(
      (name) => !OTHERS_NAMES.includes(name) && !files.some((file) => wordsOf(file).has(name)),
    );
    expect(missing).toEqual([]);
  });
});
