import { once } from 'node:events';
import { connect, createServer } from 'node:net';
import { join } from 'node:path';
import { onTestFinished } from 'vitest';
import { startNode } from '../support/process.js';
import { nextEvent, sdkClient } from '../support/server.js';

export const STUCK_GAMES = join(import.meta.dirname, 'stuck-games.js');

export const stickyNode = (seconds, args = [], env = {}) =>
  startNode(
    [
      '--plugin',
      STUCK_GAMES,
      '--max-call-seconds',
      String(seconds),
      '--admin-key',
      'admin',
      '--database',
      'off',
      ...args,
    ],
    env,
  );

export const stickyRoom = async ({ url }, options = {}) =>
  (await sdkClient(url)).create({ game: 'sticky', ...options });

/** How many of its calls have got stuck. */
export const timesStuck = ({ output }) => output.stdout.match(/^stuck in /gm)?.length ?? 0;

export const logOf = ({ output }) =>
  output.stderr
    .split('\n')
    .filter((line) => line.startsWith('{') && line.endsWith('}'))
    .map((line) => JSON.parse(line));

/** Resolves to why the room's member was removed. */
export function breakRoom(room, input) {
  const removed = nextEvent(room, 'removed');
  room.ask(input).catch(() => {});
  return removed;
}

/** One address for the nodes. As a health check would, it takes the first that has not printed `trouble`. */
export async function balancer(nodes, trouble = /^stuck in/m) {
  const sockets = new Set();
  const server = createServer((near) => {
    const { port } = nodes.find(({ output }) => !trouble.test(output.stdout)) ?? nodes[0];
    const far = connect(port, '127.0.0.1');
    for (const socket of [near, far]) {
      sockets.add(socket);
      socket.on('error', () => {}).on('close', () => [near, far].map((one) => one.destroy()));
    }
    near.pipe(far).pipe(near);
  }).listen(0, '127.0.0.1');
  await once(server, 'listening');
  onTestFinished(() => {
    server.close();
    for (const socket of sockets) socket.destroy();
  });
  return { url: `http://127.0.0.1:${server.address().port}` };
}
