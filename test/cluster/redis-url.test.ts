import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { connect } from 'node:net';
import { pipeline } from 'node:stream';
import { createServer } from 'node:tls';
import { Redis } from 'ioredis';
import { describe, expect, onTestFinished, test } from 'vitest';
import { findProgram } from '../../scripts/programs.js';
import { startCluster, startSentinel, steadyPort } from '../../scripts/redis-setups.js';
import { parseRedisUrl } from '../../server/config/redis-url.js';
import { makeCertificate } from '../support/certificate.js';
import { freePort, runCli, startNode } from '../support/process.js';
import { hasRedis, startRedis } from '../support/redis.js';
import { http, sdkClient, startServer } from '../support/server.js';

const node = (redis) => startServer({ redis });
const at = (host, port) => ({ host, port });

test.each([
  ['redis://cache', { kind: 'primary', isTls: false, endpoints: [at('cache', 6379)], password: undefined }],
  [
    'REDISS://default:pw@cache.example.com:6380/2/',
    { isTls: true, username: 'default', password: 'pw', db: 2 },
  ],
  ['redis://[::1]:7000?family=6', { endpoints: [at('::1', 7000)], query: { family: 6 } }],
  [
    'redis://cache?connectTimeout=5000&noDelay=false&tls=true&keepAlive=&stringNumbers=true&constructor=1',
    {
      isTls: true,
      query: { connectTimeout: 5000, noDelay: false },
      ignored: ['stringNumbers', 'constructor'],
    },
  ],
  ['redis://cache?tls=false', { isTls: false }],
  ['redis://:p%40ss%2F@cache', { username: undefined, password: 'p@ss/' }],
  ['redis://:100%@cache', { password: '100%' }],
  ['redis://:12/b+c=@cache/1', { password: '12/b+c=', db: 1, endpoints: [at('cache', 6379)] }],
  ['redis://me:a@b:c#d?e,f@cache', { username: 'me', password: 'a@b:c#d?e,f' }],
  ['redis://cache?password=a@b', { endpoints: [at('cache', 6379)], query: { password: 'a@b' } }],
  [
    'rediss+sentinel://:a/b@one,two:5000/pit/3?sentinelPassword=c@d',
    {
      kind: 'sentinel',
      isTls: true,
      name: 'pit',
      db: 3,
      password: 'a/b',
      endpoints: [at('one', 26379), at('two', 5000)],
    },
  ],
  ['redis+cluster://one:7000,two:7001/', { kind: 'cluster', endpoints: [at('one', 7000), at('two', 7001)] }],
])('%s is read', (url, expected) => expect(parseRedisUrl(url)).toMatchObject(expected));

test.each([
  ['cache:6379', 'starts with redis://'],
  ['redis://:hunter2', 'HOST:PORT'],
  ['redis://cache:70000', 'HOST:PORT'],
  ['redis://:hunter2@one,two', 'several hosts'],
  ['redis://cache/pit', "database's number"],
  ['redis://cache?connectTimeout=hunter2', 'connectTimeout as a whole number'],
  ['redis://cache?keepAlive=2147483648', 'at most 2147483647'],
  ['redis+sentinel://one', "primary's name"],
  ['redis+cluster://one/1', 'only database 0'],
  [`redis+cluster://${Array(33).fill('a')}`, 'at most 32'],
])('%s is refused with the cause', (url, cause) => {
  expect(() => parseRedisUrl(url)).toThrow(cause);
  expect(() => parseRedisUrl(url)).not.toThrow('hunter2');
});

test('a Redis that is unreachable at start gets a clear message, without the password', {
  tags: 'long',
}, async () => {
  const port = await freePort();
  const { code, stdout, stderr } = await runCli([
    '--port',
    '0',
    '--redis',
    `redis://:hunter2@127.0.0.1:${port}`,
  ]);
  expect(code).toBe(1);
  expect(stderr).toMatch(new RegExp(`^snakepit: --redis: .*127.0.0.1:${port}.*ECONNREFUSED.*\n$`));
  expect(stdout + stderr).not.toContain('hunter2');
});

async function expectOneServer(one, two) {
  const { key } = await (await sdkClient(one.url)).create();
  expect((await (await sdkClient(two.url)).join(key)).players.size).toBe(1);
}

