import { readdirSync, readFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { runCli } from '../support/process.js';
import { pages } from './pages.js';

const FLAG = /(?<![\w-])--[a-z][a-z\d-]*/g;
/** From a Snakepit command to the end of its line. Other programs' flags are not ours to check. */
const OWN_COMMAND = /(?:(?:^|npx |\$ )snakepit|npm start --) [^\n|#]*/gm;

async function commandLineHelp(): Promise<string> {
  const { stdout } = await runCli(['--help']);
  const commands = /^Commands:\n([\s\S]*?)\n\n/m.exec(stdout)[1].match(/(?<=^ {2})(?!help)\w+/gm);
  const helps = await Promise.all(commands.map((command) => runCli([command, '--help'])));
  return stdout + helps.map((help) => help.stdout).join('');
}

/** The benchmarks' own flags, as they declare them to parseArgs or Commander. */
function benchmarkFlags(): string[] {
  const files = readdirSync('bench', { recursive: true, encoding: 'utf8' }).filter(
    (name) => name.endsWith('.js') && !name.startsWith('node_modules'),
  );
  const source = files.map((name) => readFileSync(`bench/${name}`, 'utf8')).join('');
  const declared = source.match(/[\w-]+(?='?: \{ type: '(string|boolean)')/g) ?? [];
  return [...declared.map((name) => `--${name}`), ...(source.match(FLAG) ?? [])];
}

it('names only flags and variables that exist', async () => {
  const flags = (await commandLineHelp()).match(FLAG);
  const variables = flags.map((flag) => `SNAKEPIT_${flag.slice(2).toUpperCase().replaceAll('-', '_')}`);
  const known = new Set([
    ...flags,
    ...benchmarkFlags(),
    ...variables,
    ...variables.map((name) => `${name}_FILE`),
  ]);

  const named = pages.flatMap(({ path, text, spans, blocks }) => {
    const code = [...spans, ...blocks.map(({ code }) => code.replaceAll('\\\n', ''))].join('\n');
    const ours = [...spans.filter((span) => span.startsWith('--')), ...(code.match(OWN_COMMAND) ?? [])];
    const names = [...(ours.join(' ').match(FLAG) ?? []), ...(text.match(/SNAKEPIT_\w*[A-Z]\b/g) ?? [])];
    return names.map((name) => ({ path, name }));
  });
  expect(named).toContainEqual({ path: 'docs/callbacks.md', name: '--allow-origin' });
  expect(named.filter(({ name }) => !known.has(name))).toEqual([]);
});
