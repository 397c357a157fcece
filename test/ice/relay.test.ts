import { existsSync, readFileSync, statSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { findProgram } from '../../scripts/programs.js';
import { parseIceUri } from '../../server/ice/ice-uri.js';
import { probeRelay } from '../../server/ice/probe.js';
import { makeCertificate } from '../support/certificate.js';
import { hasCoturn, LOOPBACK_RELAY, processes, relayProcess, startCoturn } from '../support/coturn.js';
import { runCli, startNode } from '../support/process.js';
import { scratchFolder, startServer } from '../support/server.js';
import { plainClient } from '../support/socket.js';

async function issuedBy(url, socketOptions = {}) {
  const client = await plainClient(url, { rejectUnauthorized: false, ...socketOptions });
  await client.join({ create: { game: 'relay' } });
  return (await client.ask('ice')).iceServers[0];
}

/** What coturn's own client finds on UDP, TCP, TLS if there is that, and with an RFC 6062 allocation. */
async function findings({ urls, username, credential }) {
  const probes = [...urls.map((url) => [url, false]), [urls[1], true]].map(([url, tcpAllocation]) =>
    probeRelay({ uri: parseIceUri(url), username, credential, tcpAllocation }),
  );
  return (await Promise.all(probes)).map(({ finding }) => finding);
}

describe.skipIf(!hasCoturn || !findProgram('openssl'))('--relay', { timeout: 60_000 }, () => {
  it('accepts issued credentials over UDP, TCP, TLS and RFC 6062, and refuses expired ones', async () => {
    const options = { ...LOOPBACK_RELAY, ...makeCertificate(), relayTcpAllocations: true };
    const [lasting, brief] = [await startServer(options), await startServer({ ...options, turnTtl: 1 })];
    const expiring = await issuedBy(brief.url);
    expect(await findings(await issuedBy(lasting.url))).toEqual(Array(4).fill('relayed'));
    await expect.poll(() => Date.now() / 1000).toBeGreaterThan(Number.parseInt(expiring.username, 10) + 2);
    expect(await findings(expiring)).toEqual(Array(4).fill('bad-credentials'));
  });

  it('denies loopback peers and TCP allocations unless they are asked for', async () => {
    const { url } = await startServer({ relay: true, relayPort: 0 });
    expect(await findings(await issuedBy(url))).toEqual(['peer-denied', 'peer-denied', 'transport-denied']);
  });

  it.each([{ relayUserQuota: 1 }, { relayMinPort: 20_002, relayMaxPort: 20_002 }])(
    'holds to %j',
    async (limit) => {
      const { urls, ...login } = await issuedBy((await startServer({ ...LOOPBACK_RELAY, ...limit })).url);
      expect(await probeRelay({ uri: parseIceUri(urls[0]), ...login })).toMatchObject({ finding: 'quota' });
    },
  );

  it("is named as the page was reached, unless that is no host's name", async () => {
    const { url } = await startServer(LOOPBACK_RELAY);
    const hostFor = async (host, at = url) =>
      parseIceUri((await issuedBy(at, { extraHeaders: { host } })).urls[0]).host;
    expect(await hostFor('game.test:8080')).toBe('game.test');
    expect(await hostFor('[2001:db8::1]:8080')).toBe('2001:db8::1');
    expect(await hostFor('a,b')).toBe('127.0.0.1');
    const proxied = await startServer({ ...LOOPBACK_RELAY, publicUrl: 'https://play.test/snake' });
    expect(await hostFor('game.test', `http://127.0.0.1:${proxied.port}`)).toBe('play.test');
  });

  it.each(['SIGTERM', 'SIGKILL'])(
    'keeps its secret to itself, and ends with the server on %s',
    { tags: 'long' },
    async (signal) => {
      const node = await startNode(['--relay', '--relay-port', '0', '--log-level', 'debug']);
      await node.printed(/no public address.*--relay-allow-peer 127\.0\.0\.1/);
      const { pid, configFile } = relayProcess(node.child.pid);
      const [, secret] = /static-auth-secret=(\w{64})/.exec(readFileSync(configFile, 'utf8'));
      expect(statSync(configFile).mode & 0o077).toBe(0);
      expect(JSON.stringify([processes(), node.output])).not.toContain(secret);

      node.child.kill(signal);
      await expect.poll(() => processes().some((other) => other.pid === pid)).toBe(false);
      await expect.poll(() => existsSync(configFile)).toBe(false);
    },
  );

  it('refuses a port that another coturn has', async () => {
    const { port } = await startCoturn('no-auth');
    await expect(startServer({ relay: true, relayPort: port })).rejects.toThrow(/in use.*--relay-port/);
  });

  it('says how to install coturn', { tags: 'long' }, async () => {
    const folder = scratchFolder();
    const flags = [
      '--host',
      '127.0.0.1',
      '--port',
      '0',
      '--relay',
      '--relay-port',
      '0',
      '--data-dir',
      folder,
    ];
    const { code, stderr } = await runCli(flags, { PATH: folder });
    expect([code, stderr]).toEqual([1, expect.stringContaining('apt-get install coturn')]);
  });
});
