import { nextRandom, seedRandom } from '../../dist/server/game/random.js';
import { Crowd } from '../../dist/server/loadtest/crowd.js';
import { startCluster, startPrimary, steadyPort } from '../../scripts/redis-setups.js';
import { contenders } from '../contenders.js';
import { interleave, measure, target, WORK } from '../measure.js';
import { startSnakepit } from '../processes.js';
import { sdkSnakes } from '../sdk-crowds.js';

const NODES = 3;
const sum = (values) => values.reduce((all, value) => all + value, 0);
const atRandom = (index) => Math.floor(nextRandom(seedRandom(index)) * NODES);

/**
 * Several nodes as one contender, whose CPU is the sum of theirs. `nodeOf` says where each player arrives. Only an SDK
 * client moves to its room's node.
 */
function cluster(size, nodeOf, { startRedis = startPrimary, withSdk = false, withNodeUrl = false } = {}) {
  const startNode = async ({ url }) => {
    const port = await steadyPort();
    return startSnakepit([
      '--redis',
      url,
      '--port',
      port,
      ...(withNodeUrl ? ['--node-url', `http://127.0.0.1:${port}`] : []),
    ]);
  };
  return {
    async start() {
      const redis = await startRedis();
      const nodes = await Promise.all(Array.from({ length: size }, () => startNode(redis)));
      const clients = [];
      return {
        nodes,
        clients,
        infos: () => Promise.all(redis.servers.map((server) => server.info())),
        async probe(question) {
          const all = await Promise.all(nodes.map((node) => node.probe(question)));
          return Object.fromEntries(
            Object.keys(all[0]).map((name) => [name, sum(all.map((one) => one[name]))]),
          );
        },
        async finish() {
          for (const client of clients) client.close();
          await Promise.all(nodes.map((node) => node.finish()));
          await redis.close();
        },
      };
    },
    gather: ({ nodes, clients }, work, tally) =>
      withSdk
        ? sdkSnakes.Snakepit.gather({ clients, urlOf: (index) => nodes[nodeOf(index)].url }, work, tally)
        : new Crowd(tally, (index) => nodes[nodeOf(index)]).gather({ ...work, frames: 'delta' }),
  };
}

const caseOf = (contender, work) => async () => {
  const { cpu, before, after, seconds, ticks } = await measure(contender, work, {
    sample: (server) => server.infos?.(),
  });
  const tickShare = ticks / (work.players * work.tickRate * seconds);
  if (!after) return { cpuMicros: cpu, tickShare };
  const rooms = work.players / work.roomSize;
  const perRoom = (...names) =>
    after.map((end, shard) => sum(names.map((name) => end[name] - before[shard][name])) / seconds / rooms);
  const redisCpu = perRoom('used_cpu_sys', 'used_cpu_user');
  const commands = perRoom('total_commands_processed');
  return {
    cpuMicros: cpu,
    tickShare,
    redisCpuMicros: sum(redisCpu) * 1e6,
    redisCommands: sum(commands),
    ...(after.length > 1 && {
      busiestShardMicros: Math.max(...redisCpu) * 1e6,
      busiestShardCommands: Math.max(...commands),
    }),
    redisBytes: sum(perRoom('total_net_input_bytes', 'total_net_output_bytes')),
    redisKb: sum(after.map((end) => end.used_memory - end.used_memory_startup)) / rooms / 1000,
  };
};

const UNITS = "Nodes' CPU per player and tick; Redis's load per room and second";

export async function redisCost() {
  const table = await interleave({
    'no Redis': caseOf(contenders.Snakepit, WORK),
    'all local': caseOf(
      cluster(1, () => 0),
      WORK,
    ),
    '7 of 8 remote': caseOf(
      cluster(2, (index) => Math.min(1, index % WORK.roomSize)),
      WORK,
    ),
  });
  const targets = [
    target('CPU with Redis on', table['all local'].cpuMicros / table['no Redis'].cpuMicros, { atMost: 1.25 }),
  ];
  return { title: UNITS, table, targets };
}

export async function shards() {
  const work = { ...WORK, players: 1600 };
  const startRedis = () => startCluster({ withReplicas: false, downAfterMs: 15_000 });
  const table = await interleave({
    'one primary': caseOf(cluster(NODES, atRandom), work),
    'three shards': caseOf(cluster(NODES, atRandom, { startRedis }), work),
  });
  const share = table['three shards'].busiestShardMicros / table['one primary'].redisCpuMicros;
  const targets = [target("the busiest shard's share of one primary's CPU", share, { atMost: 0.45 })];
  return { title: `${work.players} players at random among ${NODES} nodes. ${UNITS}`, table, targets };
}

export async function nodeUrl() {
  const table = await interleave({
    forwarded: caseOf(cluster(NODES, atRandom, { withSdk: true }), WORK),
    '--node-url': caseOf(cluster(NODES, atRandom, { withSdk: true, withNodeUrl: true }), WORK),
  });
  const share = table['--node-url'].redisCpuMicros / table.forwarded.redisCpuMicros;
  const targets = [target("Redis's CPU with --node-url", share, { atMost: 0.333 })];
  return { title: `${WORK.players} SDK clients at random among ${NODES} nodes. ${UNITS}`, table, targets };
}
