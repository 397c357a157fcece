import { once } from 'node:events';
import { connect, createServer } from 'node:net';
import { steadyPort } from '../redis-setups.js';

/** For `node --import`: the process's connections come from `SOURCE_ADDRESS`. */
export const SOURCE_PRELOAD = new URL('./source-address.js', import.meta.url).href;

/**
 * A network on loopback, in which a host can be cut off. Each host connects from an address of its own, and is reached
 * through proxies. Across a cut nothing passes and no one is told; what was sent arrives when the cut heals, as with TCP.
 */
export class Network {
  #hosts = new Map();
  #proxies = [];
  #pairs = new Set();

  addHost() {
    const host = {
      address: `127.0.0.${this.#hosts.size + 2}`,
      isCutOff: false,
      expose: (port) => this.#proxy(host, port),
      cutOff: () => this.#change(host, true),
      heal: () => this.#change(host, false),
    };
    this.#hosts.set(host.address, host);
    return host;
  }

  close() {
    for (const proxy of this.#proxies) proxy.close();
    for (const { near, far } of this.#pairs) for (const end of [near, far]) end?.destroy();
  }

  #change(host, isCutOff) {
    host.isCutOff = isCutOff;
    for (const pair of this.#pairs) pair.flush();
  }

  async #proxy(target, port) {
    const proxy = createServer({ noDelay: true }, (near) => {
      const source = this.#hosts.get(near.remoteAddress);
      const held = [];
      const pair = {
        near,
        flush() {
          while (held.length > 0 && !target.isCutOff && !source?.isCutOff) held.shift()();
        },
      };
      const pass = (step) => {
        held.push(step);
        pair.flush();
      };
      const carry = (from, to) =>
        from
          .on('error', () => {})
          .on('data', (data) => pass(() => to().write(data)))
          .on('close', () => pass(() => to().end(() => this.#pairs.delete(pair))));
      this.#pairs.add(pair);
      pass(() => {
        pair.far = carry(connect({ port, host: '127.0.0.1', noDelay: true }), () => near);
      });
      carry(near, () => pair.far);
    });
    this.#proxies.push(proxy);
    await once(proxy.listen(await steadyPort(), '127.0.0.1'), 'listening');
    return proxy.address().port;
  }
}
