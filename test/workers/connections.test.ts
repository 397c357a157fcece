import { once } from 'node:events';
import { readFileSync, writeFileSync } from 'node:fs';
import { Agent, request } from 'node:http';
import { connect as connectTcp } from 'node:net';
import { join } from 'node:path';
import tls from 'node:tls';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { steadyPort } from '../../scripts/redis-setups.js';
import { makeCertificate } from '../support/certificate.js';
import { hasCoturn } from '../support/coturn.js';
import { countFrom, metric, playOn, watch } from '../support/match.js';
import { seat } from '../support/seats.js';
import { http, scratchFolder, sdkClient } from '../support/server.js';
import { plainClient } from '../support/socket.js';
import { expectAllLocal, fillRoom, LONG, ownerOf, PATIENT, startWorkers } from './support.js';

const fresh = (url, options = {}) =>
  http(url, { ...options, headers: { connection: 'close', ...options.headers } });

/** Sends through one keep-alive connection. */
function overOneConnection(url) {
  const agent = new Agent({ keepAlive: true, maxSockets: 1 });
  onTestFinished(() => agent.destroy());
  return async (path, body = undefined, headers = {}) => {
    const sent = request(url + path, { agent, method: body ? 'POST' : 'GET', headers }).end(body);
    const [answer] = await once(sent, 'response');
    return { status: answer.statusCode, text: (await answer.toArray()).join('') };
  };
}

/** One connection to each of two workers, with the start of a polling session on each. */
async function onBothWorkers(url) {
  const found = new Map();
  while (found.size < 2) {
    const send = overOneConnection(url);
    const { sid } = JSON.parse((await send('/socket.io/?EIO=4&transport=polling')).text.slice(1));
    found.set(sid.split('.')[0], { send, path: `/socket.io/?EIO=4&transport=polling&sid=${sid}` });
  }
  return [...found.values()];
}

