import { join } from 'node:path';
import { expect, test } from 'vitest';
import { countFrom } from '../support/match.js';
import { startNode } from '../support/process.js';
import { seat } from '../support/seats.js';

const preload = `--require ${JSON.stringify(join(import.meta.dirname, 'rename-insides.cjs'))}`;

/** Plays in one room over every transport, and gives the parts that the node has warned of. */
async function playAndStop(env) {
  const node = await startNode([], env);
  const host = await seat(node.url, { create: { tickRate: 60 } });
  const others = [['websocket'], ['polling', 'websocket'], ['polling'], ['ws']];
  const members = await Promise.all(
    others.map((transports) => seat(node.url, { room: host.roomKey }, { transports })),
  );
  await expect.poll(() => members[1].socket.io.engine.transport.name).toBe('websocket');
  for (const [index, member] of members.entries())
    expect(await member.ask('publish', 'n', index)).toMatchObject({ ok: true });
  await host.first('callback', ({ payload }) => payload === 3);
  expect(host.all('callback').map(({ payload }) => payload)).toEqual([0, 1, 2, 3]);

  for (const member of members) {
    await member.next('tick');
    const ticks = member.all('tick').map(({ tick }) => tick);
    expect(ticks).toEqual(countFrom(ticks[0], ticks.length));
  }
  node.child.kill('SIGTERM');
  const { code, stderr } = await node.exited;
  expect(code).toBe(0);
  return [...stderr.matchAll(/"part":"(.*?)"/g)].map(([, part]) => part);
}

test('every private part is where it is looked for', async () => {
  expect(await playAndStop({})).toEqual([]);
});

test.each([
  ...(process.platform === 'win32' ? [] : ["Node's socket._handle.fd"]),
  "Engine.IO's transport.socket",
  "ws's _socket",
  "Engine.IO's packet event on a transport",
  "Socket.IO's data listener",
])('without %s, play goes on, and the log says so once', { tags: 'long' }, async (part) => {
  expect(await playAndStop({ NODE_OPTIONS: preload, RENAME: part })).toEqual([part]);
});
