import { once } from 'node:events';
import { connect, createServer } from 'node:net';

/**
 * A TCP proxy to a loopback port, for tests and benchmarks. Each chunk takes half of `rtt` milliseconds, give or take up
 * to `jitter`, and never overtakes the one before it. The result's `rtt`, `jitter` and `target` may be changed.
 */
export async function slowLink(target, { rtt, jitter = 0, random = Math.random }) {
  const sockets = new Set();
  function carry(from, to) {
    const queue = [];
    const deliver = () => {
      while (queue[0]?.at <= performance.now()) {
        const { chunk } = queue.shift();
        if (chunk) to.write(chunk);
        else to.end();
      }
      if (queue[0]) setTimeout(deliver, queue[0].at - performance.now());
    };
    const delay = (chunk) => {
      const ms = Math.max(0, link.rtt / 2 + (2 * random() - 1) * link.jitter);
      if (queue.push({ chunk, at: performance.now() + ms }) === 1) setTimeout(deliver, ms);
    };
    sockets.add(from);
    from.setNoDelay().on('data', delay);
    from.on('error', () => {});
    from.on('close', () => {
      sockets.delete(from);
      delay();
    });
  }
  const proxy = createServer((near) => {
    const far = connect(link.target, '127.0.0.1');
    carry(near, far);
    carry(far, near);
  }).listen(0, '127.0.0.1');
  await once(proxy, 'listening');
  const link = {
    target,
    rtt,
    jitter,
    url: `http://127.0.0.1:${proxy.address().port}`,
    close() {
      proxy.close();
      for (const socket of sockets) socket.destroy();
    },
  };
  return link;
}
