// Facts about this checkout, for the other scripts. It imports no package, since none may be installed yet.
import { createHash } from 'node:crypto';
import { existsSync, readdirSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

export const root = fileURLToPath(new URL('..', import.meta.url));
export const stampFile = join(root, 'dist/.source-hash');

export const BUILD_INPUTS = [
  'server',
  'client',
  'shared',
  'public',
  'engines',
  'template',
  'scripts',
  'package.json',
  'package-lock.json',
  'tsconfig.json',
  'tsconfig.build.json',
  'vite.config.js',
];

export const readJson = (path) => JSON.parse(readFileSync(join(root, path), 'utf8'));

export function binOf(name, command) {
  const { bin } = readJson(`node_modules/${name}/package.json`);
  return join(root, 'node_modules', name, bin[command] ?? bin);
}

/** A hash of everything that the build reads. */
export function sourceStamp() {
  const hash = createHash('sha256');
  const add = (path) => {
    const full = join(root, path);
    if (!existsSync(full)) return;
    if (statSync(full).isDirectory()) for (const name of readdirSync(full).sort()) add(join(path, name));
    else hash.update(path).update(readFileSync(full));
  };
  BUILD_INPUTS.forEach(add);
  return hash.digest('hex');
}
