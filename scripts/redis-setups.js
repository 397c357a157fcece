// Real Redis processes on loopback, in the three shapes that --redis takes. For the tests, the benchmark and chaos.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as delay } from 'node:timers/promises';
import { Redis } from 'ioredis';
import { findProgram } from './programs.js';

export const PRIMARY_NAME = 'pit';
const SLOTS = 16_384;

/** Waits until `look` gives something, and gives that. An error counts as "not yet". */
export async function until(look, what, ms = 30_000) {
  for (const end = performance.now() + ms; performance.now() < end; await delay(25)) {
    const found = await Promise.resolve()
      .then(look)
      .catch(() => {});
    if (found) return found;
  }
  throw new Error(`Waited in vain for ${what}`);
}

const given = new Set();

/** Below the range of outgoing connections, so that the port stays free while its process is down. */
export async function steadyPort() {
  for (;;) {
    const port = 10_000 + Math.floor(Math.random() * 22_000);
    if (given.has(port)) continue;
    given.add(port);
    const probe = createServer().listen(port, '127.0.0.1');
    if (await once(probe, 'listening').catch(() => false))
      return new Promise((done) => probe.close(() => done(port)));
  }
}

class RedisProcess {
  folder = mkdtempSync(join(tmpdir(), 'snakepit-redis-'));

  /** Others reach it at `publicPort`, which with a `network` is a proxy's. */
  static async create(network) {
    const created = new RedisProcess();
    created.port = await steadyPort();
    created.host = network?.addHost();
    created.expose = (port) => created.host?.expose(port) ?? port;
    created.publicPort = await created.expose(created.port);
    return created;
  }

  configure(lines, { password, tls, isSentinel = false } = {}) {
    const all = [`port ${this.port}`, 'bind 127.0.0.1', `dir "${this.folder}"`];
    if (tls) {
      all.push('port 0', `tls-port ${this.port}`, 'tls-auth-clients no', 'tls-replication yes');
      all.push(
        `tls-cert-file "${tls.tlsCert}"`,
        `tls-ca-cert-file "${tls.tlsCert}"`,
        `tls-key-file "${tls.tlsKey}"`,
      );
    }
    if (!isSentinel) all.push('save ""', 'repl-diskless-sync-delay 0');
    if (password) all.push(`requirepass "${password}"`, ...(isSentinel ? [] : [`masterauth "${password}"`]));
    if (this.host) all.push(`bind-source-addr ${this.host.address}`, 'protected-mode no');
    writeFileSync(join(this.folder, 'redis.conf'), [...all, ...lines, ''].join('\n'));
    this.isSentinel = isSentinel;
    const options = { lazyConnect: true, password, retryStrategy: () => 50, commandTimeout: 5000 };
    if (tls) options.tls = { ca: readFileSync(tls.tlsCert), servername: 'localhost' };
    this.client = new Redis(this.port, '127.0.0.1', options).on('error', () => {});
    return this;
  }

  async start() {
    const args = [join(this.folder, 'redis.conf'), ...(this.isSentinel ? ['--sentinel'] : [])];
    this.child = spawn(findProgram('redis-server'), args, { stdio: ['ignore', 'pipe', 'inherit'] });
    this.exited = once(this.child, 'close');
    this.output = '';
    await new Promise((resolve, reject) => {
      this.child.stdout.setEncoding('utf8').on('data', (text) => {
        this.output = (this.output + text).slice(-20_000);
        if (/Ready to accept connections|\+monitor/.test(this.output)) resolve();
      });
      this.exited.then(() => reject(new Error(`Redis ended at its start:\n${this.output}`)));
    });
  }

  async stop(signal = 'SIGKILL') {
    this.child?.kill(signal);
    await this.exited;
  }

  get isRunning() {
    return this.child.exitCode === null && this.child.signalCode === null;
  }

  async info() {
    return Object.fromEntries((await this.client.info()).split('\r\n').map((line) => line.split(':')));
  }
}

const createSome = (count, network) =>
  Promise.all(Array.from({ length: count }, () => RedisProcess.create(network)));
