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
import { Command, Option } from 'commander';
import { messageOf } from '../../shared/errors.js';
import { ConfigError } from '../config/setting.js';
import { builtFolder, version } from '../package-info.js';

const TARBALL = `snakepit-${version}.tgz`;
/** What a folder may hold and still count as empty. */
const HARMLESS = ['.git', '.DS_Store', 'Thumbs.db'];

/** Each is a folder of template/, which is laid over template/common/. Its packages are bundled into the page. */
const TEMPLATES = {
  phaser: { game: 'coins', packages: ['phaser'] },
  react: {
    game: 'four',
    packages: ['react', 'react-dom', '@types/react', '@types/react-dom', '@vitejs/plugin-react'],
  },
};

type TemplateName = keyof typeof TEMPLATES;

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

function projectManifest(folder: string, own: Manifest, template: TemplateName): object {
  const { game, packages } = TEMPLATES[template];
  const ranges = { ...own.dependencies, ...own.devDependencies };
  const pick = (...names: string[]) => Object.fromEntries(names.sort().map((name) => [name, ranges[name]]));
  const words = basename(folder)
    .toLowerCase()
    .match(/[a-z\d]+/g) ?? ['game'];
  return {
    name: words.join('-').slice(0, 64),
    private: true,
    type: 'module',
    scripts: {
      dev: 'vite',
      test: 'tsc && vitest run',
      build: 'vite build',
      'build:itch': 'vite build --mode itch --outDir dist-itch',
      start: `snakepit --plugin src/game.ts --games ${game} --static dist --keep-rooms --env-file server.env`,
    },
    dependencies: { snakepit: `file:vendor/${TARBALL}`, ...pick('tsx', 'zod') },
    devDependencies: pick('@types/node', 'typescript', 'vite', 'vitest', ...packages),
  };
}

function copyTemplate(templates: string, template: TemplateName, folder: string): void {
  const parts = [template, 'common'].map((name) => join(templates, name));
  for (const part of parts) cpSync(part, folder, { recursive: true });
  const readme = parts.map((part) => readFileSync(join(part, 'README.md'), 'utf8')).join('\n');
  writeFileSync(join(folder, 'README.md'), readme.replaceAll('{{game}}', TEMPLATES[template].game));
  // npm leaves a .gitignore out of a package.
  for (const name of ['gitignore', 'dockerignore']) renameSync(join(folder, name), join(folder, `.${name}`));
}

function writeProject(folder: string, template: TemplateName): void {
  if (existsSync(folder) && readdirSync(folder).some((name) => !HARMLESS.includes(name))) {
    throw new Error('the folder is not empty. Choose another name.');
  }
  const templates = builtFolder('template');
  if (!templates) throw new Error('this copy of Snakepit is not built. Run "npm run build".');
  const root = dirname(dirname(templates));
  const manifest: Manifest = JSON.parse(readFileSync(join(root, 'package.json'), 'utf8'));
  const scratch = mkdtempSync(join(tmpdir(), 'snakepit-new-'));
  try {
    cpSync(packThisCopy(root, manifest, scratch), join(folder, 'vendor', TARBALL));
  } finally {
    rmSync(scratch, { recursive: true, force: true });
  }
  copyTemplate(templates, template, folder);
  writeManifest(folder, projectManifest(folder, manifest, template));
}

export function newCommand(): Command {
  return new Command('new')
    .description('write a small TypeScript project: a game, its page and a test')
    .argument('<dir>', 'a new or empty folder')
    .addOption(
      new Option('--template <name>', 'a realtime game drawn with Phaser, or a turn-based one in React')
        .choices(Object.keys(TEMPLATES))
        .default('phaser'),
    )
    .action((dir: string, { template }: { template: TemplateName }) => {
      try {
        writeProject(resolve(dir), template);
      } catch (error) {
        const isFile = (error as NodeJS.ErrnoException).code === 'ENOTDIR';
        throw new ConfigError(`new ${dir}: ${isFile ? 'a file is in the way.' : messageOf(error)}`);
      }
      const quoted = /^[\w./\\:-]+$/.test(dir) ? dir : `'${dir.replaceAll("'", "'\\''")}'`;
      console.log(`Your game is in ${dir}. To play it:\n\n  cd ${quoted}\n  npm install\n  npm run dev\n`);
    });
}
