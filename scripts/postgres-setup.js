// A real PostgreSQL on loopback, for the tests, the benchmark and chaos.
import { execFile, execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { chownSync, mkdtempSync, realpathSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { promisify } from 'node:util';
import pg from 'pg';
import { findProgram } from './programs.js';
import { steadyPort } from './redis-setups.js';

export const PASSWORD = 'under-the-mat';

/** One of the programs beside the server, such as psql. */
export const postgresProgram = (name) => join(dirname(realpathSync(findProgram('postgres'))), name);

/** PostgreSQL refuses to run as root. */
function owner() {
  if (process.getuid?.() !== 0) return {};
  const idOf = (flag) => Number(execFileSync('id', [flag, 'nobody']));
  return { uid: idOf('-u'), gid: idOf('-g') };
}

/** Runs statements on a connection of their own, and gives the rows of the last. */
export async function query(url, text, values) {
  const client = new pg.Client(url).on('error', () => {});
  await client.connect();
  try {
    return [await client.query(text, values)].flat().at(-1).rows;
  } finally {
    await client.end();
  }
}

/**
 * `settings` are the server's. Without `fsync: 'on'` it is quick, and still loses nothing unless the machine fails.
 * `stop()` is a crash, from which `start()` recovers on the same port. `close()` removes it all.
 */
export async function startPostgres(settings = {}) {
  const folder = mkdtempSync(join(tmpdir(), 'snakepit-postgres-'));
  const as = { ...owner(), cwd: folder };
  if (as.uid) chownSync(folder, as.uid, as.gid);
  writeFileSync(join(folder, 'password'), PASSWORD, { mode: 0o644 });
  const flags = '-D data -U snakepit --pwfile password -A scram-sha-256 -E UTF8 --no-locale --no-sync';
  await promisify(execFile)(postgresProgram('initdb'), flags.split(' '), as);

  const port = await steadyPort();
  const all = { port, listen_addresses: '127.0.0.1', unix_socket_directories: '', fsync: 'off', ...settings };
  const args = ['-D', 'data', ...Object.entries(all).flatMap(([name, value]) => ['-c', `${name}=${value}`])];
  const urlOf = (name) => `postgres://snakepit:${PASSWORD}@127.0.0.1:${port}/${name}`;
  let child;
  let exited;
  let databases = 0;
  const quit = () => child.kill('SIGQUIT');

  const postgres = {
    port,
    url: urlOf('postgres'),
    /** Makes an empty database, and gives its URL. */
    async createDatabase(options = '') {
      const name = `db${++databases}`;
      await query(postgres.url, `create database ${name} ${options}`);
      return urlOf(name);
    },
    get isRunning() {
      return child.exitCode === null && child.signalCode === null;
    },
    start() {
      child = spawn(postgresProgram('postgres'), args, { ...as, stdio: ['ignore', 'ignore', 'pipe'] });
      exited = once(child, 'close');
      let output = '';
      return new Promise((resolve, reject) => {
        child.stderr.setEncoding('utf8').on('data', (text) => {
          output = (output + text).slice(-20_000);
          if (output.includes('ready to accept connections')) resolve();
        });
        exited.then(() => reject(new Error(`PostgreSQL ended at its start:\n${output}`)), reject);
      });
    },
    /** SIGQUIT ends all of its processes at once, with nothing flushed. SIGKILL would end only the first. */
    async stop() {
      quit();
      await exited;
    },
    async close() {
      process.off('exit', quit);
      await postgres.stop();
      rmSync(folder, { recursive: true, force: true });
    },
  };
  process.on('exit', quit);
  await postgres.start();
  return postgres;
}