const hostsOf = (processes) => processes.map(({ publicPort }) => `127.0.0.1:${publicPort}`).join(',');
const startOf = (kind, { tls, password }) =>
  `redis${tls ? 's' : ''}+${kind}://${password ? `:${encodeURIComponent(password)}@` : ''}`;
const announce = (role, { publicPort }) => [
  `${role}announce-ip 127.0.0.1`,
  `${role}announce-port ${publicPort}`,
];

/** `isWhole` says whether it could take a failure now. */
async function setUp({ url, servers, sentinels = [], start, isWhole = () => true }) {
  const processes = [...servers, ...sentinels];
  const roles = () => Promise.all(servers.map((server) => server.isRunning && server.info()));
  const discard = () => {
    process.off('exit', discard);
    for (const { child, folder } of processes) {
      child?.kill('SIGKILL');
      rmSync(folder, { recursive: true, force: true, maxRetries: 3 });
    }
  };
  const setup = {
    url,
    servers,
    sentinels,
    processes,
    async primaries() {
      const infos = await roles();
      return servers.filter((_, index) => infos[index].role === 'master');
    },
    whole: () =>
      until(
        async () => {
          const inStep = (await roles()).every(
            (info) => info.role === 'master' || info.master_link_status === 'up',
          );
          return inStep && isWhole(setup);
        },
        'Redis to be whole',
        60_000,
      ),
    async close() {
      for (const { client } of processes) client?.disconnect();
      await Promise.all(processes.map((one) => one.stop()));
      discard();
    },
  };
  process.on('exit', discard);
  try {
    await start();
    await setup.whole();
  } catch (error) {
    await setup.close();
    throw error;
  }
  return setup;
}

async function startReplicated(servers, access) {
  const [primary, ...replicas] = servers;
  await primary.configure(announce('replica-', primary), access).start();
  const follow = `replicaof 127.0.0.1 ${primary.publicPort}`;
  await Promise.all(
    replicas.map((one) => one.configure([follow, ...announce('replica-', one)], access).start()),
  );
  await until(
    async () => Number((await primary.info()).connected_slaves) === replicas.length,
    'the replicas',
  );
}

export async function startPrimary({ replicas = 0 } = {}) {
  const servers = await createSome(1 + replicas);
  return setUp({ url: `redis://${hostsOf([servers[0]])}`, servers, start: () => startReplicated(servers) });
}

/** A primary, a replica and three sentinels. A process counts as failed after `downAfterMs`. */
export async function startSentinel({ network, sentinelPassword, downAfterMs = 1000, ...access } = {}) {
  const { password, tls } = access;
  const [servers, sentinels] = [await createSome(2, network), await createSome(3, network)];
  const rules = [
    `monitor ${PRIMARY_NAME} 127.0.0.1 ${servers[0].publicPort} 2`,
    `down-after-milliseconds ${PRIMARY_NAME} ${downAfterMs}`,
    `failover-timeout ${PRIMARY_NAME} 2000`,
    ...(password ? [`auth-pass ${PRIMARY_NAME} "${password}"`] : []),
  ];
  // Told of each other at the start, they need not wait for each other's greetings.
  const idOf = (index) => String(index + 1).repeat(40);
  const linesOf = (self) => [
    ...rules,
    ...announce('', self),
    ...sentinels.map((one, index) =>
      one === self
        ? `myid ${idOf(index)}`
        : `known-sentinel ${PRIMARY_NAME} 127.0.0.1 ${one.publicPort} ${idOf(index)}`,
    ),
  ];
  const viewOf = async ({ client }) => {
    const parts = await Promise.all(
      ['master', 'replicas', 'sentinels'].map((what) => client.sentinel(what, PRIMARY_NAME)),
    );
    const flags = [parts[0], ...parts[1], ...parts[2]].map((fields) => fields[fields.indexOf('flags') + 1]);
    return `${parts[0][parts[0].indexOf('port') + 1]} ${flags}`;
  };
  return setUp({
    url: `${startOf('sentinel', access)}${hostsOf(sentinels)}/${PRIMARY_NAME}`,
    servers,
    sentinels,
    async start() {
      await startReplicated(servers, access);
      const options = { isSentinel: true, tls, password: sentinelPassword };
      await Promise.all(
        sentinels.map((one) =>
          one
            .configure(
              linesOf(one).map((line) => `sentinel ${line}`),
              options,
            )
            .start(),
        ),
      );
    },
    async isWhole(setup) {
      const [primary, ...rivals] = await setup.primaries();
      const views = await Promise.all(sentinels.map(viewOf));
      return (
        rivals.length === 0 &&
        views.every((view) => view === `${primary.publicPort} master,slave,sentinel,sentinel`)
      );
    },
  });
}

