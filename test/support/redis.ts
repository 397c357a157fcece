import { Cluster, Redis } from 'ioredis';
import { afterAll, describe, onTestFinished } from 'vitest';
import { findProgram } from '../../scripts/programs.js';
import { startCluster, steadyPort } from '../../scripts/redis-setups.js';
import { Keys } from '../../server/redis/keys.js';
import { launch } from './process.js';
import { scratchFolder } from './server.js';

export const hasRedis = !!findProgram('redis-server');

/** What tests do to a Redis of any shape. `primaries` gives a client for each. */
function handles(client, keys, primaries) {
  onTestFinished(() => client.disconnect());
  const onEach = async (action) => Promise.all((await primaries()).map(action));
  return {
    client,
    keys,
    onEach,
    flush: () => onEach((one) => one.flushall()),
    allKeys: async () => (await onEach((one) => one.keys('*'))).flat(),
    fieldOf: (key, field) => client.hget(keys.room(key).room, field),
  };
}

/** A Redis of the test's own, which keeps nothing on disk unless it is told to SAVE. */
export async function startRedis(extraArgs = []) {
  const port = await steadyPort();
  const args = ['--port', port, '--bind', '127.0.0.1', '--save', '', '--dir', scratchFolder(), ...extraArgs];
  let server: ReturnType<typeof launch>;
  const start = async () => {
    server = launch(findProgram('redis-server'), args.map(String));
    await server.printed(/Ready to accept connections/);
  };
  await start();
  const url = `redis://127.0.0.1:${port}`;
  const client = new Redis(url, { lazyConnect: true }).on('error', () => {});
  return {
    ...handles(client, new Keys(false), () => [client]),
    isSharded: false,
    url,
    port,
    start,
    async stop() {
      server.child.kill('SIGKILL');
      await server.exited;
    },
  };
}

/** Gives a Redis Cluster from scripts/redis-setups.js the same handles. */
export function asRedis(cluster) {
  const seeds = cluster.servers.map(({ port }) => ({ host: '127.0.0.1', port }));
  const client = new Cluster(seeds, { lazyConnect: true }).on('error', () => {});
  const primaries = async () => (await cluster.primaries()).map((server) => server.client);
  return {
    ...cluster,
    ...handles(client, new Keys(true), primaries),
    isSharded: true,
    stop: () => Promise.all(cluster.servers.map((server) => server.stop())),
    start: () => Promise.all(cluster.servers.map((server) => server.start())),
  };
}

/** Three primaries with replicas. They take seconds to meet, so a suite's tests share them, emptied in between. */
export function useRedisCluster() {
  let started: ReturnType<typeof startCluster> | undefined;
  afterAll(async () => (await started)?.close());
  return async () => {
    // Long enough that a busy machine causes no failover.
    started ??= startCluster({ downAfterMs: 15_000 });
    const redis = asRedis(await started);
    await redis.whole();
    await redis.flush();
    return redis;
  };
}

/** Declares a suite on one primary, and a long one on Redis Cluster. `suite` gets the function that starts either. */
export function onEveryRedis(name, suite) {
  const options = { timeout: 60_000, skip: !hasRedis };
  describe(`${name}, on one primary`, options, () => suite(startRedis, false));
  describe(`${name}, on Redis Cluster`, { ...options, tags: 'long' }, () => suite(useRedisCluster(), true));
}
