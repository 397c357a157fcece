import { isMainThread, Worker } from 'node:worker_threads';
import { messageOf } from '../../shared/errors.js';
import { cells, type GameStopped, stopListeners } from './calls.js';
import type { Orders, Warning } from './messages.js';
import { noteStuckRequest } from './requests.js';

/** The thread outlasts the last server by this long, so that a test suite doesn't start one for each. */
const LINGER_MS = 5000;

export interface WatchdogEvents {
  stopped(error: GameStopped): void;
  warn(warning: Warning): void;
}

const clients = new Map<Orders, WatchdogEvents>();
let thread: Worker | undefined;
let linger: NodeJS.Timeout | undefined;

function warnAll(warning: Warning): void {
  for (const events of clients.values()) events.warn(warning);
}

const noWatchdog = (error: unknown): Warning => ({
  message: "The watchdog can't run, so a game that never returns will hang this process",
  reason: messageOf(error),
});

/** From a text, so that it runs in a bundle too. */
function startThread(script: string): Worker {
  if (!isMainThread) throw new Error('the server is in a worker thread');
  // The program's own flags, such as a loader or --input-type, are not for this thread.
  const env = { ...process.env, NODE_OPTIONS: '' };
  const worker = new Worker(script, { eval: true, workerData: cells.buffer, execArgv: [], env });
  worker.on('message', warnAll);
  worker.on('error', (error) => warnAll(noWatchdog(error)));
  worker.on('exit', () => {
    if (thread === worker) thread = undefined;
  });
  worker.unref();
  return worker;
}

function endThread(): void {
  void thread?.terminate();
  thread = undefined;
}

/** Has the games' calls in this process stopped when they take too long, until the returned function is called. */
export async function startWatchdog(orders: Orders, events: WatchdogEvents): Promise<() => void> {
  if (orders.limitMs === 0) return () => {};
  try {
    const { default: script } = await import('#watchdog-script');
    thread ??= startThread(script);
  } catch (error) {
    events.warn(noWatchdog(error));
    return () => {};
  }
  const onStop = (error: GameStopped, subject: number): void => {
    if (subject < 0) noteStuckRequest(subject, true);
    events.stopped(error);
  };
  clearTimeout(linger);
  clients.set(orders, events);
  stopListeners.add(onStop);
  thread.postMessage([...clients.keys()]);
  return () => {
    if (!clients.delete(orders)) return;
    stopListeners.delete(onStop);
    thread?.postMessage([...clients.keys()]);
    if (clients.size === 0) linger = setTimeout(endThread, LINGER_MS).unref();
  };
}
