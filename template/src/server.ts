import { createServer as createHttpServer } from 'node:http';
import express from 'express';
import { createServer } from 'snakepit/server';
import { game } from './game.js';

const isDev = process.argv.includes('--dev');
const port = Number(process.env.PORT || 3000);
const host = process.env.HOST || (isDev ? 'localhost' : undefined);

const app = express();
const httpServer = createHttpServer(app);
const snakepit = createServer({ adminKey: process.env.ADMIN_KEY });
snakepit.register(game);
await snakepit.attach(app, httpServer, { page: false, admin: true });

if (isDev) {
  const vite = await import('vite');
  const server = { middlewareMode: true, hmr: { server: httpServer } };
  app.use((await vite.createServer({ server, clearScreen: false })).middlewares);
} else {
  app.use(express.static('dist'));
}

httpServer.listen(port, host, () => console.log(`Open http://${host ?? 'localhost'}:${port} in two tabs.`));
