// Serves the example games: npm run examples
import { once } from 'node:events';
import { fileURLToPath } from 'node:url';
import express from 'express';
import { createServer } from 'snakepit/server';
import addBlobs from './blobs.js';
import addCards from './cards.js';
import addPong from './pong.js';

const PAGES = ['shooter.html', 'pong.html', 'cards.html', 'blobs.html'];
const folder = fileURLToPath(new URL('.', import.meta.url));

// The pages share Snakepit's origin, so they need no --allow-origin. Its content security policy, which forbids
// inline scripts, covers its own routes alone.
const app = express();
for (const file of [...PAGES, 'page.js', 'blobs-move.js'])
  app.get(`/${file}`, (_request, response) => response.sendFile(file, { root: folder }));
const httpServer = app.listen({ port: Number(process.env.PORT ?? 3000), host: process.env.HOST });
await once(httpServer, 'listening');

const snakepit = createServer();
for (const add of [addPong, addCards, addBlobs]) add(snakepit);
await snakepit.attach(app, httpServer);

const { port } = /** @type {import('node:net').AddressInfo} */ (httpServer.address());
for (const page of PAGES) console.log(`http://localhost:${port}/${page}`);
