// The packed package on each Node that it supports, and with the oldest dependencies that its ranges allow.
import { mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, test } from 'vitest';
import { readJson } from '../../scripts/project.js';
import { INSTALL_MS, installInProject, pack, succeed } from './consumer.js';

const floorOf = (range) =>
  /^[~^>=]*(\d+\.\d+)(\.\d+)?$/
    .exec(range)
    .slice(1)
    .map((part) => part ?? '.0')
    .join('');
const oldestOf = (manifest, ...names) =>
  Object.fromEntries(names.map((name) => [name, floorOf(readJson(manifest).dependencies[name])]));

const OLDEST_NODE = floorOf(readJson('package.json').engines.node);
const NODES = [OLDEST_NODE, '22', '24', '26'];
const PINS = {
  newest: {},
  oldest: {
    ...oldestOf('package.json', 'socket.io', 'socket.io-client', 'ws', 'express'),
    ...oldestOf('node_modules/socket.io/package.json', 'engine.io'),
    ...oldestOf('node_modules/socket.io-client/package.json', 'engine.io-client'),
  },
  // The last that takes its ping timer for granted when a pong comes.
  'Engine.IO 6.6.9': { 'engine.io': '6.6.9' },
};

describe('play from the packed package', { tags: 'long', timeout: 120_000 }, () => {
  let folder: string;
  const projectWith = (pins) => join(folder, `project-${Object.keys(PINS).indexOf(pins)}`);

  /** The package `node` would fetch one of these in an install script. */
  async function installNodes() {
    const { platform, arch } = process;
    const isApple = platform === 'darwin' && arch === 'arm64';
    const name = `node${isApple ? '-bin' : ''}-${platform === 'win32' ? 'win' : platform}-${arch}`;
    const dependencies = Object.fromEntries(NODES.map((node) => [`node-${node}`, `npm:${name}@${node}`]));
    mkdirSync(join(folder, 'nodes'));
    writeFileSync(join(folder, 'nodes/package.json'), JSON.stringify({ dependencies }));
    const flags = ['--no-audit', '--no-fund', '--ignore-scripts', '--no-bin-links'];
    await succeed('npm', ['install', ...flags], join(folder, 'nodes'));
  }

  beforeAll(async () => {
    folder = mkdtempSync(join(tmpdir(), 'snakepit-versions-'));
    const { tarball } = await pack(folder);
    // As in an app whose lock file holds them: npm shares a version that fits with the packages that ask for it.
    const installs = Object.entries(PINS).map(([name, dependencies]) =>
      installInProject(tarball, projectWith(name), { dependencies }),
    );
    await Promise.all([installNodes(), ...installs]);
  }, INSTALL_MS);
  afterAll(() => rmSync(folder, { recursive: true, force: true }));

  test.concurrent.for([
    ...NODES.map((node) => [node, 'newest']),
    [OLDEST_NODE, 'oldest'],
    [NODES.at(-1), 'oldest'],
    ['22', 'Engine.IO 6.6.9'],
  ])('on Node %s, with dependencies: %s', async ([node, pins], { expect }) => {
    const project = projectWith(pins);
    const lock = JSON.parse(readFileSync(join(project, 'package-lock.json'), 'utf8')).packages;
    for (const [name, version] of Object.entries(PINS[pins])) {
      const copies = Object.keys(lock).filter((path) => path.endsWith(`node_modules/${name}`));
      // Old versions of Engine.IO bring an older ws of their own.
      const used = copies.filter((path) => !/engine\.io(-client)?\/node_modules\/ws$/.test(path));
      expect(
        used.map((path) => lock[path].version),
        name,
      ).toEqual([version]);
    }

    const program = join(folder, `nodes/node_modules/node-${node}/bin/node`);
    expect(await succeed(program, ['--version'], project)).toContain(`v${node}`);
    const report = await succeed(program, ['--test-reporter=tap', 'play-suite.js'], project);
    expect(report).toMatch(/# pass 5\n# fail 0\n/);
    if (pins === 'newest')
      expect(await succeed(program, ['stuck.cjs'], project)).toBe('game-error\n'.repeat(3));
  });
});
