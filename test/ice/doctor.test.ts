import { describe, expect, it } from 'vitest';
import { findProgram } from '../../scripts/programs.js';
import { makeCertificate } from '../support/certificate.js';
import { hasCoturn, LOOPBACK_RELAY, startCoturn } from '../support/coturn.js';
import { freePort, runCli } from '../support/process.js';
import { startServer } from '../support/server.js';

async function doctor(args, env = {}) {
  const { code, stdout, stderr } = await runCli(['doctor', ...args], env);
  return [code, ...`${stdout}${stderr}`.trim().split('\n')];
}
const line = (pattern) => expect.stringMatching(pattern);

describe.skipIf(!hasCoturn || !findProgram('openssl'))('snakepit doctor', { timeout: 60_000 }, () => {
  it("tries a running server's relay on each transport", { tags: 'long' }, async () => {
    const certificate = makeCertificate();
    const { url } = await startServer({
      ...LOOPBACK_RELAY,
      ...certificate,
      relayTcpAllocations: true,
      masterKey: 'key',
    });
    const trust = { NODE_EXTRA_CA_CERTS: certificate.tlsCert };
    const [locked, open] = await Promise.all([
      doctor([url], trust),
      doctor([url, '--master-key', 'key', '--relay-tcp-allocations'], trust),
    ]);
    expect(locked).toEqual([1, line(/--master-key/)]);
    expect(open).toEqual([0, line(/^ok.*UDP/), line(/^ok.*TCP/), line(/^ok.*RFC 6062/), line(/^ok.*TLS/)]);
  });

  it('says what to fix for a relay that the flags name', { tags: 'long' }, async () => {
    const coturn = await startCoturn('lt-cred-mech', 'user=ada:sesame');
    const closed = `turn:127.0.0.1:${await freePort()}`;
    const notTls = `turns:127.0.0.1:${(await startServer()).port}`;
    const urls = [coturn.url('udp'), `${closed}?transport=tcp`, closed, notTls].flatMap((url) => [
      '--turn-url',
      url,
    ]);
    const [right, wrong] = await Promise.all([
      doctor([...urls, '--turn-username', 'ada'], { SNAKEPIT_TURN_PASSWORD: 'sesame' }),
      doctor(['--turn-url', coturn.url('udp'), '--turn-secret', 'guess']),
    ]);
    expect(right).toEqual([
      1,
      line(/^ok/),
      line(/^FAIL.*firewalls let TCP port/),
      line(/^FAIL.*firewalls let UDP port/),
      line(/^FAIL.*no TLS handshake/),
    ]);
    expect(wrong).toEqual([1, line(/^FAIL.*refused the credentials.*--turn-secret/)]);
  });

  it('says so when there is no relay, or no server', async () => {
    const { port } = await startServer();
    const ports = [port, await freePort()];
    expect(await Promise.all(ports.map((one) => doctor(['--port', String(one)])))).toEqual([
      [1, line(/no relay.*--relay/)],
      [1, line(/No Snakepit server answers/)],
    ]);
  });
});
