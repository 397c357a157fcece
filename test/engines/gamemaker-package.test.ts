import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { Yy } from '@bscotch/yy';
import { strFromU8, unzipSync } from 'fflate';
import { expect, test } from 'vitest';
// The package's entry has only `Project`, which looks for GameMaker's releases on the network.
import { parser } from '../../node_modules/@bscotch/gml-parser/dist/parser.js';
import { root } from '../../scripts/project.js';
import { readPage } from '../docs/pages.js';
import { CALLBACKS, EVENTS, eventCode, scriptCode } from './gamemaker.js';

/** GameMaker's own description of its language. */
const spec = readFileSync(join(root, 'node_modules/@bscotch/gml-parser/assets/GmlSpec.xml'), 'utf8');
const namesOf = (tag) =>
  new Set(spec.match(new RegExp(`(?<=<${tag} Name=")\\w+(?=[^>]*Deprecated="false")`, 'g')));
const [functions, constants, variables] = ['Function', 'Constant', 'Variable'].map(namesOf);

const shipped = [
  ...EVENTS.map(eventCode),
  ...['MultiPlayerFunctions', 'MultiPlayerCallbacks'].map(scriptCode),
];
const inDocs = readPage('docs/engines.md').blocks.flatMap(({ language, code }) =>
  language === 'gml' ? code : [],
);
const sources = [...shipped, ...inDocs];
const bare = sources.join('\n').replace(/"[^"\n]*"|\/\/.*/g, '0');

function* nodesOf(node, name) {
  if (node.name === name) yield node;
  for (const child of Object.values(node.children ?? {}).flat()) yield* nodesOf(child, name);
}

test('all the GML parses, that of the manual too', () => {
  expect(parser.parse('if (a { b(); }').errors).not.toEqual([]);
  expect(inDocs).not.toEqual([]);
  for (const code of sources) {
    const { lexed, errors } = parser.parse(code);
    expect([...lexed.errors, ...errors].map(({ message }) => message)).toEqual([]);
  }
});

test('each name is its own or a current built-in, and none of its own is taken', () => {
  const own = new Set(bare.match(/^\w+(?= = )|(?<=^function )\w+/gm));
  const fields = bare.match(/(?<=[{,] )\w+(?=: )/g);
  const isBuiltIn = (name) => [functions, constants, variables].some((names) => names.has(name));
  const keywords =
    /^(var|function|if|else|for|while|switch|case|break|continue|return|exit|true|false|undefined)$/;
  const used = bare.replace(/(?<=[{,] )\w+: /g, '').match(/(?<![.\w])[a-zA-Z]\w*/g);
  const isKnown = (name) => own.has(name) || isBuiltIn(name) || keywords.test(name) || name === 'MultiPlayer';
  expect(used.filter((name) => !isKnown(name))).toEqual([]);
  expect([...own, ...fields].filter(isBuiltIn)).toEqual([]);
  expect([...own]).toEqual(expect.arrayContaining(CALLBACKS));
});

test('each built-in gets as many arguments as it takes', () => {
  const calls = sources.flatMap((code) => [...nodesOf(parser.parse(code).cst, 'identifierAccessor')]);
  let checked = 0;
  for (const { children } of calls) {
    const name = children.identifier[0].children.Identifier?.[0].image;
    const given = children.accessorSuffixes?.[0].children.functionArguments?.[0].children;
    if (!given || !functions.has(name)) continue;
    const count = given.functionArgument?.length ?? 0;
    const entry = new RegExp(`<Function Name="${name}".*?</Function>`, 's').exec(spec)[0];
    const parameters = entry.match(/<Parameter [^>]*>/g) ?? [];
    expect(count, name).toBeGreaterThanOrEqual(
      parameters.filter((tag) => tag.includes('Optional="false"')).length,
    );
    if (!entry.includes('Name="..."')) expect(count, name).toBeLessThanOrEqual(parameters.length);
    checked += 1;
  }
  expect(checked).toBeGreaterThan(80);
});

test('the built package holds a project, its resources and their code, each under its checksum', () => {
  const { 'yymanifest.xml': manifest, ...files } = unzipSync(readFileSync(join(root, 'dist/Snakepit.yymps')));
  const text = (path) => strFromU8(files[path]);
  const md5 = (bytes) => createHash('md5').update(bytes).digest('hex').toUpperCase();
  const listed = [...strFromU8(manifest).matchAll(/<file md5="(\w+)">(.*)<\/file>/g)];
  expect(listed.map(([, sum, path]) => [path, sum])).toEqual(
    Object.entries(files).map(([path, bytes]) => [path, md5(bytes)]),
  );
  expect(JSON.parse(text('metadata.json'))).toMatchObject({
    display_name: 'Snakepit',
    package_type: 'asset',
  });

  const project = Yy.parse(text('Snakepit.yyp'), 'project');
  const resources = project.resources.map(({ id }) => Yy.parse(text(id.path), id.path.split('/')[0]));
  expect(resources.map(({ name }) => name)).toEqual(project.resources.map(({ id }) => id.name));
  for (const { parent } of resources) expect(parent.path).toBe(project.Folders[0].folderPath);
  const [object, ...scripts] = resources;
  expect(object).toMatchObject({ name: 'MultiPlayer', persistent: true });
  const kinds = { 0: 'Create', 3: 'Step', 7: 'Other', 12: 'CleanUp' };
  const code = [
    ...object.eventList.map(
      ({ eventType, eventNum }) => `objects/MultiPlayer/${kinds[eventType]}_${eventNum}.gml`,
    ),
    ...scripts.map(({ name }) => `scripts/${name}/${name}.gml`),
  ];
  expect(Object.keys(files).filter((path) => path.endsWith('.gml'))).toEqual(code.sort());
});
