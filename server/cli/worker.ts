// The program that each worker runs under --workers.
import { createLog } from '../log.js';
import { readConfig } from '../settings.js';
import { SnakepitServer } from '../snakepit-server.js';
import { Worker } from '../workers/worker.js';
import { logStrayPromises } from './stray-promises.js';

const machine = new Worker();
await machine.run((options) => {
  logStrayPromises(createLog(readConfig(options).logLevel));
  return new SnakepitServer(options, { machine, mayEndProcess: true });
});
