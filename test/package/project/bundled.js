import express from 'express';
import { createServer } from 'snakepit/server';

const app = express();
const httpServer = app.listen(0, '127.0.0.1', async () => {
  await createServer({ dataDir: '.' }).attach(app, httpServer, { page: false });
  console.log(`http://127.0.0.1:${httpServer.address().port}`);
});
