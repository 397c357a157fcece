import { on, once } from 'node:events';
import { describe, expect, onTestFinished, test } from 'vitest';
import { Sender, WebSocket } from 'ws';
import { Framing } from '../../server/transport/framing.js';
import { startServer } from '../support/server.js';
import { wsUrl } from '../support/ws-socket.js';

const frame = (data, options) =>
  Buffer.concat(Sender.frame(Buffer.from(data), { fin: true, opcode: 1, mask: true, ...options }));

test.each([0, 1, 125, 126, 127, 65_535, 65_536, 70_000])('%i bytes are framed as ws frames them', (bytes) => {
  const framing = new Framing((packet) => packet.text, '');
  for (const text of ['x'.repeat(bytes), 'é'.repeat(bytes >> 1) + 'x'.repeat(bytes & 1)])
    expect(framing.frameOfText(text).equals(frame(text, { mask: false }))).toBe(true);
});

const TRANSPORTS = [
  {
    name: '/ws',
    address: wsUrl,
    event: (name) => JSON.stringify({ event: name, id: 1 }),
    echo: (id) => JSON.stringify({ event: 'echo', id }),
    answer: (id) => JSON.stringify({ id, ok: true }),
  },
  {
    name: 'Socket.IO',
    address: (url) => `${url.replace('http', 'ws')}/socket.io/?EIO=4&transport=websocket`,
    hello: '40',
    event: (name) => `421${JSON.stringify([name])}`,
    echo: (id) => `42${id}["echo"]`,
    answer: (id) => `43${id}[{"ok":true}]`,
  },
];

describe.each(TRANSPORTS)('$name', ({ address, hello, event, echo, answer }) => {
  /** `write` returns when the server, which is in this process, has read the bytes in a read of their own. */
  async function rawClient() {
    const { url } = await startServer();
    const socket = new WebSocket(address(url));
    onTestFinished(() => socket.terminate());
    const messages = on(socket, 'message');
    const next = async () => String((await messages.next()).value[0]);
    await once(socket, 'open');
    if (hello) {
      await next();
      socket.send(hello);
      await next();
    }
    async function write(...parts) {
      await new Promise((resolve) => socket._socket.write(Buffer.concat(parts), resolve));
      for (let turn = 0; turn < 3; turn++) await new Promise(setImmediate);
    }
    return { next, write };
  }

  test('messages are read alike, wherever the network cuts them', async () => {
    const { next, write } = await rawClient();
    const bytes = Buffer.concat([frame(echo(1)), frame(echo(2))]);
    for (let cut = 1; cut <= bytes.length; cut++) {
      await write(bytes.subarray(0, cut));
      await write(bytes.subarray(cut));
      expect([await next(), await next()]).toEqual([answer(1), answer(2)]);
    }
  });

  test('a short message may hold any text', async () => {
    const { next, write } = await rawClient();
    await write(frame(event('Zoë 蛇')));
    expect(await next()).toMatch(/There is no event .*Zoë 蛇/);
  });
});
