import { onTestFinished, vi } from 'vitest';
import { plainClient } from './socket.js';

/** A plain client that has joined: the client and its welcome in one. */
export async function seat(url, request, options = {}) {
  const client = await plainClient(url, options);
  const welcome = await client.join(request);
  return { ...client, ...welcome, id: welcome.playerId };
}

/** The code with which a join is refused, or undefined. */
export async function refusalOfJoin(url, request, options = {}) {
  return (await (await plainClient(url, options)).ask('join game', request)).error?.code;
}

/** What servers in this process log from now on, as parsed lines. They need a `logLevel`. */
export function captureLog() {
  const lines = [];
  const spy = vi.spyOn(process.stderr, 'write').mockImplementation((text) => {
    if (String(text).startsWith('{')) lines.push(JSON.parse(String(text)));
    return true;
  });
  onTestFinished(() => spy.mockRestore());
  return lines;
}
