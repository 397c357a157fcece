// What docs/redis.md says that a node needs of Redis, and what the node says when it is missing.
import { once } from 'node:events';
import { connect, createServer } from 'node:net';
import { describe, expect, onTestFinished, test } from 'vitest';
import { PRIMARY_NAME, startCluster, startSentinel } from '../../scripts/redis-setups.js';
import { QUERY_NAMES } from '../../server/config/redis-query.js';
import { ACL_RULE, SENTINEL_ACL_RULE } from '../../server/redis/advice.js';
import { scripts } from '../../server/redis/scripts.js';
import { readPage } from '../docs/pages.js';
import { runCli, startNode } from '../support/process.js';
import { hasRedis, startRedis } from '../support/redis.js';
import { http, sdkClient, startServer } from '../support/server.js';

const page = readPage('docs/redis.md');
const node = (redis) => startServer({ redis });
const asUser = (url) => url.replace('://', '://pit:sesame@');
const addUser = (client, rule) => client.acl('SETUSER', 'pit', 'reset', 'on', '>sesame', ...rule.split(' '));

async function owned(starting) {
  const setup = await starting;
  onTestFinished(() => setup.close());
  return setup;
}

const SHAPES = {
  'one primary': async () => {
    const { url, client } = await startRedis();
    return { url: `${url}/3`, servers: [{ client }], sentinels: [] };
  },
  Sentinel: () => owned(startSentinel({ downAfterMs: 15_000 })),
  'Redis Cluster': () => owned(startCluster({ withReplicas: false, downAfterMs: 15_000 })),
};

/** A proxy that holds back the first bytes of each connection for as long as `delayOf` its number says. */
async function slowToAnswer(port, delayOf) {
  let count = 0;
  const proxy = createServer((near) => {
    const far = connect(port, '127.0.0.1');
    for (const end of [near, far])
      end.on('error', () => {}).on('close', () => near.destroy() && far.destroy());
    near.pipe(far);
    setTimeout(() => far.pipe(near), delayOf(count++));
  }).listen(0, '127.0.0.1');
  await once(proxy, 'listening');
  onTestFinished(() => void proxy.close());
  return `127.0.0.1:${proxy.address().port}`;
}

test('the page gives the ACL rules, and every option of the query', () => {
  const rules = page.blocks.flatMap(({ code }) => /^ACL SETUSER \w+ on >PASSWORD (.*)/.exec(code)?.[1] ?? []);
  expect(rules).toEqual([ACL_RULE, SENTINEL_ACL_RULE]);
  expect(page.spans).toEqual(expect.arrayContaining(QUERY_NAMES));
});

/** A set-up of several processes takes seconds to form. */
const eachShape = (name, shapes, run) => {
  for (const shape of shapes)
    test(`as ${shape}, ${name}`, { tags: shape === 'one primary' ? [] : ['long'] }, () => run(shape));
};

