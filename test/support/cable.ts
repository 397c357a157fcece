import { once } from 'node:events';
import { connect, createServer } from 'node:net';
import { onTestFinished } from 'vitest';

/** A TCP proxy to a loopback port, which a test can damage as a network would. */
export async function cable(target) {
  const pairs = new Set();
  const state = { port: target, plugged: true, answers: true, upgrades: true, filter: undefined };
  const proxy = createServer((near) => {
    near.on('error', () => {});
    if (!state.plugged) return near.destroy();
    const far = connect(state.port, '127.0.0.1').on('error', () => {});
    const pair = { near: near.setNoDelay(), far: far.setNoDelay() };
    pairs.add(pair);
    near.on('data', (data) => {
      pair.dead ||= state.blackHole || (!state.upgrades && /^upgrade: websocket/im.test(data));
      if (!pair.dead) far.write(data);
    });
    far.on('data', (data) => pair.dead || !state.answers || near.write(state.filter?.(data) ?? data));
    near.on('close', () => pair.dead || far.end());
    far.on('close', () => pair.dead || near.end());
  }).listen(0, '127.0.0.1');
  await once(proxy, 'listening');
  const cut = () => {
    for (const { near, far } of pairs) for (const end of [near, far]) end.destroy();
    pairs.clear();
    state.answers = true;
  };
  onTestFinished(() => {
    cut();
    proxy.close();
  });
  const { port } = proxy.address();
  return {
    port,
    url: `http://127.0.0.1:${port}`,
    /** Ends the present connections; new ones work. */
    cut,
    unplug() {
      state.plugged = false;
      cut();
    },
    plugIn(port = state.port) {
      Object.assign(state, { plugged: true, blackHole: false, port });
    },
    /** Until `plugIn`, all connections, new ones too, carry nothing, and neither end is told. */
    blackHole() {
      state.blackHole = true;
      for (const pair of pairs) pair.dead = true;
    },
    /** A request to open a WebSocket is never answered. */
    stallUpgrades() {
      state.upgrades = false;
    },
    /** What the server sends is lost, until the next cut. */
    loseAnswers() {
      state.answers = false;
    },
    /** Each piece that the server sends passes through `filter`. */
    filterAnswers(filter) {
      state.filter = filter;
    },
    /** Changes a character in each of the next `count` frames. The result tells how many it has changed. */
    damageFrames(count = Infinity) {
      let damaged = 0;
      state.filter = (data) => {
        const at = data.indexOf('["tick","') + 9;
        if (at < 9 || damaged >= count) return data;
        damaged++;
        return data.fill(data[at] === 0x41 ? 0x42 : 0x41, at, at + 1);
      };
      return () => damaged;
    },
    /** The present connections carry nothing more, and neither end is told. */
    goSilent() {
      for (const pair of pairs) pair.dead = true;
    },
    /** The client's end stops reading. */
    clog() {
      for (const { far } of pairs) far.pause();
    },
    unclog() {
      for (const { far } of pairs) far.resume();
    },
  };
}
