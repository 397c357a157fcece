import { chmodSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { findProgram } from '../../scripts/programs.js';
import { root } from '../../scripts/project.js';
import { freePort, launch } from '../support/process.js';
import { scratchFolder } from '../support/server.js';
import { listening } from './listening.js';

export const NGINX_CONF = join(root, 'deploy/nginx.conf');

/** Real nginx on the shipped file, with only addresses and the log's path changed. It stops when the test ends. */
export function startNginx(nodePorts: number[]) {
  const config = readFileSync(NGINX_CONF, 'utf8')
    .replace(/(?: *server [\d.]+:\d+(.*);\n)+/g, (_servers, parameters) =>
      nodePorts.map((nodePort) => `server 127.0.0.1:${nodePort}${parameters};\n`).join(''),
    )
    .replace(
      /172\.29\.84\.1(\d):3000/g,
      (_address, node) => `127.0.0.1:${nodePorts[node - 1] ?? nodePorts[0]}`,
    );
  return runNginx(config);
}

export async function runNginx(text: string) {
  const folder = scratchFolder();
  // Started by root, the workers run as nobody.
  chmodSync(folder, 0o755);
  const port = await freePort();
  const logFile = join(folder, 'access.log');
  const config = text.replace('listen 8080', `listen 127.0.0.1:${port}`).replace('/dev/stdout', logFile);
  writeFileSync(join(folder, 'nginx.conf'), config);

  // SIGKILL would leave the workers running.
  const nginx = launch(findProgram('nginx'), ['-p', folder, '-c', 'nginx.conf', '-e', 'stderr'], {
    stopWith: 'SIGTERM',
  });
  await listening(port, nginx);
  return {
    url: `http://127.0.0.1:${port}`,
    port,
    logs: () => readFileSync(logFile, 'utf8') + nginx.output.stderr,
  };
}