describe.skipIf(!hasRedis)('a Redis', { timeout: 60_000 }, () => {
  eachShape('refuses nothing to a user with just that rule', Object.keys(SHAPES), async (shape) => {
    const { url, servers, sentinels } = await SHAPES[shape]();
    for (const { client } of servers) await addUser(client, ACL_RULE);
    for (const { client } of sentinels) await addUser(client, SENTINEL_ACL_RULE);
    const redis = `${asUser(url)}?sentinelUsername=pit&sentinelPassword=sesame`;
    const [one, two] = [await node(redis), await node(redis)];

    const room = await (await sdkClient(one.url)).create({ game: 'relay', public: true, lasting: true });
    const guest = await (await sdkClient(two.url)).join(room.key);
    const heard = [];
    guest.subscribe('n', (number) => heard.push(number));
    await room.publish('n', 1);
    await expect
      .poll(async () => JSON.stringify((await http(`${two.url}/api/rooms`)).body))
      .toContain(room.key);
    const arenas = [
      await (await sdkClient(one.url)).quickPlay(),
      await (await sdkClient(two.url)).quickPlay(),
    ];
    expect(arenas[1].key).toBe(arenas[0].key);
    await one.server.close();
    await two.server.publish(room.key, 'n', 2);
    await expect.poll(() => heard).toEqual([1, 2]);
    await two.server.closeRoom(room.key);
    await two.server.close();
    expect(await runCli(['doctor', '--redis', redis])).toMatchObject({
      code: 0,
      stdout: expect.stringMatching(/^ok.*\n$/),
    });

    for (const { client } of [...servers, ...sentinels]) expect(await client.acl('LOG')).toEqual([]);
  });

  test('allows that user every command of the scripts, and none that reaches past its keys', async () => {
    const { client } = await startRedis();
    await addUser(client, ACL_RULE);
    const commands = new Set(
      Object.values(scripts).flatMap(({ lua }) => lua.match(/(?<=redis\.call\(')\w+/g)),
    );
    const answerTo = async (name) => {
      const [[, arity]] = await client.command('INFO', name);
      return client.acl('DRYRUN', 'pit', name, ...Array(Math.abs(arity) - 1).fill('snakepit:x'));
    };
    for (const name of commands) expect(await answerTo(name), name).toBe('OK');
    for (const name of ['flushall', 'keys', 'shutdown'])
      expect(await answerTo(name)).toContain('no permissions');
  });

  test.each(['resetchannels', 'resetkeys', '-@scripting', '-time'])(
    'that refuses something (%s) gets the rule named, once',
    { tags: 'long' },
    async (less) => {
      const { url, client } = await startRedis();
      await addUser(client, `${ACL_RULE} ${less}`);
      const { message } = await node(asUser(url)).catch((error) => error);
      expect(message.split(ACL_RULE)).toHaveLength(2);
    },
  );

  test('that refuses something later gets the rule named in the log, and by the doctor', {
    tags: 'long',
  }, async () => {
    const { url, client } = await startRedis();
    await addUser(client, `${ACL_RULE} -@hash -del`);
    const running = await startNode(['--redis', asUser(url)]);
    await (await sdkClient(running.url)).create().catch(() => {});
    await expect.poll(() => running.output.stderr).toContain(ACL_RULE);
    const { code, stdout } = await runCli(['doctor', '--redis', asUser(url)]);
    expect([code, stdout]).toEqual([1, expect.stringMatching(/^FAIL.*NOPERM/)]);
    expect(stdout).toContain(ACL_RULE);
    expect(stdout).not.toContain('sesame');
  });

  test('whose sentinels refuse something gets their rule named', { tags: 'long' }, async () => {
    const { url, sentinels } = await SHAPES.Sentinel();
    for (const { client } of sentinels) await addUser(client, '+ping');
    await expect(node(`${url}?sentinelUsername=pit&sentinelPassword=sesame`)).rejects.toThrow(
      SENTINEL_ACL_RULE,
    );
  });

  eachShape('is warned of if it evicts keys', ['one primary', 'Redis Cluster'], async (shape) => {
    const { url, servers } = await SHAPES[shape]();
    await servers.at(-1).client.config('SET', 'maxmemory-policy', 'volatile-lru');
    const [running, doctor] = await Promise.all([
      startNode(['--redis', url]),
      runCli(['doctor', '--redis', url]),
    ]);
    await running.printed(/volatile-lru.*lasting.*noeviction/);
    expect(doctor).toMatchObject({
      code: 0,
      stdout: expect.stringMatching(/^ok.*\nwarn.*volatile-lru.*\n$/),
    });
  });

  test('that withholds INFO is used all the same, and the doctor goes on to the relay', {
    tags: 'long',
  }, async () => {
    const { url, client } = await startRedis();
    await addUser(client, `${ACL_RULE} -info`);
    const redis = `${asUser(url)}?enableReadyCheck=false`;
    const { port } = await node(redis);
    const { stdout, stderr } = await runCli(['doctor', '--port', String(port)], { SNAKEPIT_REDIS: redis });
    expect([stdout, stderr]).toEqual([
      expect.stringMatching(/^ok.*Redis/),
      expect.stringMatching(/^There is no relay/),
    ]);
  });

  test("gets the query's options in their types, and none that a node doesn't know", {
    tags: 'long',
  }, async () => {
    const { url, client } = await startRedis();
    const query =
      'connectTimeout=5000&keepAlive=1000&db=2&connectionName=pit&tls=false&Connector=x&monitor=true';
    const running = await startNode(['--redis', `${url}?${query}`]);
    await running.printed(/no option \W+Connector[\s\S]*no option \W+monitor/);
    expect((await (await sdkClient(running.url)).create()).key).toMatch(/-/);
    expect(await client.client('LIST')).toMatch(/name=pit .* db=2 /);
  });

  test.each([
    ['Redis Cluster', 'redis+cluster', ''],
    ['Sentinel', 'redis+sentinel', `/${PRIMARY_NAME}`],
  ])('as %s, may be slow to say where its primaries are', { tags: 'long' }, async (shape, scheme, path) => {
    const { servers, sentinels } = await SHAPES[shape]();
    const { port } = sentinels[0] ?? servers[0];
    const running = await node(`${scheme}://${await slowToAnswer(port, () => 700)}${path}`);
    expect((await http(`${running.url}/readyz`)).status).toBe(200);
  });

  test('as one primary, may stall at the start', { tags: 'long' }, async () => {
    const { port } = await startRedis();
    const running = await node(`redis://${await slowToAnswer(port, (number) => (number < 2 ? 3000 : 0))}`);
    expect((await http(`${running.url}/readyz`)).status).toBe(200);
  });
});
