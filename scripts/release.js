// Builds an earlier release from git history, to run beside today's code.
import { execFileSync, spawnSync } from 'node:child_process';
import { symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { binOf, root } from './project.js';

export const RELEASES = [
  { version: '0.1', commit: '454fbe9' },
  { version: '0.2', commit: 'b7e7db6' },
];

/** False in a shallow clone, or in a copy with no history. */
export const hasRelease = (commit) =>
  spawnSync('git', ['cat-file', '-e', `${commit}^{commit}`], { cwd: root }).status === 0;

/** Its server and SDK go into `folder`/dist, with today's packages. The page is left out. */
export function buildRelease(commit, folder) {
  const archive = execFileSync('git', ['archive', commit], { cwd: root, maxBuffer: 2 ** 28 });
  execFileSync('tar', ['-x', '-C', folder], { input: archive });
  symlinkSync(join(root, 'node_modules'), join(folder, 'node_modules'), 'junction');
  execFileSync(process.execPath, [binOf('typescript', 'tsc'), '-p', 'tsconfig.build.json', '--noCheck'], {
    cwd: folder,
  });
}
