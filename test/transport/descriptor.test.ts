import { once } from 'node:events';
import { closeSync, openSync, readFileSync } from 'node:fs';
import { createServer as createHttpServer } from 'node:http';
import { join } from 'node:path';
import express from 'express';
import { expect, onTestFinished, test } from 'vitest';
import { createServer } from '../../server/index.js';
import { scratchFolder } from '../support/server.js';
import { plainClient } from '../support/socket.js';

test.skipIf(process.platform === 'win32').each(['websocket', 'ws'])(
  'nothing is written to the descriptor that a socket has given up (%s)',
  async (transport) => {
    const app = express();
    const httpServer = createHttpServer(app).listen(0, '127.0.0.1');
    const server = createServer({ logLevel: 'silent', dataDir: scratchFolder() });
    onTestFinished(() => server.close().then(() => void httpServer.close()));
    await Promise.all([once(httpServer, 'listening'), server.attach(app, httpServer)]);
    const { key } = await server.createRoom({ game: 'relay' });
    const connected = once(httpServer, 'connection');
    const client = await plainClient(`http://127.0.0.1:${httpServer.address().port}`, {
      transports: [transport],
    });
    await client.join({ room: key });
    const [tcp] = await connected;

    // ws hears of the end only in a later turn of the event loop. By then a file has the descriptor.
    const { fd } = tcp._handle;
    tcp.destroy();
    const file = join(scratchFolder(), 'other');
    const opened = [];
    do opened.push(openSync(file, 'a'));
    while (opened.at(-1) < fd);
    await server.publish(key, 'secret', 'for members only');
    for (const descriptor of opened) closeSync(descriptor);

    expect(opened).toContain(fd);
    expect(readFileSync(file, 'utf8')).toBe('');
  },
);
