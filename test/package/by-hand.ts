// What a user does in a project that `snakepit new` has made.
import { cpSync, existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { basename, join, relative } from 'node:path';
import { expect, onTestFinished } from 'vitest';
import { launch } from '../support/process.js';
import { scratchFolder } from '../support/server.js';
import { env, succeed } from './consumer.js';

/** Vitest sets these, and a user's shell has neither. */
const AS_A_USER = { ...env, NODE_ENV: undefined, MODE: undefined, NO_COLOR: '1' };

export function edit(file: string, from: string, to: string): void {
  const parts = readFileSync(file, 'utf8').split(from);
  expect(parts, `${file} has this once: ${from}`).toHaveLength(2);
  writeFileSync(file, parts.join(to));
}

/** Resolves to what the command printed, and rejects if it fails. */
export async function shell(command: string, cwd: string, variables = {}): Promise<string> {
  // Without `yes`, npx never fetches a command that is missing.
  const quiet = { npm_config_yes: 'false', npm_config_audit: 'false', npm_config_fund: 'false' };
  const { code, stdout, stderr } = await launch('sh', ['-c', command], {
    cwd,
    env: { ...AS_A_USER, ...quiet, ...variables },
  }).exited;
  if (code !== 0) throw new Error(`${command} failed:\n${stdout}${stderr}`);
  return stdout;
}

/** `stop` sends SIGTERM to the first process alone, as a host does, and waits until all of them have ended. */
export async function serve([command, ...args]: string[], cwd: string, variables = {}) {
  const { child, printed, exited } = launch(command, args, {
    cwd,
    env: { ...AS_A_USER, PORT: '0', SNAKEPIT_HOST: '127.0.0.1', ...variables },
    detached: true,
  });
  let isOver = false;
  exited.then(() => {
    isOver = true;
  });
  onTestFinished(() => void (isOver || process.kill(-child.pid, 'SIGKILL')));
  const [, url] = await printed(/Local: +(http:\S+?)\/?\n/);
  const stop = () => {
    child.kill('SIGTERM');
    return exited;
  };
  return { url, port: Number(new URL(url).port), stop };
}

export const DEV = ['npm', 'run', 'dev', '--', '--host', '127.0.0.1'];

/**
 * Follows the project's Dockerfile with no engine, in a folder for each stage. The result runs its command, with
 * `volume` as /data.
 */
export async function buildImage(project: string) {
  const ignored = readFileSync(join(project, '.dockerignore'), 'utf8').split('\n').filter(Boolean);
  const filter = (path) => !ignored.includes(relative(project, path));
  const stages: string[] = [];
  let settings: string[] = [];
  let command: string[] = [];
  for (const line of readFileSync(join(project, 'Dockerfile'), 'utf8').match(/^[A-Z].*/gm)) {
    const [step, ...words] = line.split(' ');
    const app = stages.at(-1);
    if (step === 'FROM') stages.push(scratchFolder());
    else if (line === 'COPY --from=build /app .')
      await succeed('cp', ['-al', `${stages[0]}/.`, app], project);
    else if (step === 'COPY') {
      const target = join(app, words.pop());
      for (const name of words) {
        const to = line.endsWith('/') ? join(target, basename(name)) : target;
        cpSync(join(project, name), to, { recursive: true, filter });
      }
    } else if (line.startsWith('RUN npm ')) await shell(words.join(' '), app);
    else if (step === 'ENV') settings = words;
    else if (step === 'CMD') command = JSON.parse(words.join(' '));
    else expect(line).toMatch(/^(WORKDIR \/app|RUN install -d .* \/data|USER \d+:\d+|EXPOSE 3000)$/);
  }
  const app = stages.at(-1);
  expect(existsSync(join(app, 'data'))).toBe(false);
  return (volume: string, variables = {}) => {
    mkdirSync(volume, { recursive: true });
    const outside = { '/app': app, '/data': volume, $PATH: process.env.PATH };
    const pairs = settings.map((pair) => pair.split('='));
    const inImage = pairs.map(([name, value]) => [
      name,
      value.replace(/\/app|\/data|\$PATH/g, (it) => outside[it]),
    ]);
    return serve(command, app, { ...Object.fromEntries(inImage), ...variables });
  };
}
