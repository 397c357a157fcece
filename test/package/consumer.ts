import { execFile, execFileSync } from 'node:child_process';
import { cpSync, existsSync, mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { expect } from 'vitest';
import { binOf, root } from '../../scripts/project.js';
import { launch } from '../support/process.js';
import { http, scratchFolder } from '../support/server.js';

/** An install may have to fetch every package, and a build comes on top. */
export const INSTALL_MS = 600_000;

/** The variables of `npm test` would point a nested npm at this checkout. */
export const env = { npm_config_local_prefix: undefined, npm_config_prefer_offline: 'true' };

export async function succeed(command: string, args: string[], cwd: string): Promise<string> {
  const options = { cwd, env: { ...process.env, ...env }, timeout: INSTALL_MS };
  const { stdout } = await promisify(execFile)(command, args, options).catch((error) => {
    throw new Error(`${error.message}\n${error.stdout}`);
  });
  return stdout;
}

export const runNode = (args: string[], cwd: string) => succeed(process.execPath, args, cwd);

/** The working tree as a fresh clone would have it, so that no build touches the dist/ that other tests use. */
export function copyOfSource(): string {
  const folder = scratchFolder();
  const listing = execFileSync('git', ['ls-files', '-z', '--cached', '--others', '--exclude-standard'], {
    cwd: root,
  });
  const paths = String(listing)
    .split('\0')
    .filter((path) => path && existsSync(join(root, path)));
  for (const path of paths) cpSync(join(root, path), join(folder, path));
  return folder;
}

/** Packs without scripts, since a build would empty the dist/ that other tests use. The git URL's test covers them. */
export async function pack(folder: string): Promise<{ tarball: string; packed: string[] }> {
  const args = ['pack', '--json', '--ignore-scripts', '--pack-destination', folder];
  const [{ filename, files }] = JSON.parse(await succeed('npm', args, root));
  return { tarball: join(folder, filename), packed: files.map(({ path }) => path) };
}

/** Makes a project in an empty folder, with the package installed from `source`, and only what `manifest` adds. */
export async function installInProject(source: string, project: string, manifest = {}): Promise<void> {
  mkdirSync(project, { recursive: true });
  writeFileSync(
    join(project, 'package.json'),
    JSON.stringify({ private: true, type: 'module', ...manifest }),
  );
  cpSync(join(root, 'test/package/project'), project, { recursive: true });
  await succeed('npm', ['install', '--no-audit', '--no-fund', source], project);
}

export async function expectGameServed(project: string): Promise<void> {
  // npx doesn't pass every signal on, so it gets a process group, which is stopped as Ctrl+C would stop it.
  const args = ['--no', '--', 'snakepit', '--port', '0', '--host', '127.0.0.1'];
  const { child, printed, exited } = launch('npx', args, { cwd: project, env, detached: true });
  try {
    const [, url] = await printed(/(http:\S+)\n/);
    const page = await http(url);
    const [, script] = /<script type="module"[^>]* src="([^"]+)"/.exec(page.body);
    expect((await http(new URL(script, url))).status).toBe(200);
    expect((await http(`${url}/snakepit.js`)).body).toContain('Snakepit');
  } finally {
    if (child.exitCode === null) process.kill(-child.pid, 'SIGINT');
    await exited;
  }
}

export async function expectExportsToWork(project: string): Promise<void> {
  const tsc = (...args: string[]) =>
    succeed(
      process.execPath,
      [binOf('typescript', 'tsc'), '--strict', '--target', 'es2022', ...args],
      project,
    );
  await tsc('--module', 'nodenext', '--lib', 'es2022', 'play.ts');
  await tsc('--module', 'preserve', '--moduleResolution', 'bundler', '--noEmit', 'play.ts');
  await tsc('--module', 'preserve', '--moduleResolution', 'bundler', '--noEmit', 'page.ts');
  expect(await succeed(process.execPath, ['play.js'], project)).toBe('{ angle: 90 }\n');
  expect(await succeed(process.execPath, ['require.cjs'], project)).toBe('function function true\n');
}
