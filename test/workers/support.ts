import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { expect } from 'vitest';
import { root } from '../../scripts/project.js';
import { metric } from '../support/match.js';
import { startNode } from '../support/process.js';
import { hasRedis, startRedis } from '../support/redis.js';
import { http, scratchFolder, sdkClient } from '../support/server.js';

export const LONG = { tags: 'long', timeout: 120_000, skip: !hasRedis };
export const PATIENT = { timeout: 30_000 };
export const COUNTER = { game: 'counter', tickRate: 30 };

const urlOf = (file) => JSON.stringify(pathToFileURL(join(root, 'test/support', file)).href);

/** A plugin with the counter and the ledger, which a test may write anew. `code` runs with `server`. */
export function writePlugin(code = '', file = join(scratchFolder(), 'plugin.mjs')) {
  writeFileSync(
    file,
    `import { counter } from ${urlOf('games.js')};
     import { ledger } from ${urlOf('ledger.js')};
     export default async (server) => { server.register(counter); server.register(ledger); ${code} };`,
  );
  return file;
}

export async function startWorkers(count, args = [], { redis = undefined, plugin = writePlugin() } = {}) {
  const redisUrl = redis ?? (await startRedis()).url;
  const flags = [
    '--workers',
    count,
    '--redis',
    redisUrl,
    '--admin-key',
    'admin',
    '--plugin',
    plugin,
    ...args,
  ];
  const node = await startNode(flags.map(String));
  const logged = (text) =>
    node.output.stderr
      .split('\n')
      .filter((line) => line.startsWith('{') && line.includes(text))
      .map((line) => JSON.parse(line));
  /** Every worker's process id so far, in the order of their starts. */
  const pids = () => logged('A worker has started').map(({ worker }) => worker);
  await expect.poll(pids, PATIENT).toHaveLength(count);
  return { ...node, redis: redisUrl, plugin, logged, pids };
}

/** The process that runs a room. */
export async function ownerOf({ url }, { key }) {
  const { body } = await http(`${url}/api/admin/rooms?search=${key}`, { key: 'admin' });
  return Number(body.rooms[0]?.node.split(':').at(-1));
}

/** The clients connect before any joins, so each worker gets some of them. */
export async function fillRoom({ url }, size, options = COUNTER, connect = sdkClient) {
  const clients = [];
  while (clients.length < size) clients.push(await connect(url));
  const rooms = [await clients[0].create(options)];
  for (const client of clients.slice(1)) rooms.push(await client.join(rooms[0].key));
  return rooms;
}

/** Waits until the rooms tick with nothing passing through Redis. */
export async function expectAllLocal(node, playOn) {
  const forwardedInPlay = async () => {
    const before = await metric(node, 'forwarded_packets_total');
    await playOn();
    return (await metric(node, 'forwarded_packets_total')) - before;
  };
  await expect.poll(forwardedInPlay, PATIENT).toBe(0);
}