describe('with --workers', LONG, () => {
  test("every kind of client plays, and the SDK moves to its room's worker without losing a tick", async () => {
    const node = await startWorkers(2);
    const rooms = await fillRoom(node, 4);
    const seen = rooms.map(watch);
    await expectAllLocal(node, () => playOn(rooms[3], 5));
    expect(await metric(node, 'forwarded_packets_total')).toBeGreaterThan(0);
    for (const { ticks, statuses } of seen) {
      expect(ticks).toEqual(countFrom(ticks[0], ticks.length));
      expect(statuses).toEqual([]);
    }

    // The other worker has no one now, so it gets the next room.
    const [second] = await fillRoom(node, 1);
    expect(new Set([await ownerOf(node, rooms[0]), await ownerOf(node, second)])).toEqual(
      new Set(node.pids()),
    );
    await expect.poll(() => metric(node, 'connections'), PATIENT).toBe(5);
    expect([
      await metric(node, 'rooms'),
      await metric(node, 'players'),
      await metric(node, 'workers'),
    ]).toEqual([2, 5, 2]);
    expect((await http(`${node.url}/metrics`)).status).toBe(401);
    expect((await http(`${node.url}/api/admin/stats`, { key: 'admin' })).body.nodes).toHaveLength(2);
    expect(node.output.stdout.match(/Snakepit is running/g)).toHaveLength(1);

    for (const { key } of [rooms[0], second]) {
      for (const transports of [['ws'], ['websocket'], ['polling'], ['polling', 'websocket']]) {
        const { socket, next } = await seat(node.url, { room: key }, { transports });
        if (transports.length === 2)
          await expect.poll(() => socket.io.engine.transport.name, PATIENT).toBe('websocket');
        await next('tick');
        await socket.emitWithAck('leave');
      }
    }
  });

  test('the rooms that a backend makes are spread over the workers', async () => {
    const node = await startWorkers(2);
    const send = overOneConnection(node.url);
    const rooms = [];
    while (rooms.length < 8) rooms.push(JSON.parse((await send('/api/rooms', '{}')).text));
    const owners = await Promise.all(rooms.map((room) => ownerOf(node, room)));
    expect(new Set(owners)).toEqual(new Set(node.pids()));
  });

  test('one connection carries the polls of sessions on different workers', async () => {
    const node = await startWorkers(2);
    const sessions = await onBothWorkers(node.url);
    const { send } = sessions[0];
    for (const { path } of sessions) expect((await send(path, '40')).text).toBe('ok');
    for (const { path } of sessions) expect((await send(path)).text).toMatch(/^40\{"sid"/);
    for (const { path } of sessions) await send(path, '421["echo"]');
    for (const { path } of sessions) expect((await send(path)).text).toMatch(/^431\[\{"ok":true/);
    expect((await send('/socket.io/?EIO=4&transport=polling&sid=99.gone')).status).toBe(400);
  });

  test("under TLS, polling upgrades, and the SDK still ends up on its room's worker", async () => {
    const { tlsCert: cert, tlsKey: key } = makeCertificate();
    // The SDK has no option for a certificate of one's own.
    const { connect } = tls;
    const trust = vi
      .spyOn(tls, 'connect')
      .mockImplementation((to) => connect({ ...to, ca: readFileSync(cert) }));
    onTestFinished(() => trust.mockRestore());
    const node = await startWorkers(3, ['--tls-cert', cert, '--tls-key', key]);
    const rooms = await fillRoom(node, 4);
    await expectAllLocal(node, () => playOn(rooms[3], 5));
    for (let count = 0; count < 3; count++) {
      const options = { transports: ['polling', 'websocket'] };
      const { socket, next } = await seat(node.url, { room: rooms[0].key }, options);
      await expect.poll(() => socket.io.engine.transport.name, PATIENT).toBe('websocket');
      await next('tick');
    }
  });

  test("another machine's members come by --node-url, and without it stay where they are", async () => {
    const port = await steadyPort();
    const named = await startWorkers(2, ['--port', port, '--node-url', `http://127.0.0.1:${port}`]);
    const plain = await startWorkers(1, [], { redis: named.redis });
    const [[here], [there]] = [await fillRoom(named, 1), await fillRoom(plain, 1)];
    const visitor = await (await sdkClient(plain.url)).join(here.key);
    await expectAllLocal(named, () => playOn(visitor, 5));
    expect(await seat(named.url, { room: there.key })).not.toHaveProperty('nodeUrl');
  });

  test("an address's limits hold for the machine, behind a proxy too", async () => {
    const limits = ['--max-per-address', 5, '--max-rooms-per-minute', 1, '--max-wrong-keys-per-minute', 1];
    const node = await startWorkers(2, [...limits, '--trust-proxy']);
    const from = (address) => ({ 'x-forwarded-for': address });
    const open = (address, index = 0) =>
      plainClient(node.url, { transports: [index % 2 ? 'ws' : 'websocket'], extraHeaders: from(address) });
    const tries = await Promise.allSettled(countFrom(0, 16).map((index) => open('10.0.0.1', index)));
    expect(tries.filter(({ status }) => status === 'fulfilled')).toHaveLength(5);
    await open('10.0.0.2');

    const [one, other] = await onBothWorkers(node.url);
    const wrongKey = { authorization: 'Bearer wrong' };
    for (const [path, headers, usual] of [
      ['/api/rooms/AAAA-AAAA', {}, 404],
      ['/api/admin/stats', wrongKey, 401],
    ]) {
      const ask = async ({ send }, address) =>
        (await send(path, undefined, { ...headers, ...from(address) })).status;
      expect([await ask(one, '10.0.0.3'), await ask(one, '10.0.0.3')]).toEqual([usual, usual]);
      // This goes to every worker after the news of those two.
      await one.send('/metrics', undefined, { authorization: 'Bearer admin' });
      expect([await ask(other, '10.0.0.3'), await ask(other, '10.0.0.4')]).toEqual([429, usual]);
    }

    const creations = [];
    while (creations.length < 5) {
      creations.push(
        (await http(`${node.url}/api/rooms`, { method: 'POST', headers: from('10.0.0.5') })).status,
      );
      await metric(node, 'workers');
    }
    expect(creations).toEqual([201, 201, 429, 429, 429]);

    // The sockets of a dead worker count no more.
    for (const pid of node.pids()) process.kill(pid, 'SIGKILL');
    await expect.poll(node.pids, PATIENT).toHaveLength(4);
    await Promise.all(countFrom(0, 5).map((index) => open('10.0.0.1', index)));
  });

  test("an address's TCP connections are counted for the machine", async () => {
    const node = await startWorkers(2, ['--max-per-address', 1]);
    const sockets = countFrom(0, 150).map(() =>
      connectTcp(node.port, '127.0.0.1')
        .on('error', () => {})
        .resume(),
    );
    onTestFinished(() => sockets.forEach((socket) => void socket.destroy()));
    await expect.poll(() => sockets.filter(({ destroyed }) => destroyed).length, PATIENT).toBe(150 - 136);
    for (const socket of sockets) socket.destroy();
    await vi.waitFor(() => fresh(`${node.url}/healthz`), PATIENT);
  });

  test.skipIf(!hasCoturn)('the workers share one relay, one page and one SQLite file', async () => {
    const site = scratchFolder();
    writeFileSync(join(site, 'index.html'), 'own page');
    const relay = ['--relay', '--relay-port', 0, '--relay-allow-peer', '127.0.0.1'];
    const node = await startWorkers(2, [...relay, '--static', site, '--database', 'sqlite']);
    expect(node.logged('the relay is listening')).toHaveLength(1);
    const [{ port }] = node.logged('the relay is listening');
    for (const { send } of await onBothWorkers(node.url)) {
      expect((await send('/')).text).toBe('own page');
      expect((await send('/ice?service=turn&key=admin')).text).toContain(`:${port}?transport=udp`);
    }

    const sockets = await Promise.all(countFrom(0, 8).map(() => plainClient(node.url)));
    const guests = await Promise.all(sockets.map(({ socket }) => socket.emitWithAck('sign in', {})));
    for (const { socket } of sockets)
      for (const { account } of guests)
        expect(await socket.emitWithAck('sign in', { key: account.key })).toMatchObject({
          account: { id: account.id },
        });
  });
});
