// The benchmark has packages of its own, so that the project's users download none of them.
import { spawnSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { readJson, root } from '../scripts/project.js';

export function installPeers() {
  const { packages } = readJson('bench/package-lock.json');
  const isInstalled = (name) => {
    const manifest = `bench/node_modules/${name}/package.json`;
    return (
      existsSync(join(root, manifest)) &&
      readJson(manifest).version === packages[`node_modules/${name}`].version
    );
  };
  if (Object.keys(packages[''].dependencies).every(isInstalled)) return;
  const options = { cwd: join(root, 'bench'), stdio: ['ignore', 2, 2], shell: true };
  if (spawnSync('npm ci --ignore-scripts --loglevel=error', options).status !== 0) process.exit(1);
}
