import { Worker } from 'node:worker_threads';

const WATCH = `
  const { workerData: parent } = require('node:worker_threads');
  setInterval(() => process.ppid !== parent && process.kill(process.pid, 'SIGKILL'), 250);
`;

/**
 * Node ends a worker whose primary is gone, but only if its event loop turns. So a thread looks too, which a game or
 * a hook that never returns can't hold up.
 */
export function endWithParent(): void {
  new Worker(WATCH, { eval: true, workerData: process.ppid, execArgv: [], env: {} }).unref();
}
