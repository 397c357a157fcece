import { once } from 'node:events';
import { createServer } from 'node:net';
import { expect, onTestFinished, test, vi } from 'vitest';
import { cable } from '../support/cable.js';
import { metric } from '../support/match.js';
import { startServer } from '../support/server.js';
import { plainClient } from '../support/socket.js';

// One test, because each case has to wait out the same 14 seconds.
test('a silent link is noticed within 15 seconds, and a quiet client is not taken for one', async () => {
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
  const pings = [quiet[0], quiet[1], quiet[3]].map(({ socket }) => {
    const heard = vi.fn();
    socket.io.on('ping', heard);
    return heard;
  });
  const answersNoPing = await member(url, { transports: ['ws'], autoPong: false });
  const echoes = setInterval(() => answersNoPing.socket.emit('echo'), 10_000);
  onTestFinished(() => clearInterval(echoes));
  const line = await cable(port);
  await everyKind(line.url);
  line.goSilent();
  // Polling makes new connections, which must go nowhere too.
  const nowhere = createServer((socket) => socket.on('error', () => {}).resume()).listen(0, '127.0.0.1');
  onTestFinished(() => void nowhere.close());
  await once(nowhere, 'listening');
  line.plugIn(nowhere.address().port);

  await expect.poll(() => metric({ url }, 'connections'), { timeout: 15_500, interval: 250 }).toBe(5);
  for (const client of [...quiet, answersNoPing])
    expect(await client.ask('push', 1, 1)).toEqual({ ok: true });
  // At 5 and 10 s, and perhaps 15. Engine.IO's own pings would make it four or more.
  for (const heard of pings) expect(heard.mock.calls.length).toBeOneOf([2, 3]);
});
