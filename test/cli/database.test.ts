import { mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { expect, it } from 'vitest';
import { newSqlite } from '../support/database.js';
import { runCli, startNode } from '../support/process.js';
import { hasRedis, startRedis } from '../support/redis.js';
import { http, scratchFolder, sdkClient } from '../support/server.js';

const hasAccounts = async ({ url }) => (await http(`${url}/api/info`)).body.accounts;
const GARBAGE = 'not a database '.repeat(500);

/** The variables under which a process cannot import the database's packages. */
function withoutDrivers() {
  const folder = scratchFolder();
  const [hooks, preload] = ['hooks.mjs', 'preload.mjs'].map((name) => pathToFileURL(join(folder, name)));
  writeFileSync(
    hooks,
    `export function resolve(name, context, next) {
      if (/^(libsql|kysely|pg)$/.test(name)) throw new Error('no ' + name + ' here');
      return next(name, context);
    }`,
  );
  writeFileSync(preload, `(await import('node:module')).register('${hooks}');`);
  return { NODE_OPTIONS: `--import ${preload}` };
}

it('keeps accounts in the data folder through a restart, and logs no key', { tags: 'long' }, async () => {
  const flags = ['--data-dir', scratchFolder(), '--log-level', 'debug'];
  const first = await startNode(flags);
  const { account } = await sdkClient(first.url, { account: true });
  first.child.kill('SIGTERM');
  const { stdout, stderr } = await first.exited;
  expect(stdout + stderr).not.toContain(account.key);
  expect((await sdkClient((await startNode(flags)).url, { account: account.key })).account).toEqual(account);

  const doctor = await runCli(['doctor', ...flags.slice(0, 2)]);
  expect(doctor).toMatchObject({
    code: 0,
    stdout: expect.stringMatching(/^ok .*accounts.sqlite: it takes/m),
  });
});

it('runs without a default database that is damaged, stops for a named one, and changes neither', {
  tags: 'long',
}, async () => {
  const folder = scratchFolder();
  const { file, setting } = newSqlite(join(folder, 'accounts.sqlite'));
  writeFileSync(file, GARBAGE);
  const node = await startNode(['--data-dir', folder]);
  await node.printed(/Accounts are off. Cannot use \S+accounts.sqlite: it is damaged/);
  expect(await hasAccounts(node)).toBe(false);
  const named = await runCli(['--port', '0', '--data-dir', folder, '--database', setting]);
  expect(named).toMatchObject({ code: 1, stderr: expect.stringContaining(`${file}: it is damaged`) });
  const doctor = await runCli(['doctor', '--database', setting]);
  expect(doctor).toMatchObject({ code: 1, stdout: expect.stringMatching(/^FAIL .*it is damaged/) });
  expect(readFileSync(file, 'utf8')).toBe(GARBAGE);
});

it('warns, and runs without accounts, where the file cannot be made or there is no driver', {
  tags: 'long',
}, async () => {
  const folder = scratchFolder();
  mkdirSync(join(folder, 'accounts.sqlite'));
  for (const [node, cause] of [
    [await startNode(['--data-dir', folder]), /Accounts are off.*EISDIR/],
    [await startNode([], withoutDrivers()), /Accounts are off.*no libsql here/],
  ]) {
    await node.printed(cause);
    expect(await hasAccounts(node)).toBe(false);
  }
});

it('loads no driver with --database off', async () => {
  const folder = scratchFolder();
  const node = await startNode(
    ['--database', 'off', '--data-dir', folder, '--log-level', 'warn'],
    withoutDrivers(),
  );
  await (await sdkClient(node.url, { account: true })).create();
  expect([await hasAccounts(node), node.output.stderr, readdirSync(folder)]).toEqual([false, '', []]);
});

it.skipIf(!hasRedis)('has no database by default with --redis', { tags: 'long' }, async () => {
  expect(await hasAccounts(await startNode(['--redis', (await startRedis()).url]))).toBe(false);
});
