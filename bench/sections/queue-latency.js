import { setTimeout as delay } from 'node:timers/promises';
import { connect } from '../../dist/client/sdk/index.js';
import { startPostgres } from '../../scripts/postgres-setup.js';
import { interleave, median, target } from '../measure.js';
import { scratch, startRedis, startSnakepit } from '../processes.js';

const WARM_UPS = 3;
const DUELS = 20;
const RATED = { queue: 'duel' };

/** From the second player's call until both have their rooms. */
async function timeDuel([first, second]) {
  let waiting;
  await new Promise((onStatus) => {
    waiting = first.queue({ ...RATED, onStatus });
  });
  // At any moment between two of a node's looks at the queue.
  await delay(100 + Math.random() * 100);
  const start = performance.now();
  const rooms = await Promise.all([waiting, second.queue(RATED)]);
  const ms = performance.now() - start;
  await Promise.all(rooms.map((room) => room.leave()));
  return ms;
}

async function timeDuels(urls) {
  const times = [];
  for (let duel = 0; duel < WARM_UPS + DUELS; duel++) {
    // New accounts, so that their ratings are close.
    const clients = await Promise.all(urls.map((url) => connect(url, { account: true })));
    const ms = await timeDuel(clients);
    if (duel >= WARM_UPS) times.push(ms);
    for (const client of clients) client.close();
  }
  return { medianMs: median(times), worstMs: Math.max(...times) };
}

async function inOneProcess() {
  const node = await startSnakepit(['--database', `sqlite:${scratch}/queue.sqlite`]);
  const figures = await timeDuels([node.url, node.url]);
  await node.stop();
  return figures;
}

async function throughTwoNodes() {
  const [redis, postgres] = await Promise.all([startRedis(), startPostgres()]);
  const flags = ['--redis', redis.url, '--database', postgres.url];
  const nodes = [await startSnakepit(flags), await startSnakepit(flags)];
  const figures = await timeDuels(nodes.map(({ url }) => url));
  await Promise.all(nodes.map((node) => node.stop()));
  await Promise.all([redis.stop(), postgres.close()]);
  return figures;
}

export async function queueLatency() {
  const table = await interleave({ 'one process': inOneProcess, 'two nodes': throughTwoNodes });
  return {
    title: "Two close tickets in snake's rated duel: from the second's call until both are seated",
    table,
    targets: [target('the worst through two nodes, ms', table['two nodes'].worstMs, { atMost: 250 })],
  };
}
