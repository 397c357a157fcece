import { readFileSync } from 'node:fs';
import { describe, expect, onTestFinished, test } from 'vitest';
import { chatter, countFrom, expectHeard, metric, playOn, watch } from '../support/match.js';
import { runCli } from '../support/process.js';
import { startRedis } from '../support/redis.js';
import { http, scratchFolder } from '../support/server.js';
import { expectAllLocal, fillRoom, LONG, ownerOf, PATIENT, startWorkers, writePlugin } from './support.js';

/** A process that has ended stays in the table until someone collects it. */
function isRunning(pid) {
  try {
    process.kill(pid, 0);
    return process.platform !== 'linux' || !/\) Z /.test(readFileSync(`/proc/${pid}/stat`, 'utf8'));
  } catch {
    return false;
  }
}

const reloads = (node) => node.logged('The workers are replaced').length;

test('--workers names what it needs', async () => {
  const [alone, tooMany] = await Promise.all([
    runCli(['--workers', 'auto']),
    runCli([], { SNAKEPIT_WORKERS: '65' }),
  ]);
  expect(alone).toMatchObject({ code: 1, stderr: expect.stringMatching(/needs --redis[\s\S]*redis-server/) });
  expect(tooMany).toMatchObject({ code: 1, stderr: expect.stringContaining('from 1 to 64, not "65"') });
});

describe('the first process', LONG, () => {
  test('says once why no worker can start, and fails', async () => {
    const flags = [
      '--workers',
      '3',
      '--redis',
      (await startRedis()).url,
      '--port',
      '0',
      '--host',
      '127.0.0.1',
    ];
    const plugin = writePlugin('throw new Error("no good");');
    const { code, stdout, stderr } = await runCli([
      ...flags,
      '--data-dir',
      scratchFolder(),
      '--plugin',
      plugin,
    ]);
    expect([code, stdout]).toEqual([1, '']);
    expect(stderr.match(/--plugin .*no good/g)).toEqual([`--plugin ${plugin}: no good`]);
  });

  test('replaces a dead worker, with longer and longer pauses, and its rooms go on', async () => {
    // On a busy machine, three starts may take longer than a seat usually waits.
    const node = await startWorkers(1, ['--resume-seconds', 300]);
    const [room] = await fillRoom(node, 2);
    const seen = watch(room);
    await playOn(room);
    const sent = await metric(node, 'socket_bytes_total{direction="sent"}');
    for (const count of [2, 3, 4]) {
      process.kill(node.pids().at(-1), 'SIGKILL');
      await expect.poll(node.pids, PATIENT).toHaveLength(count);
    }
    expect(node.logged('ended with SIGKILL').map(({ inMs }) => inMs)).toEqual([0, 500, 1000]);
    expect(await metric(node, 'socket_bytes_total{direction="sent"}')).toBeGreaterThanOrEqual(sent);
    expect(await metric(node, 'worker_deaths_total')).toBe(3);
    await expect.poll(() => room.status, PATIENT).toBe('connected');
    await playOn(room);
    expect(await ownerOf(node, room)).toBe(node.pids().at(-1));
    expect(seen.troubles).toEqual([]);
  });

  test.each([1, 2])('on SIGHUP gives %i workers the code on disk, and no tick is lost', async (count) => {
    const node = await startWorkers(count);
    const rooms = [...(await fillRoom(node, 3)), ...(await fillRoom(node, 3))];
    await expectAllLocal(node, () => playOn(rooms[5]));
    const seen = rooms.map(watch);
    const stopChatter = chatter(rooms[1]);

    writePlugin('throw new Error("no good");', node.plugin);
    node.child.kill('SIGHUP');
    await node.printed(/no good.*so the old ones stay/);
    expect(node.pids().map(isRunning)).toEqual(Array(count).fill(true));

    writePlugin("server.register({ ...counter, name: 'new' });", node.plugin);
    node.child.kill('SIGHUP');
    await expect.poll(() => node.logged('Replacing the workers').length, PATIENT).toBe(2);
    node.child.kill('SIGHUP');
    const statuses = new Set();
    await expect
      .poll(async () => statuses.add((await http(`${node.url}/readyz`)).status) && reloads(node), {
        timeout: 90_000,
      })
      .toBe(2);
    expect([...statuses]).toEqual([200]);
    expect(node.pids().filter(isRunning)).toEqual(node.pids().slice(2 * count));
    expect((await http(`${node.url}/api/rooms`, { method: 'POST', body: { game: 'new' } })).status).toBe(201);

    await expectAllLocal(node, () => Promise.all(rooms.map((room) => playOn(room))));
    await expectHeard(seen[0], await stopChatter());
    for (const { ticks } of seen)
      expect([...new Set(ticks)]).toEqual(countFrom(ticks[0], new Set(ticks).size));
    expect(await metric(node, 'handovers_total{kind="released"}')).toBeGreaterThanOrEqual(4);
    expect(await metric(node, 'handovers_total{kind="recovered"}')).toBe(0);
  });

  test('drains and stops when all are signalled during a reload, and the next start has the rooms', async () => {
    const node = await startWorkers(2, ['--drain-seconds', 2, '--resume-seconds', 300]);
    const [room] = await fillRoom(node, 1);
    const seen = watch(room);
    node.child.kill('SIGHUP');
    await node.printed(/Replacing the workers/);
    for (const pid of [node.child.pid, ...node.pids()]) process.kill(pid, 'SIGINT');
    // Only a new connection shows that the port is still open.
    const readiness = async () =>
      (await http(`${node.url}/readyz`, { headers: { connection: 'close' } })).status;
    await expect.poll(readiness).toBe(503);
    node.child.kill('SIGHUP');
    expect(await node.exited).toMatchObject({
      code: 0,
      stderr: expect.not.stringContaining('"level":"error"'),
    });
    expect(node.pids().filter(isRunning)).toEqual([]);

    await startWorkers(1, ['--port', node.port], { redis: node.redis });
    await playOn(room);
    expect([...new Set(seen.ticks)]).toEqual(countFrom(seen.ticks[0], new Set(seen.ticks).size));
  });

  test('leaves no worker behind when it is killed, not even one that is stuck; until then, the other serves', async () => {
    const stick = "process.on('SIGUSR2', () => { console.log('stuck'); for (;;); });";
    const node = await startWorkers(2, [], { plugin: writePlugin(stick) });
    onTestFinished(() => {
      for (const pid of node.pids().filter(isRunning)) process.kill(pid, 'SIGKILL');
    });
    process.kill(node.pids()[0], 'SIGUSR2');
    await node.printed(/^stuck$/m);
    // What the stuck worker has been handed stays with it, so each request is given up after a while.
    const answers = () =>
      fetch(`${node.url}/healthz`, { signal: AbortSignal.timeout(2000) }).then(
        ({ ok }) => ok,
        () => false,
      );
    await expect.poll(() => Promise.all(countFrom(0, 8).map(answers)), PATIENT).not.toContain(false);
    node.child.kill('SIGKILL');
    await expect.poll(() => node.pids().filter(isRunning), PATIENT).toEqual([]);
  });
});
