import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { findProgram } from '../../scripts/programs.js';
import { INTERNAL_NETWORKS, toCoturnRange } from '../../server/ice/relay/networks.js';
import { freePort, launch, runCli } from '../support/process.js';
import { deployCopy, readDeployFile } from './files.js';
import { listening } from './listening.js';

it('denies the networks that --relay denies', () => {
  const denied = readDeployFile('coturn/turnserver.conf').match(/(?<=^denied-peer-ip=).*/gm);
  expect(denied).toEqual(INTERNAL_NETWORKS.map(toCoturnRange));
});

it.each([
  ['172.17.0.1 203.0.113.7 2001:db8::1', {}, ['relay-ip=203.0.113.7'], ''],
  ['203.0.113.7 203.0.113.8', { TURN_RELAY_IP: '203.0.113.8' }, ['relay-ip=203.0.113.8'], ''],
  ['10.0.0.5 172.17.0.1', {}, ['relay-ip=10.0.0.5'], 'Set TURN_EXTERNAL_IP'],
  [
    '10.0.0.5 172.17.0.1',
    { TURN_EXTERNAL_IP: '203.0.113.7' },
    ['relay-ip=10.0.0.5', 'external-ip=203.0.113.7/10.0.0.5', 'allowed-peer-ip=10.0.0.5'],
    '',
  ],
  ['2001:db8::1', {}, null, 'set TURN_RELAY_IP'],
])('on a machine with %s and %j, it sets %j', async (addresses, variables, lines, warning) => {
  const folder = deployCopy();
  writeFileSync(join(folder, 'hostname'), `#!/bin/sh\necho "${addresses} "`, { mode: 0o755 });
  writeFileSync(join(folder, 'turnserver'), '#!/bin/sh\ncat "$2"', { mode: 0o755 });
  const env = { PATH: `${folder}:${process.env.PATH}`, TMPDIR: folder, ...variables };
  const { stdout, stderr } = await launch('sh', [join(folder, 'coturn/start.sh')], {
    env: { ...env, TURN_SECRET_FILE: join(folder, 'secrets/turn_secret') },
  }).exited;
  expect(stdout.match(/^(relay|external|allowed-peer)-ip=.*/gm)).toEqual(lines);
  expect(stderr).toEqual(warning && expect.stringContaining(warning));
});

it.skipIf(!findProgram('turnserver'))(
  "relays behind NAT for credentials made from the nodes' secret, and no others",
  { tags: 'long' },
  async () => {
    const folder = deployCopy();
    const secretFile = join(folder, 'secrets/turn_secret');
    const port = await freePort();
    const onLoopback = ['--listening-ip=127.0.0.1', '--allow-loopback-peers', `--listening-port=${port}`];
    const coturn = launch(
      'sh',
      [join(folder, 'coturn/start.sh'), ...onLoopback, `--userdb=${folder}/turndb`],
      {
        env: { TURN_SECRET_FILE: secretFile, TURN_EXTERNAL_IP: '127.0.0.2/127.0.0.3', TMPDIR: folder },
      },
    );
    await listening(port, coturn);

    const urls = ['udp', 'tcp'].map((transport) => `turn:127.0.0.1:${port}?transport=${transport}`);
    const doctor = (secret: string) =>
      runCli(['doctor'], { SNAKEPIT_TURN_URL: urls.join(), SNAKEPIT_TURN_SECRET: secret });
    const [right, wrong] = await Promise.all([doctor(readFileSync(secretFile, 'utf8')), doctor('another')]);
    expect(right.code, right.stdout + right.stderr).toBe(0);
    expect(wrong.code).toBe(1);
  },
  60_000,
);
