import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { root } from '../project.js';
import { steadyPort, until } from '../redis-setups.js';
import { isReady } from './balancer.js';
import { SOURCE_PRELOAD } from './network.js';

/** One node of the built server. Its host's cut parts it from Redis, while players still reach it. */
export class Node {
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
    await until(() => isReady(this.port), 'a node to start');
  }

  async stop(signal = 'SIGKILL') {
    this.child?.kill(signal);
    await this.exited;
  }
}
