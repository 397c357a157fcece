import { createHmac } from 'node:crypto';
import { describe, expect, it } from 'vitest';
import { createServer } from '../../server/index.js';
import { http, startServer } from '../support/server.js';
import { plainClient } from '../support/socket.js';

const TURN = 'turn:relay.test:3478?transport=udp';
const EPHEMERAL = { turnUrl: [TURN, 'stun:relay.test'], turnSecret: 'the-secret', adminKey: 'admin' };
const sign = (username) => createHmac('sha1', 'the-secret').update(username).digest('base64');
const secondsLeft = (username) => Number.parseInt(username, 10) - Date.now() / 1000;

async function member(options, create = {}) {
  const client = await plainClient((await startServer(options)).url);
  return { ...client, ...(await client.join({ create: { game: 'relay', ...create } })) };
}

describe("a member's ICE settings", () => {
  it('name no outside server by default, in a public room too', async () => {
    const ada = await member({}, { public: true });
    expect(await ada.ask('ice')).toEqual({ ok: true, iceServers: [], iceTransportPolicy: 'all' });
  });

  it('hold ephemeral credentials, and not the secret', async () => {
    const ada = await member(EPHEMERAL);
    const answer = await ada.ask('ice');
    const { username } = answer.iceServers[0];
    expect(answer).toEqual({
      ok: true,
      iceServers: [
        { urls: [TURN], username, credential: sign(username) },
        { urls: ['stun:relay.test:3478'] },
      ],
      iceTransportPolicy: 'all',
      ttl: 3600,
    });
    expect(username.split(':')[1]).toBe(ada.playerId);
    expect(secondsLeft(username)).toBeCloseTo(3600, -2);
  });

  it('hold static credentials, which do not expire', async () => {
    const ada = await member({
      turnUrl: TURN,
      turnUsername: 'ada',
      turnPassword: 'pass',
      icePolicy: 'relay',
    });
    expect(await ada.ask('ice')).toEqual({
      ok: true,
      iceServers: [{ urls: [TURN], username: 'ada', credential: 'pass' }],
      iceTransportPolicy: 'relay',
    });
  });

  it.each([
    [EPHEMERAL, 'relay'],
    [{ turnUrl: 'stun:relay.test' }, 'all'],
  ])('use the relay alone in a public room, if there is one', async (options, policy) => {
    const ada = await member(options, { public: true });
    expect((await ada.ask('ice')).iceTransportPolicy).toBe(policy);
  });

  it('go to members only, and only so often', async () => {
    const ada = await member(EPHEMERAL);
    const askUntilRefused = async () => (await ada.ask('ice')).error ?? askUntilRefused();
    expect(await askUntilRefused()).toMatchObject({ code: 'rate-limited' });
    await ada.ask('leave');
    await expect.poll(async () => (await ada.ask('ice')).error.code).toBe('not-in-room');
  });
});

describe('/turn and /ice', () => {
  it("answer in the formats of STUNner's auth service", async () => {
    const { url } = await startServer(EPHEMERAL);
    const turn = await http(`${url}/turn?service=turn&username=&ttl=&key=admin`);
    const { username } = turn.body;
    expect(turn.body).toEqual({ username, password: sign(username), ttl: 86_400, uris: [TURN] });
    expect(username).toMatch(/^\d+:$/);
    expect(turn.headers.get('cache-control')).toBe('no-store');

    const { body } = await http(`${url}/ice?service=turn&username=ada&ttl=600&iceTransportPolicy=relay`, {
      key: 'admin',
    });
    const [server] = body.iceServers;
    expect(body).toEqual({ iceServers: [server, expect.anything()], iceTransportPolicy: 'relay' });
    expect(server).toEqual({
      urls: [TURN],
      username: expect.stringMatching(/^\d+:ada$/),
      credential: sign(server.username),
    });
    expect(secondsLeft(server.username)).toBeCloseTo(600, -2);
  });

  it('answer at the root as that service does, where any other request gets the page', async () => {
    const { url } = await startServer(EPHEMERAL);
    const { body, headers } = await http(`${url}/?service=turn&username=ada&namespace=games&key=admin`);
    expect(body).toEqual({
      username: body.username,
      password: sign(body.username),
      ttl: 86_400,
      uris: [TURN],
    });
    expect(headers.get('cache-control')).toBe('no-store');
    for (const query of ['', '?service=mail', '?key=admin'])
      expect((await http(`${url}/${query}`)).body).toContain('<html');
  });

  it("take that service's policy `public`", async () => {
    const { url } = await startServer(EPHEMERAL);
    const { body } = await http(`${url}/ice?service=turn&iceTransportPolicy=public&key=admin`);
    expect(body).toMatchObject({ iceServers: [{ urls: [TURN] }, {}], iceTransportPolicy: 'public' });
  });

  it.each(['turn', 'ice'])('/%s refuses what is wrong, by name', async (route) => {
    const { url } = await startServer(EPHEMERAL);
    for (const [query, status, word] of [
      ['service=turn', 401, 'key'],
      ['service=turn&key=wrong', 401, 'key'],
      ['key=admin', 400, 'service'],
      ['key=admin&service=turn&ttl=soon', 400, 'ttl'],
      ['key=admin&service=turn&ttl=-1', 400, 'ttl'],
      ['key=admin&service=turn&username=a&username=b', 400, 'username'],
      ['key=admin&service=turn&iceTransportPolicy=none', 400, 'iceTransportPolicy'],
    ]) {
      expect(await http(`${url}/${route}?${query}`)).toMatchObject({
        status,
        body: { error: { message: expect.stringContaining(word) } },
      });
    }
    const bare = await startServer({ adminKey: 'admin' });
    expect((await http(`${bare.url}/${route}?service=turn&key=admin`)).status).toBe(404);
  });
});

describe('flags that make no sense', () => {
  it.each([
    [{ turnUrl: 'turn://relay.test' }, /--turn-url.*no slashes/],
    [{ turnUrl: TURN }, /--turn-url needs --turn-secret/],
    [{ turnSecret: 's' }, /--turn-secret needs a --turn-url/],
    [{ turnUrl: TURN, turnUsername: 'ada' }, /go together/],
    [{ ...EPHEMERAL, turnUsername: 'ada', turnPassword: 'p' }, /not both/],
    [{ ...EPHEMERAL, relay: true }, /--relay and --turn-url/],
    [{ relay: true, turnSecret: 's' }, /its own secret/],
    [{ iceService: 'http://127.0.0.1:1', turnSecret: 's' }, /leave out --turn-secret/],
    [{ iceService: 'stunner-auth:8088' }, /--ice-service.*http:\/\//],
    [{ icePolicy: 'relay' }, /--ice-policy relay needs a relay/],
    [{ relayPort: 4000 }, /--relay-port needs --relay/],
    [{ relay: true, relayMinPort: 60_000, relayMaxPort: 50_000 }, /--relay-min-port/],
    [{ relay: true, relayAllowPeer: '10.0.0.0/33' }, /--relay-allow-peer/],
    [{ relay: true, relayAllowPeer: '10.0.0.1\nno-auth' }, /--relay-allow-peer/],
    [{ relay: true, relayExternalIp: '192.0.2.1/::1' }, /--relay-external-ip/],
  ])('%j stops the start', (options, reason) => {
    expect(() => createServer(options)).toThrow(reason);
  });
});
