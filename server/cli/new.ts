import { spawnSync } from 'node:child_process';
import {
  cpSync,
  existsSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  renameSync,
  rmSync,
  writeFileSync,
} from 'node:fs';
import { tmpdir } from 'node:os';
import { basename, dirname, join, resolve } from 'node:path';
import { Command } from 'commander';
import { messageOf } from '../../shared/errors.js';
import { ConfigError } from '../config/setting.js';
import { builtFolder, version } from '../package-info.js';

const TARBALL = `snakepit-${version}.tgz`;
/** What a folder may hold and still count as empty. */
const HARMLESS = ['.git', '.DS_Store', 'Thumbs.db'];

interface Manifest {
  files: string[];
  dependencies: Record<string, string>;
  devDependencies: Record<string, string>;
}

const writeManifest = (folder: string, manifest: object): void =>
  writeFileSync(join(folder, 'package.json'), `${JSON.stringify(manifest, null, 2)}\n`);

/** Snakepit is in no registry, and this copy may lie in npx's cache. So the project gets one of its own. */
function packThisCopy(root: string, manifest: Manifest, scratch: string): string {
  for (const name of [...manifest.files, 'README.md', 'LICENSE']) {
    if (existsSync(join(root, name))) cpSync(join(root, name), join(scratch, name), { recursive: true });
  }
  // npm 10 runs `prepare` even when told not to, and an installed copy has no scripts/.
  writeManifest(scratch, { ...manifest, scripts: undefined });
  const { status, stderr } = spawnSync('npm pack . --pack-destination . --silent', {
    cwd: scratch,
    shell: true,
  });
  if (status !== 0) throw new Error(`"npm pack" failed. ${stderr ?? ''}`.trim());
  return join(scratch, TARBALL);
}

function projectManifest(folder: string, own: Manifest): object {
  const ranges = { ...own.dependencies, ...own.devDependencies };
  const pick = (...names: string[]) => Object.fromEntries(names.map((name) => [name, ranges[name]]));
  const words = basename(folder)
    .toLowerCase()
    .match(/[a-z\d]+/g) ?? ['game'];
  return {
    name: words.join('-').slice(0, 64),
    private: true,
    type: 'module',
    scripts: {
      dev: 'tsx watch --clear-screen=false src/server.ts --dev',
      test: 'tsc && tsx --test src/game.test.ts',
      build: 'vite build',
      start: 'tsx src/server.ts',
    },
    dependencies: { ...pick('express'), snakepit: `file:vendor/${TARBALL}`, ...pick('tsx', 'zod') },
    devDependencies: pick('@types/express', '@types/node', 'typescript', 'vite'),
  };
}

function writeProject(folder: string): void {
  if (existsSync(folder) && readdirSync(folder).some((name) => !HARMLESS.includes(name))) {
    throw new Error('the folder is not empty. Choose another name.');
  }
  const template = builtFolder('template');
  if (!template) throw new Error('this copy of Snakepit is not built. Run "npm run build".');
  const root = dirname(dirname(template));
  const manifest: Manifest = JSON.parse(readFileSync(join(root, 'package.json'), 'utf8'));
  const scratch = mkdtempSync(join(tmpdir(), 'snakepit-new-'));
  try {
    cpSync(packThisCopy(root, manifest, scratch), join(folder, 'vendor', TARBALL));
  } finally {
    rmSync(scratch, { recursive: true, force: true });
  }
  cpSync(template, folder, { recursive: true });
  // npm leaves a .gitignore out of a package.
  renameSync(join(folder, 'gitignore'), join(folder, '.gitignore'));
  writeManifest(folder, projectManifest(folder, manifest));
}

export function newCommand(): Command {
  return new Command('new')
    .description('write a small TypeScript project: a game, its page and a test')
    .argument('<dir>', 'a new or empty folder')
    .action((dir: string) => {
      try {
        writeProject(resolve(dir));
      } catch (error) {
        const isFile = (error as NodeJS.ErrnoException).code === 'ENOTDIR';
        throw new ConfigError(`new ${dir}: ${isFile ? 'a file is in the way.' : messageOf(error)}`);
      }
      const quoted = /^[\w./\\:-]+$/.test(dir) ? dir : `'${dir.replaceAll("'", "'\\''")}'`;
      console.log(`Your game is in ${dir}. To play it:\n\n  cd ${quoted}\n  npm install\n  npm run dev\n`);
    });
}
