import { mkdirSync, readdirSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { root } from '../../scripts/project.js';
import { readEnvFile } from '../../server/cli/env-file.js';
import { checkVariables } from '../../server/cli/variables.js';
import { variableOf } from '../../server/config/setting.js';
import { createServer } from '../../server/index.js';
import { settings } from '../../server/settings.js';
import { launch } from '../support/process.js';
import { http, scratchFolder, startServer } from '../support/server.js';

const BIN = join(root, 'dist/server/cli/main.js');

function folderWith(files) {
  const folder = scratchFolder();
  for (const [name, content] of Object.entries(files)) writeFileSync(join(folder, name), content);
  return folder;
}

/** By its #! line, as a shell runs it. */
function run(cwd, args = [], variables = {}, command = BIN) {
  const env = { SNAKEPIT_PORT: '0', SNAKEPIT_HOST: '127.0.0.1', SNAKEPIT_DATA_DIR: cwd, ...variables };
  return launch(command, args, { cwd, env });
}

async function outputOnceStarted(server) {
  await server.printed(/█/);
  server.child.kill();
  return server.exited;
}

describe('variables', () => {
  const known = Object.keys(settings).map(variableOf);

  it.each([
    ['SNAKEPIT_MASTERKEY', 'SNAKEPIT_MASTER_KEY'],
    ['SNAKEPIT_MATSER_KEY', 'SNAKEPIT_MASTER_KEY'],
    ['SNAKEPIT_KEY_MASTER', 'SNAKEPIT_MASTER_KEY'],
    ['SNAKEPIT_MASTER', 'SNAKEPIT_MASTER_KEY'],
    ['SNAKEPIT_MASTER_SECRET', 'SNAKEPIT_MASTER_KEY'],
    ['SNAKE_PIT_MASTER_KEY', 'SNAKEPIT_MASTER_KEY'],
    ['SNAKPIT_MASTER_KEY', 'SNAKEPIT_MASTER_KEY'],
    ['snakepit_master_key', 'SNAKEPIT_MASTER_KEY'],
    ['SNAKEPIT_MASTERKEY_FILE', 'SNAKEPIT_MASTER_KEY_FILE'],
    ['SNAKEPIT_REDIS_URL', 'SNAKEPIT_REDIS'],
    ['SNAKEPIT_PROT', 'SNAKEPIT_PORT'],
    ['SNAKEPIT_ALLOW_ORIGINS', 'SNAKEPIT_ALLOW_ORIGIN'],
  ])('takes %s for %s', (name, meant) => {
    expect(() => checkVariables({ [name]: 'x' }, known)).toThrow(`${name}. Did you mean ${meant}?`);
  });

  it.each([
    [{ SNAKEPIT_SERVICE_HOST: '10.0.0.1', SNAKEPIT_REDIS_PORT: 'tcp://10.0.0.2:6379' }, /PORT, .*_HOST/],
    [{ SNAKEPIT_PORT_80_TCP_ADDR: '10.0.0.1' }, /SNAKEPIT_PORT_80_TCP_ADDR/],
    [{ SNAKEPIT_GREETING: 'hi', HOME: '/home' }, /: SNAKEPIT_GREETING\.$/],
    [{ SNAKEPIT_REDIS_URL: 'x', SNAKEPIT_REDIS: 'x' }, /SNAKEPIT_REDIS_URL/],
    [{ SNAKEPIT_MASTER_KEY: '"abc"' }, /in quotes/],
    [{ SNAKEPIT_MASTER_KEY: '$(SECRET)' }, /not filled in/],
    [{ SNAKEPIT_DATA_DIR: '~/snakepit' }, /home folder/],
    [{ SNAKEPIT_ADMIN_KEY: 'a', SNAKEPIT_ADMIN_KEY_FILE: 'b' }, /SNAKEPIT_ADMIN_KEY is ignored/],
  ])('only warns of %j', (variables, warning) => {
    expect(checkVariables(variables, known)).toEqual([expect.stringMatching(warning)]);
  });

  it.each([
    [[], { SNAKEPIT_MASTERKEY: 'hunter2' }, 'Did you mean SNAKEPIT_MASTER_KEY?'],
    [['--env-file', 'typo.env'], {}, 'Did you mean SNAKEPIT_MASTER_KEY?'],
    [['--env-file', 'nowhere.env'], {}, 'nowhere.env'],
    [['--admin-key', '--relay'], {}, '--admin-key has no value'],
    [[], { npm_lifecycle_event: 'start', npm_config_master_key: 'hunter2' }, 'npm start -- --master-key'],
  ])('stops for %j with %j', { tags: 'long' }, async (args, env, message) => {
    const folder = folderWith({ 'typo.env': 'SNAKEPIT_MASTERKEY=hunter2' });
    const { code, stdout, stderr } = await run(folder, args, env).exited;
    expect([code > 0, stdout, stderr]).toEqual([true, '', expect.stringContaining(message)]);
    expect(stderr).not.toContain('hunter2');
  });

  it('warns of an unread .env, a strange variable and an untrusted proxy, and says that it is open', {
    tags: 'long',
  }, async () => {
    const folder = folderWith({ '.env': 'OTHER=1\nSNAKEPIT_MASTER_KEY=hunter2\n' });
    const env = { SNAKEPIT_GREETING: 'hunter2', SNAKEPIT_ROOM_SIZE: '4' };
    const { stdout, stderr } = await outputOnceStarted(
      run(folder, ['--public-url', 'https://a.example'], env),
    );
    expect(stdout).toMatch(/Access: +open/);
    expect(stderr.match(/(?<="msg":").*(?=")/g)).toEqual([
      expect.stringMatching(/: SNAKEPIT_GREETING\.$/),
      '.env sets SNAKEPIT_MASTER_KEY, but was not read. Start with --env-file .env.',
      expect.stringContaining('--trust-proxy'),
    ]);
  });

  it('warns a program that leaves the master key in its variable', { tags: 'long' }, async () => {
    const program = `const { createServer } = await import(${JSON.stringify(join(root, 'dist/server/index.js'))});
      const server = createServer({ port: 0, host: '127.0.0.1' });
      await server.listen();
      await server.close();`;
    const args = ['--input-type=module', '--eval', program];
    const { stderr } = await run(scratchFolder(), args, { SNAKEPIT_MASTER_KEY: 'x' }, process.execPath)
      .exited;
    expect(stderr).toContain('The server is open');
  });
});

describe('--env-file', () => {
  const read = (content) => Object.fromEntries(readEnvFile(join(folderWith({ env: content }), 'env')));

  it('locks the server; a later file beats an earlier one, and a variable beats both', async () => {
    const folder = folderWith({
      '.env': Buffer.from('\ufeffSNAKEPIT_MASTER_KEY=first\r\nSNAKEPIT_ADMIN_KEY=file\r\n', 'utf16le'),
      later: 'SNAKEPIT_MASTER_KEY=second',
    });
    const server = run(folder, ['--env-file', '.env', '--env-file=later'], {
      SNAKEPIT_ADMIN_KEY: 'variable',
    });
    const [, url] = await server.printed(/Local: +(\S+)\n/);
    expect((await http(`${url}/api/sessions`, { method: 'POST', key: 'second' })).status).toBe(200);
    expect((await http(`${url}/metrics`, { key: 'variable' })).status).toBe(200);
    expect(await outputOnceStarted(server)).toMatchObject({
      stdout: expect.stringMatching(new RegExp(`Operator: ${url}/admin\n +Access: +locked`)),
      stderr: '',
    });
  });

  it('never starts open because Node has emptied a pipe', { tags: 'long' }, async () => {
    const piped = (line) => run(scratchFolder(), ['-c', line, BIN], {}, 'bash');
    const flag = piped('exec "$0" --env-file <(echo SNAKEPIT_MASTER_KEY=a)');
    await expect(flag.printed(/Access: +locked|Use SNAKEPIT_ENV_FILE/)).resolves.toBeDefined();
    const variable = piped('SNAKEPIT_ENV_FILE=/dev/stdin exec "$0" < <(echo SNAKEPIT_MASTER_KEY=a)');
    await expect(variable.printed(/Access: +locked/)).resolves.toBeDefined();
  });

  it.each([
    '\ufeffA=é b\r\nB=2',
    'A=é b\rB=2\r',
    "# it's a comment\n\n  export A = 'é b' # why\nB=1\nB=2 # two\n",
    Buffer.from('A="é b"\nB=2', 'utf16le').swap16(),
  ])('reads %j', (content) => {
    expect(read(content)).toEqual({ A: 'é b', B: '2' });
  });

  it('reads quotes, empty values and several lines', () => {
    expect(read('A="x#y"\nB=\nC="1\nD=2"\nE=a=b\nF= # none')).toEqual({
      A: 'x#y',
      B: '',
      C: '1\nD=2',
      E: 'a=b',
      F: '',
    });
  });

  it.each([
    ['A=1\nB: 2\nC=3', 'line 2: this is not NAME=value'],
    ['A=ab#cd', 'line 1: A has a # in it'],
    ['A="1\nB="2"', 'line 1: the quotes around A do not match'],
    ['A=“1”', 'curly quotes'],
    [Buffer.from('A=é', 'latin1'), 'A is not UTF-8'],
    ['#'.repeat(2 ** 20 + 1), 'larger than 1 MiB'],
  ])('refuses bad file %#', (content, message) => {
    expect(() => read(content)).toThrow(message);
  });
});

describe('--data-dir', () => {
  it.each(['file', 'file/below', 'taken', 'dangling'])('refuses "%s"', async (name) => {
    const folder = folderWith({ file: '' });
    mkdirSync(join(folder, 'taken'));
    writeFileSync(join(folder, 'taken/replays'), '');
    symlinkSync(join(folder, 'gone'), join(folder, 'dangling'));
    await expect(startServer({ dataDir: join(folder, name) })).rejects.toThrow(/^--data-dir .*snakepit-/);
  });

  it('takes a folder that is not there yet, and leaves nothing behind', async () => {
    const folder = scratchFolder();
    await startServer({ dataDir: join(folder, 'new/deep') });
    expect(readdirSync(folder)).toEqual([]);
  });

  it.skipIf(process.platform !== 'linux')(
    'only warns if the default one is of no use',
    { tags: 'long' },
    async () => {
      const folder = folderWith({ file: '' });
      const env = { SNAKEPIT_DATA_DIR: '', XDG_DATA_HOME: join(folder, 'file') };
      expect((await outputOnceStarted(run(folder, [], env))).stderr).toMatch(
        /No replay can be saved.*is a file/,
      );
    },
  );
});

describe('--plugin', () => {
  const TYPESCRIPT = {
    'plugin.ts':
      "import { Word } from './word.js';\nexport default (_: object): void => console.log(Word.Hi);",
    'word.ts': "export enum Word { Hi = 'plugged in' }",
  };

  it.each([
    ['outer.mjs', /inner\.mjs:3\n.*let = ;/],
    ['old.cjs', /old\.cjs:2\n/],
  ])('gives the line of a syntax error under %s', { tags: 'long' }, async (file, place) => {
    const folder = folderWith({
      'outer.mjs': "import './inner.mjs';",
      'inner.mjs': '\n\nlet = ;',
      'old.cjs': '\nconst = ;',
    });
    const { code, stderr } = await run(folder, ['--plugin', file]).exited;
    expect([code, stderr]).toEqual([1, expect.stringMatching(place)]);
  });

  it('runs a plugin only once, though it throws a SyntaxError', { tags: 'long' }, async () => {
    const folder = folderWith({
      'p.mjs': "(await import('node:fs')).mkdtempSync('ran');\nJSON.parse('{');",
    });
    expect((await run(folder, ['--plugin', 'p.mjs']).exited).stderr).toContain('p.mjs:2');
    expect(readdirSync(folder).filter((name) => name.startsWith('ran'))).toHaveLength(1);
  });

  it.each(['module', 'commonjs'])(
    'loads TypeScript with the tsx of a %s project',
    { tags: 'long' },
    async (type) => {
      const folder = folderWith({ ...TYPESCRIPT, 'package.json': JSON.stringify({ type }) });
      symlinkSync(join(root, 'node_modules'), join(folder, 'node_modules'));
      expect((await outputOnceStarted(run(folder, ['--plugin', 'plugin.ts']))).stdout).toContain(
        'plugged in',
      );
    },
  );

  it('says how to load TypeScript that Node cannot', { tags: 'long' }, async () => {
    const { stderr } = await run(folderWith(TYPESCRIPT), ['--plugin', 'word.ts']).exited;
    expect(stderr).toMatch(/^snakepit: --plugin word\.ts: .*npm install tsx.*\n$/m);
  });
});

it('names the option that a program meant', () => {
  expect(() => createServer({ masterkey: 'a' })).toThrow('Did you mean "masterKey"?');
});
