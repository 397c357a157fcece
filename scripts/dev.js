// Runs the server from source and the page through Vite, and reloads each when its files change.
// --port and --host say where the page is; every other flag goes to the server.
import './ensure-built.js';
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { createServer as createListener } from 'node:net';
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import { root } from './project.js';

async function freePort() {
  const probe = createListener().listen(0, '127.0.0.1');
  await once(probe, 'listening');
  const { port } = probe.address();
  await once(probe.close(), 'close');
  return port;
}

const flags = process.argv.slice(2);
const options = { port: { type: 'string' }, host: { type: 'string' } };
const { values } = parseArgs({ args: flags, options, strict: false });
const pagePort = Number(values.port ?? (process.env.SNAKEPIT_PORT || process.env.PORT || 3000));
if (!Number.isInteger(pagePort) || pagePort < 0 || pagePort > 65_535) {
  console.error('--port must be a whole number from 0 to 65535.');
  process.exit(1);
}

// Imported late, since ensure-built.js may only just have installed it.
const { createServer } = await import('vite');
const serverPort = await freePort();
// The Host header passes unchanged, so the server sees its own origin and needs no --allow-origin.
const toServer = { target: `http://127.0.0.1:${serverPort}`, ws: true };
const vite = await createServer({
  configFile: join(root, 'vite.config.js'),
  clearScreen: false,
  // Found any later, these would make Vite reload the page in the middle of a game.
  optimizeDeps: { include: ['phaser', 'uqr', 'socket.io-client'] },
  server: {
    port: pagePort || (await freePort()),
    host: values.host,
    proxy: {
      '^/(socket\\.io/|api/|admin/|(admin|snakepit\\.js|healthz|readyz|metrics|turn|ice|ws)(\\?|$))':
        toServer,
    },
  },
});
await vite.listen();

const watch = [join(root, 'node_modules/tsx/dist/cli.mjs'), 'watch', '--clear-screen=false'];
// The last of a repeated flag counts.
const serve = ['server/cli/main.ts', ...flags, '--port', String(serverPort), '--host', '127.0.0.1'];
// Its standard output would name the inner port, where the page is the last built one.
const server = spawn(process.execPath, [...watch, ...serve], {
  cwd: root,
  stdio: ['ignore', 'ignore', 'inherit'],
});
vite.printUrls();

for (const signal of ['SIGINT', 'SIGTERM']) process.on(signal, () => server.kill(signal));
const [code] = await once(server, 'exit');
await vite.close();
process.exit(code ?? 0);