/** Three primaries, each with a replica unless `withReplicas` is false. */
export async function startCluster({ network, withReplicas = true, downAfterMs = 1000, ...access } = {}) {
  const shards = 3;
  const servers = await createSome(withReplicas ? shards * 2 : shards, network);
  const startOne = async (server, index) => {
    const busPort = await steadyPort();
    server.publicBusPort = await server.expose(busPort);
    const lines = [
      'cluster-enabled yes',
      `tls-cluster ${access.tls ? 'yes' : 'no'}`,
      ...(access.tls ? [`cluster-announce-tls-port ${server.publicPort}`] : []),
      `cluster-node-timeout ${downAfterMs}`,
      `cluster-port ${busPort}`,
      `cluster-announce-bus-port ${server.publicBusPort}`,
      'cluster-replica-validity-factor 0',
      'cluster-allow-replica-migration no',
      ...announce('cluster-', server),
    ];
    await server.configure(lines, access).start();
    server.id = await server.client.cluster('MYID');
    await server.client.cluster('SET-CONFIG-EPOCH', index + 1);
    const edge = (shard) => Math.round((shard * SLOTS) / shards);
    if (index < shards) await server.client.cluster('ADDSLOTSRANGE', edge(index), edge(index + 1) - 1);
  };
  const agrees = async ({ client }) => {
    const [info, nodes] = [await client.cluster('INFO'), await client.cluster('NODES')];
    const isCalm =
      !/fail|handshake|disconnected/.test(nodes) && nodes.trim().split('\n').length === servers.length;
    return info.includes('cluster_state:ok') && isCalm && nodes.match(/master/g).length === shards;
  };
  return setUp({
    url: `${startOf('cluster', access)}${hostsOf(servers.slice(0, shards))}`,
    servers,
    async start() {
      await Promise.all(servers.map(startOne));
      for (const [index, { client }] of servers.entries())
        for (const other of servers.slice(0, index))
          await client.cluster('MEET', '127.0.0.1', other.publicPort, other.publicBusPort);
      const follow = ({ client }, index) =>
        until(() => client.cluster('REPLICATE', servers[index].id), 'a replica to meet its primary');
      await Promise.all(servers.slice(shards).map(follow));
    },
    isWhole: async () => (await Promise.all(servers.map(agrees))).every(Boolean),
  });
}

/** The primary that has this slot, as `asked` sees it. */
export async function primaryOfSlot({ servers }, slot, asked = servers.find(({ isRunning }) => isRunning)) {
  const [, , [, port]] = (await asked.client.cluster('SLOTS')).find(
    ([first, last]) => slot >= first && slot <= last,
  );
  return servers.find(({ publicPort }) => publicPort === port);
}

/** Moves a slot to the next primary, in the steps of `redis-cli --cluster reshard`. `midway` runs between its keys. */
export async function moveSlot(cluster, slot, midway = () => {}) {
  const primaries = await cluster.primaries();
  const from = await primaryOfSlot(cluster, slot, primaries[0]);
  const to = primaries[(primaries.indexOf(from) + 1) % primaries.length];
  await to.client.cluster('SETSLOT', slot, 'IMPORTING', from.id);
  await from.client.cluster('SETSLOT', slot, 'MIGRATING', to.id);
  for (;;) {
    const [key] = await from.client.cluster('GETKEYSINSLOT', slot, 1);
    if (!key) break;
    await from.client.migrate('127.0.0.1', to.port, key, 0, 5000, 'REPLACE');
    await midway();
  }
  for (const { client } of new Set([to, from, ...primaries]))
    await client.cluster('SETSLOT', slot, 'NODE', to.id);
}
