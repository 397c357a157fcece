import { expect, test } from 'vitest';
import { metric } from '../support/match.js';
import { freePort, runCli } from '../support/process.js';
import { startServer } from '../support/server.js';

test('it plays, shows progress, sums up and leaves by itself', async () => {
  const node = await startServer({ adminKey: 'admin', masterKey: 'master' });
  const flags = [
    '--players',
    '10',
    '--tick-rate',
    '60',
    '--seconds',
    '2.5',
    '--token',
    node.server.createSession().token,
  ];
  const { code, stdout, stderr } = await runCli(['loadtest', `${node.url}/`, ...flags, '--json']);
  expect(code).toBe(0);
  expect(stderr).toMatch(/of 2.5 s: 10 players/);
  const figures = JSON.parse(stdout);
  expect(figures).toMatchObject({ players: 10, lostLinks: 0, refusals: {} });
  for (const name of ['ticks', 'deaths', 'bytesDown', 'bytesUp'])
    expect(figures[name], name).toBeGreaterThan(0);
  expect(await metric(node, 'rooms')).toBe(2);
  await expect.poll(() => metric(node, 'players')).toBe(0);
});

test('it says what stands in its way', { tags: 'long' }, async () => {
  const failure = async (...args) => (await runCli(['loadtest', ...args])).stderr;
  expect(await failure((await startServer({ maxPerAddress: 4 })).url)).toContain('--max-per-address 0');
  expect(await failure((await startServer({ masterKey: 'master' })).url)).toContain('--token');
  expect(await failure(`http://127.0.0.1:${await freePort()}`)).toContain('ECONNREFUSED');
  expect(await failure('localhost:3000')).toContain('http://');
});
