import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { connect, createServer } from 'node:net';
import { join } from 'node:path';
import { root } from '../project.js';
import { steadyPort, until } from '../redis-setups.js';
import { SOURCE_PRELOAD } from './network.js';

const CHECK_MS = 250;

/** One node of the built server. Its host's cut parts it from Redis, while players still reach it. */
export class Node {
  isReady = false;

  static async create({ network, redisUrl, database, dataDir, hasOwnUrl, log }) {
    const node = Object.assign(new Node(), { port: await steadyPort(), host: network.addHost(), log });
    node.resultsFile = join(dataDir, 'results.jsonl');
    node.url = `http://127.0.0.1:${node.port}`;
    node.args = ['--import', SOURCE_PRELOAD, join(root, 'dist/server/cli/main.js'), '--redis', redisUrl];
    node.args.push('--port', node.port, '--host', '127.0.0.1', '--max-per-address', 0, '--data-dir', dataDir);
    node.args.push(
      '--database',
      database,
      '--plugin',
      join(root, 'scripts/chaos/plugin.js'),
      ...(hasOwnUrl ? ['--node-url', node.url] : []),
    );
    return node;
  }

  async start() {
    const env = { ...process.env, SOURCE_ADDRESS: this.host.address, RESULTS_FILE: this.resultsFile };
    this.child = spawn(process.execPath, this.args.map(String), { env, stdio: ['ignore', 'ignore', 'pipe'] });
    this.child.stderr.setEncoding('utf8').on('data', (text) => this.log(`node ${this.port}: ${text.trim()}`));
    this.exited = once(this.child, 'close');
    await until(() => this.check(), 'a node to start');
  }

  async stop(signal = 'SIGKILL') {
    this.child?.kill(signal);
    await this.exited;
  }

  async check() {
    const answer = fetch(`${this.url}/readyz`, { method: 'HEAD', signal: AbortSignal.timeout(1000) });
    this.isReady = await answer.then(
      ({ ok }) => ok,
      () => false,
    );
    return this.isReady;
  }
}

/** Round robin over the nodes that pass their health check, or over all if none does. */
export async function startBalancer(nodes) {
  let turn = 0;
  const lead = (near, [node, ...rest]) => {
    const far = connect({ port: node.port, host: '127.0.0.1', noDelay: true });
    let isOpen = false;
    far.on('error', () => (isOpen || rest.length === 0 ? near.destroy() : lead(near, rest)));
    far.once('connect', () => {
      isOpen = true;
      near.pipe(far).pipe(near);
      near.on('close', () => far.destroy());
    });
  };
  const server = createServer({ noDelay: true }, (near) => {
    const ready = nodes.filter(({ isReady }) => isReady);
    const choices = ready.length > 0 ? ready : nodes;
    const first = turn++ % choices.length;
    lead(
      near.on('error', () => {}),
      [...choices.slice(first), ...choices.slice(0, first)],
    );
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const timer = setInterval(() => nodes.map((node) => node.check()), CHECK_MS);
  return {
    url: `http://127.0.0.1:${server.address().port}`,
    close() {
      clearInterval(timer);
      server.close();
    },
  };
}
