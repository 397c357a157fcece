// The benchmark has packages of its own, so that the project's users download none of them.
import { spawnSync } from 'node:child_process';
import { existsSync, realpathSync } from 'node:fs';
import { join } from 'node:path';
import { readJson, root } from '../scripts/project.js';

const node = join(root, 'bench/node_modules/node/bin', process.platform === 'win32' ? 'node.exe' : 'node');

export function installPeers() {
  const { packages } = readJson('bench/package-lock.json');
  const isInstalled = (name) => {
    const manifest = `bench/node_modules/${name}/package.json`;
    return (
      existsSync(join(root, manifest)) &&
      readJson(manifest).version === packages[`node_modules/${name}`].version
    );
  };
  if (existsSync(node) && Object.keys(packages[''].dependencies).every(isInstalled)) return;
  const options = { cwd: join(root, 'bench'), stdio: ['ignore', 2, 2], shell: true };
  // The package `node` gets this platform's binary from the registry, in the only install script that is run.
  const command = 'npm ci --ignore-scripts --loglevel=error && npm rebuild node --loglevel=error';
  if (spawnSync(command, options).status !== 0) process.exit(1);
}

/** Colyseus needs Node 22, so everything is measured on it. Returns only in a process that runs on that Node. */
export function runOnPeersNode() {
  if (realpathSync(process.execPath) === realpathSync(node)) return;
  process.exit(spawnSync(node, process.argv.slice(1), { stdio: 'inherit' }).status ?? 1);
}
