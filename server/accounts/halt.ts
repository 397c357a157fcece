// libsql aborts the whole process if its thread is ended in the middle of one of its calls, as `process.exit` may do.
// So the thread is first brought to a halt between two of its tasks.
import type { Worker } from 'node:worker_threads';

const RUNNING = 0;
const ASKED = 1;
const HALTED = 2;
const WAIT_MS = 2000;

const running = new Map<Worker, Int32Array>();

export const newHaltFlag = (): Int32Array => new Int32Array(new SharedArrayBuffer(4));

/** Blocks until the worker has halted for good. It can then be terminated. */
export function halt(worker: Worker): void {
  const flag = running.get(worker);
  if (!flag || Atomics.compareExchange(flag, 0, RUNNING, ASKED) !== RUNNING) return;
  worker.postMessage(undefined);
  Atomics.wait(flag, 0, ASKED, WAIT_MS);
}

function haltAll(): void {
  for (const worker of running.keys()) halt(worker);
}

export function haltAtExit(worker: Worker, flag: Int32Array): void {
  if (running.size === 0) process.on('exit', haltAll);
  running.set(worker, flag);
  worker.on('exit', () => {
    running.delete(worker);
    if (running.size === 0) process.off('exit', haltAll);
  });
}

/** The worker calls this before it looks at each message. */
export function haltIfAsked(flag: Int32Array): void {
  if (Atomics.compareExchange(flag, 0, ASKED, HALTED) !== ASKED) return;
  Atomics.notify(flag, 0);
  Atomics.wait(flag, 0, HALTED);
}
