// Round robin over the nodes that pass their health check, or over all if none does. It has a thread of its own: Node
// accepts one connection in each turn of its loop, and the players' loop is too busy for all of them to reconnect.
import { once } from 'node:events';
import { connect, createServer } from 'node:net';
import { isMainThread, parentPort, Worker, workerData } from 'node:worker_threads';

const CHECK_MS = 250;

export const isReady = (port) =>
  fetch(`http://127.0.0.1:${port}/readyz`, { method: 'HEAD', signal: AbortSignal.timeout(1000) }).then(
    ({ ok }) => ok,
    () => false,
  );

export async function startBalancer(ports) {
  const thread = new Worker(new URL(import.meta.url), { workerData: ports });
  const [port] = await once(thread, 'message');
  return { url: `http://127.0.0.1:${port}`, close: () => thread.terminate() };
}

function lead(near, [port, ...rest]) {
  const far = connect({ port, host: '127.0.0.1', noDelay: true });
  let isOpen = false;
  far.on('error', () => (isOpen || rest.length === 0 ? near.destroy() : lead(near, rest)));
  far.once('connect', () => {
    isOpen = true;
    near.pipe(far).pipe(near);
    near.on('close', () => far.destroy());
  });
}

function serve(ports) {
  const failing = new Set();
  const check = async (port) => ((await isReady(port)) ? failing.delete(port) : failing.add(port));
  setInterval(() => ports.map(check), CHECK_MS);
  let turn = 0;
  const server = createServer({ noDelay: true }, (near) => {
    const ready = ports.filter((port) => !failing.has(port));
    const choices = ready.length > 0 ? ready : ports;
    const first = turn++ % choices.length;
    near.on('error', () => {});
    lead(near, [...choices.slice(first), ...choices.slice(0, first)]);
  });
  server.listen(0, '127.0.0.1', () => parentPort.postMessage(server.address().port));
}

if (!isMainThread) serve(workerData);
