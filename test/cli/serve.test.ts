import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { readJson } from '../../scripts/project.js';
import { flagOf } from '../../server/config/setting.js';
import { readConfig, settings } from '../../server/settings.js';
import { freePort, launch, runCli, startNode } from '../support/process.js';
import { http, nextEvent, scratchFolder, sdkClient, startServer } from '../support/server.js';

test.each(['SIGINT', 'SIGTERM'])(
  'it prints its URL first and a QR code, and stops cleanly on %s',
  async (signal) => {
    const node = await startNode();
    const room = await (await sdkClient(node.url)).quickPlay();
    const removed = nextEvent(room, 'removed');
    node.child.kill(signal);
    const { code, stdout, stderr } = await node.exited;
    const logged = stderr
      .trim()
      .split('\n')
      .map((line) => JSON.parse(line).msg);
    expect([code, logged]).toEqual([0, ['A room opened', 'A room closed']]);
    expect(stdout.split('\n').find((line) => line.includes('http'))).toContain(node.url);
    expect(stdout).toContain('█');
    expect(await removed).toEqual({ code: 'room-closed', message: 'The server has stopped.' });
  },
);

test('a signal to npm start alone stops the server too', { tags: 'long' }, async () => {
  const npm = launch('npm', ['start', '--ignore-scripts', '--', '--port', '0', '--host', '127.0.0.1']);
  const [, url] = await npm.printed(/Local: +(\S+)\n/);
  const removed = nextEvent(await (await sdkClient(url)).quickPlay(), 'removed');
  npm.child.kill('SIGTERM');
  expect((await removed).message).toBe('The server has stopped.');
});

test('--version gives the version, and --help every flag', { tags: 'long' }, async () => {
  expect((await runCli(['--version'])).stdout).toBe(`${readJson('package.json').version}\n`);
  const { stdout } = await runCli(['--help']);
  for (const word of [...Object.keys(settings).map(flagOf), 'loadtest', 'doctor', 'match'])
    expect(stdout).toContain(`${word} `);
});

test('a port in use gets one plain line', async () => {
  const { port } = await startServer();
  expect(await runCli(['--port', String(port), '--host', '127.0.0.1'])).toMatchObject({
    code: 1,
    stderr: `snakepit: Port ${port} is in use. Stop the program that has it, or choose another with --port.\n`,
  });
});

test.each([
  [['--prot', '1'], {}, /unknown option '--prot'.*\n.*--port/],
  [['mtach'], {}, /no command "mtach"/],
  [[], { SNAKEPIT_MAX_PER_ADDRESS: 'lots' }, /--max-per-address \(SNAKEPIT_MAX_PER_ADDRESS\).*"lots"/],
  [['--tls-cert', 'no.pem', '--tls-key', 'no.key'], {}, /--tls-cert.*no\.pem/],
  [['--plugin', 'nowhere.js'], {}, /--plugin nowhere\.js: there is no such file/],
  [['--plugin', 'scripts/project.js'], {}, /--plugin.*default export/],
  [[], { SNAKEPIT_ADMIN_KEY_FILE: 'nowhere' }, /SNAKEPIT_ADMIN_KEY_FILE/],
])('%j with %j stops with a message and no stack', { tags: 'long' }, async (args, env, message) => {
  const { code, stderr } = await runCli(args, { SNAKEPIT_PORT: '0', SNAKEPIT_HOST: '127.0.0.1', ...env });
  expect([code, stderr]).toEqual([1, expect.stringMatching(message)]);
  expect(stderr).not.toMatch(/^\s+at /m);
});

test('variables work as people write them, and a flag beats its variable', { tags: 'long' }, async () => {
  const file = join(scratchFolder(), 'key');
  writeFileSync(file, '\ufefffrom a file\r\n');
  const port = await freePort();
  const node = await startNode(['--public-url', 'https://flag.example/'], {
    SNAKEPIT_PORT: 'tcp://10.0.0.1:80',
    PORT: String(port),
    SNAKEPIT_PUBLIC_URL: 'https://variable.example',
    SNAKEPIT_ADMIN_KEY_FILE: file,
    SNAKEPIT_ALLOW_ORIGIN: 'https://a.example/, https://b.example',
    SNAKEPIT_TRUST_PROXY: 'TRUE',
    SNAKEPIT_RELAY: '0',
    SNAKEPIT_REDIS: '',
    SNAKEPIT_PLUGIN: '',
  });
  expect(node.port).toBe(port);
  expect((await http(`${node.url}/metrics`, { key: 'from a file' })).status).toBe(200);
  const { body } = await http(`${node.url}/api/rooms`, {
    method: 'POST',
    headers: { origin: 'https://b.example' },
  });
  expect(body.url).toBe(`https://flag.example/?room=${body.key}`);
});

test.each([
  [{ masterKey: 'secret\n' }, { masterKey: 'secret' }],
  [
    { resumeSeconds: '0', port: ' 80 ', emptySeconds: '' },
    { resumeSeconds: 0, port: 80, emptySeconds: 600 },
  ],
  [
    { relay: 'Yes', icePolicy: 'RELAY' },
    { relay: true, icePolicy: 'relay' },
  ],
  [{ trustProxy: 'False' }, { trustProxy: undefined }],
  [{ trustProxy: '0' }, { trustProxy: undefined }],
  [{ redis: 'redis://cache:6379/' }, { redis: 'redis://cache:6379' }],
  [{ host: '[::1]' }, { host: '::1' }],
])('%j means %j', (given, meant) => {
  expect(readConfig(given)).toMatchObject(meant);
});

test.each([
  [{ port: 70_000 }, '--port'],
  [{ resumeSeconds: '30s' }, '--resume-seconds'],
  [{ masterKey: ' ' }, '--master-key'],
  [{ masterKey: 'same', adminKey: 'same' }, '--admin-key'],
  [{ allowOrigin: 'example.com' }, '--allow-origin'],
  [{ publicUrl: 'localhost:3000' }, '--public-url'],
  [{ trustProxy: 'maybe' }, '--trust-proxy'],
  [{ tlsCert: 'cert.pem' }, '--tls-key'],
  [{ redis: 'cache:6379' }, '--redis'],
  [{ prot: 1 }, '"prot"'],
])('%j is refused, naming %s', (given, name) => {
  expect(() => readConfig(given)).toThrow(name);
});