async function owned(starting) {
  const setup = await starting;
  onTestFinished(() => setup.close());
  return setup;
}

describe.skipIf(!hasRedis)('connecting to Redis', { timeout: 60_000 }, () => {
  test('a wrong password stops the start, and the right one works', async () => {
    const { port } = await startRedis(['--requirepass', 'p@ss']);
    const { stderr } = await runCli(['--port', '0', '--redis', `redis://:hunter2@127.0.0.1:${port}`]);
    expect(stderr).toMatch(/--redis: .*WRONGPASS/);
    expect(stderr).not.toContain('hunter2');
    expect((await node(`redis://:p%40ss@127.0.0.1:${port}/3/`)).port).toBeGreaterThan(0);
  });

  test('a password that is changed under a running node is logged, until it is put right', {
    tags: 'long',
  }, async () => {
    const { port } = await startRedis(['--requirepass', '50%/off']);
    const running = await startNode(['--redis', `redis://:50%/off@127.0.0.1:${port}`]);
    const admin = new Redis({ port, password: '50%/off' });
    onTestFinished(() => admin.disconnect());
    await admin.config('SET', 'requirepass', 'other');
    await admin.client('KILL', 'TYPE', 'pubsub');
    await running.printed(/WRONGPASS.*password is wrong/);
    expect((await http(`${running.url}/readyz`)).status).toBe(503);
    await admin.config('SET', 'requirepass', '50%/off');
    await running.printed(/Back in the cluster/);
    expect(running.output.stderr.match(/WRONGPASS/g)).toHaveLength(1);
    expect(running.output.stderr).not.toContain('/off');
  });

  test('a URL of the wrong kind says which kind it should be', async () => {
    const [plain, sharded] = [
      await startRedis(),
      await startRedis(['--cluster-enabled', 'yes', '--cluster-port', await steadyPort()]),
    ];
    await sharded.client.cluster('ADDSLOTSRANGE', 0, 16_383);
    await expect(node(plain.url.replace('redis', 'redis+cluster'))).rejects.toThrow(
      'must start with redis://',
    );
    await expect(node(sharded.url)).rejects.toThrow('must start with redis+cluster://');
    await expect(node(`${plain.url}/99`)).rejects.toThrow('DB index');
  });

  describe.skipIf(!findProgram('openssl'))('with passwords and TLS', () => {
    test('a single primary is sent the server name, and an unknown authority is explained', {
      tags: 'long',
    }, async () => {
      const { tlsCert, tlsKey } = makeCertificate();
      const redis = await startRedis();
      const names = new Set();
      const front = createServer({ cert: readFileSync(tlsCert), key: readFileSync(tlsKey) }, (near) => {
        names.add(near.servername);
        pipeline(near, connect(redis.port, '127.0.0.1'), near, () => {});
      });
      await once(front.listen(0, '127.0.0.1'), 'listening');
      onTestFinished(() => void front.close());
      const url = `rediss://localhost:${front.address().port}`;
      await expect(node(url)).rejects.toThrow('NODE_EXTRA_CA_CERTS');
      await startNode(['--redis', url], { NODE_EXTRA_CA_CERTS: tlsCert });
      expect([...names]).toEqual(['localhost']);
    });

    // The processes announce 127.0.0.1, and the certificate is for the URL's name alone.
    test.each([
      ['Sentinel', startSentinel],
      ['Redis Cluster', (options) => startCluster({ ...options, withReplicas: false })],
    ])('two nodes share a %s', { tags: 'long' }, async (_, start) => {
      const tls = makeCertificate('DNS:localhost');
      const setup = await owned(start({ tls, password: 'a/b%c', sentinelPassword: 'a/b%c' }));
      const url = setup.url.replaceAll('127.0.0.1', 'localhost');
      const env = { NODE_EXTRA_CA_CERTS: tls.tlsCert };
      await expectOneServer(...(await Promise.all([0, 1].map(() => startNode(['--redis', url], env)))));
      const refusal = async (wrong) => (await runCli(['--port', '0', '--redis', wrong], env)).stderr;
      expect(await refusal(url.replace('a%2F', 'x'))).toContain('WRONGPASS');
      expect(await refusal(setup.url)).toContain('does not match');
    });
  });
});
