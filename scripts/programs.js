// The system programs that tests use: where they are, and how to get them.
import { spawnSync } from 'node:child_process';
import { accessSync, constants, existsSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { delimiter, join } from 'node:path';

/** Debian keeps the server's programs off the path, in a folder for each version. The newest comes first. */
function debianPostgres() {
  const folder = '/usr/lib/postgresql';
  const versions = existsSync(folder) ? readdirSync(folder).sort((a, b) => b - a) : [];
  return versions.map((version) => join(folder, version, 'bin/postgres'));
}

const PROGRAMS = {
  chromium: {
    debian: 'chromium',
    aliases: [
      'chromium-browser',
      'google-chrome',
      '/Applications/Google Chrome.app/Contents/MacOS/Google Chrome',
    ],
  },
  'redis-server': { debian: 'redis-server' },
  postgres: {
    debian: 'postgresql',
    // Read at each search, since the package may have just been installed.
    get aliases() {
      return debianPostgres();
    },
  },
  'firefox-esr': { debian: 'firefox-esr', aliases: ['firefox'] },
  'godot3-server': { debian: 'godot3-server' },
  'python3-websockets': {
    debian: 'python3-websockets',
    // Debian's package is for Debian's Python, which need not be the first on the path.
    aliases: ['python3', '/usr/bin/python3'],
    works: (path) => spawnSync(path, ['-c', 'import websockets']).status === 0,
  },
  turnserver: { debian: 'coturn' },
  turnutils_uclient: { debian: 'coturn' },
  nginx: { debian: 'nginx-light' },
  prometheus: { debian: 'prometheus' },
  openssl: { debian: 'openssl' },
};
const SERVICES = ['redis-server', 'postgresql', 'coturn', 'nginx-light', 'prometheus'];
const NO_SERVICES = '/usr/sbin/policy-rc.d';

function isExecutable(path) {
  try {
    accessSync(path, constants.X_OK);
    return true;
  } catch {
    return false;
  }
}

/** The program's path, or undefined. The variable CHROMIUM names a browser elsewhere. */
export function findProgram(name) {
  if (name === 'chromium' && process.env.CHROMIUM) return process.env.CHROMIUM;
  const folders = [...(process.env.PATH ?? '').split(delimiter), '/usr/sbin'];
  return [name, ...(PROGRAMS[name]?.aliases ?? [])]
    .flatMap((alias) => (alias.startsWith('/') ? alias : folders.map((folder) => join(folder, alias))))
    .find((path) => isExecutable(path) && (PROGRAMS[name]?.works?.(path) ?? true));
}

export const missingPrograms = () => Object.keys(PROGRAMS).filter((name) => !findProgram(name));
const packagesOf = (names) => [...new Set(names.map((name) => PROGRAMS[name].debian))];
export const installCommand = (names) => `sudo apt-get install ${packagesOf(names).join(' ')}`;

/** Installs what is missing, where there is apt and this is root. No service is left running or enabled. */
export function installMissingPrograms() {
  const packages = packagesOf(missingPrograms());
  if (packages.length === 0 || process.getuid?.() !== 0 || !findProgram('apt-get')) return;
  console.error(`Installing ${packages.join(', ')}…`);
  const options = {
    stdio: ['ignore', 'ignore', 'inherit'],
    env: { ...process.env, DEBIAN_FRONTEND: 'noninteractive' },
  };
  // Debian's packages ask this script before they start a service; 101 means no.
  const hadPolicy = existsSync(NO_SERVICES);
  if (!hadPolicy) writeFileSync(NO_SERVICES, '#!/bin/sh\nexit 101\n', { mode: 0o755 });
  try {
    spawnSync('apt-get', ['update', '-qq'], options);
    spawnSync('apt-get', ['install', '-y', '-qq', '--no-install-recommends', ...packages], options);
  } finally {
    if (!hadPolicy) rmSync(NO_SERVICES);
  }
  for (const name of packages.filter((name) => SERVICES.includes(name))) {
    spawnSync('systemctl', ['disable', '--now', name.replace('-light', '')], { stdio: 'ignore' });
  }
}
