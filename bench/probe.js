// Loaded into each server's process with --import, so that all are measured by the same code.
import cluster from 'node:cluster';
import { getHeapCodeStatistics } from 'node:v8';

function codeBytes() {
  const sizes = getHeapCodeStatistics();
  return sizes.code_and_metadata_size + sizes.bytecode_and_metadata_size;
}

function ask(worker, question) {
  return new Promise((resolve) => {
    worker.on('message', function hear(message) {
      if (message.cpuMicros === undefined) return;
      worker.off('message', hear);
      resolve(message);
    });
    worker.send(question);
  });
}

process.on('message', async (question) => {
  // A worker also gets Snakepit's own messages.
  if (typeof question !== 'string') return;
  // Twice, since the first collection only finds the buffers that the second frees.
  if (question === 'memory') for (let pass = 0; pass < 2; pass++) globalThis.gc();
  const { user, system } = process.cpuUsage();
  const { rss, heapUsed, external } = process.memoryUsage();
  const timers = process.getActiveResourcesInfo().filter((name) => name === 'Timeout').length;
  const sum = { cpuMicros: user + system, systemMicros: system, rss, heap: heapUsed + external, timers };
  if (question === 'memory') sum.code = codeBytes();
  const workers = await Promise.all(
    Object.values(cluster.workers ?? {}).map((worker) => ask(worker, question)),
  );
  for (const figures of workers) for (const name of Object.keys(sum)) sum[name] += figures[name];
  process.send(sum);
});
process.on('disconnect', () => process.exit());
