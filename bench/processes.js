// Starts the servers under test, each in a process of its own on loopback.
import { fork, spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { findProgram } from '../scripts/programs.js';
import { root } from '../scripts/project.js';

const ADMIN_KEY = 'bench';
export const scratch = mkdtempSync(join(tmpdir(), 'snakepit-bench-'));
const children = new Set();
process.on('SIGINT', () => process.exit(130));
process.on('exit', () => {
  for (const child of children) child.kill('SIGKILL');
  rmSync(scratch, { recursive: true, force: true });
});

async function watch(child, readyPattern) {
  children.add(child);
  const exited = once(child, 'exit').then(() => children.delete(child));
  let printed = '';
  const match = await new Promise((found, reject) => {
    child.stdout.on('data', (text) => {
      printed += text;
      if (readyPattern.test(printed)) found(readyPattern.exec(printed));
    });
    exited.then(() => reject(new Error(`${child.spawnargs.join(' ')} did not start:\n${printed}`)));
  });
  const stop = (signal = 'SIGKILL') => {
    child.kill(signal);
    return exited;
  };
  return { match, stop, exited };
}

/** `BENCH_NODE_OPTIONS=--cpu-prof` and the like reach the servers alone. */
export async function startProcess(file, args = [], nodeOptions = []) {
  const extra = process.env.BENCH_NODE_OPTIONS?.split(' ') ?? [];
  const child = fork(resolve(root, file), args.map(String), {
    execArgv: [
      '--expose-gc',
      '--import',
      new URL('probe.js', import.meta.url).href,
      ...nodeOptions,
      ...extra,
    ],
    stdio: ['ignore', 'pipe', 'inherit', 'ipc'],
    env: { ...process.env, NODE_ENV: 'production' },
  });
  const { match, stop, exited } = await watch(child, /(http:\/\/127\.0\.0\.1:(\d+))\s/);
  const probe = async (question = 'cpu') => {
    child.send(question);
    return (await once(child, 'message'))[0];
  };
  // A profile is written only on an orderly exit.
  const finish = () => {
    if (extra.length === 0) return stop();
    child.disconnect();
    return exited;
  };
  return { pid: child.pid, url: match[1], port: Number(match[2]), probe, stop, finish, exited };
}

/** The built command, as shipped. Only the per-address limits are lifted, since every player has one address. */
export async function startSnakepit(args = [], nodeOptions = [], project = root) {
  const flags = ['--port', 0, '--host', '127.0.0.1', '--max-per-address', 0, '--admin-key', ADMIN_KEY];
  flags.push('--log-level', 'warn', '--data-dir', scratch, ...args);
  const server = await startProcess(join(project, 'dist/server/cli/main.js'), flags, nodeOptions);
  const metrics = async () => {
    const response = await fetch(`${server.url}/metrics`, {
      headers: { authorization: `Bearer ${ADMIN_KEY}` },
    });
    const lines = (await response.text()).matchAll(/^snakepit_(\S+) (\S+)$/gm);
    return Object.fromEntries(Array.from(lines, ([, name, value]) => [name, Number(value)]));
  };
  return { ...server, metrics };
}

export async function startRedis() {
  const finder = createServer().listen(0, '127.0.0.1');
  await once(finder, 'listening');
  const { port } = finder.address();
  await new Promise((closed) => finder.close(closed));
  const args = ['--port', String(port), '--bind', '127.0.0.1', '--save', '', '--dir', scratch];
  const { stop } = await watch(spawn(findProgram('redis-server'), args), /Ready to accept/);
  return { url: `redis://127.0.0.1:${port}`, stop };
}
