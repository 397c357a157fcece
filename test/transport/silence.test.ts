import { once } from 'node:events';
import { createServer } from 'node:net';
import { expect, onTestFinished, test } from 'vitest';
import { cable } from '../support/cable.js';
import { metric } from '../support/match.js';
import { startServer } from '../support/server.js';
import { plainClient } from '../support/socket.js';

// One test, because each case has to wait out the same 14 seconds.
test('a silent link is noticed within 15 seconds, and a quiet client is not taken for one', {
  tags: 'long',
}, async () => {
  const { url, port, server } = await startServer({ adminKey: 'admin' });
  const { key } = await server.createRoom({ game: 'relay' });
  async function member(address, options) {
    const client = await plainClient(address, options);
    await client.join({ room: key });
    return client;
  }
  const everyKind = (address) =>
    Promise.all(['websocket', 'polling', 'ws'].map((name) => member(address, { transports: [name] })));

  // As in a hidden tab, these send nothing of their own accord. They connect first, so they would be dropped first.
  const quiet = await everyKind(url);
  quiet.push(await member(url, { transports: ['polling', 'websocket'] }));
  const answersNoPing = await member(url, { transports: ['ws'], autoPong: false });
  const sendsNoPong = await member(url, { transports: ['websocket'] });
  const { transport } = sendsNoPong.socket.io.engine;
  const send = transport.send.bind(transport);
  transport.send = (packets) => send(packets.map((one) => (one.type === 'pong' ? { type: 'noop' } : one)));
  const talkers = [answersNoPing, sendsNoPong];
  const echoes = setInterval(() => talkers.map(({ socket }) => socket.emit('echo')), 10_000);
  onTestFinished(() => clearInterval(echoes));
  const pings = [quiet[0], quiet[1], quiet[3], sendsNoPong].map(({ socket }) => {
    const times = [];
    socket.io.on('ping', () => times.push(performance.now()));
    return times;
  });
  const line = await cable(port);
  await everyKind(line.url);
  line.goSilent();
  // Polling makes new connections, which must go nowhere too.
  const nowhere = createServer((socket) => socket.on('error', () => {}).resume()).listen(0, '127.0.0.1');
  onTestFinished(() => void nowhere.close());
  await once(nowhere, 'listening');
  line.plugIn(nowhere.address().port);

  await expect.poll(() => metric({ url }, 'connections'), { timeout: 15_500, interval: 250 }).toBe(6);
  for (const client of [...quiet, ...talkers]) expect(await client.ask('push', 1, 1)).toEqual({ ok: true });
  for (const times of pings) {
    expect(times.length).toBeOneOf([2, 3]);
    // A ping of Engine.IO's own would come a second after the shared timer's.
    expect(times[1] - times[0]).toBeGreaterThan(3000);
  }
});
