import { on, once } from 'node:events';
import { expect, it, onTestFinished } from 'vitest';
import { WebSocket } from 'ws';
import { startServer } from '../support/server.js';
import { wsUrl } from '../support/ws-socket.js';
import { readPage } from './pages.js';

const KEY = 'K7QM-4XWD';

/** A line of the page as a pattern, in which `…` stands for anything, and the key for any key. */
const patternOf = (line) =>
  new RegExp(
    `^${line
      .replace(/[[\]{}]/g, '\\$&')
      .replaceAll('…', '.*')
      .replace(KEY, '.{9}')}$`,
  );

it("the session that opens the protocol's page goes as it is printed", async () => {
  const { url } = await startServer();
  async function terminal() {
    const socket = new WebSocket(wsUrl(url));
    onTestFinished(() => socket.terminate());
    const messages = on(socket, 'message');
    await once(socket, 'open');
    return { socket, messages };
  }
  const [first, second] = [await terminal(), await terminal()];
  const { blocks } = readPage('docs/protocol.md');
  let key = '';
  for (const [index, { socket, messages }] of [first, second, first].entries()) {
    for (const line of blocks[index].code.trimEnd().split('\n')) {
      if (line.startsWith('> ')) socket.send(line.slice(2).replace(KEY, key));
      else {
        const text = String((await messages.next()).value[0]);
        expect(text).toMatch(patternOf(line.slice(2)));
        key ||= JSON.parse(text).roomKey;
      }
    }
  }
});
