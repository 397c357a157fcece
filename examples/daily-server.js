// Serves daily.js, and keeps its rooms and accounts in a folder: node examples/daily-server.js
import { once } from 'node:events';
import { fileURLToPath } from 'node:url';
import express from 'express';
import { createServer } from 'snakepit/server';
import { daily } from './daily.js';

const root = fileURLToPath(new URL('.', import.meta.url));
const app = express();
app.get('/', (_request, response) => response.sendFile('daily.html', { root }));
app.get('/page.js', (_request, response) => response.sendFile('page.js', { root }));
const httpServer = app.listen({ port: Number(process.env.PORT ?? 3000), host: process.env.HOST });
await once(httpServer, 'listening');

const snakepit = createServer({
  keepRooms: true,
  database: 'sqlite',
  dataDir: process.env.DATA_DIR ?? 'daily-data',
});
snakepit.register(daily);
await snakepit.attach(app, httpServer, { page: false });

const { port } = /** @type {import('node:net').AddressInfo} */ (httpServer.address());
console.log(`http://localhost:${port}/`);
