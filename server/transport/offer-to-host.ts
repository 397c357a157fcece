import type { Server as HttpServer, IncomingMessage } from 'node:http';
import type { Duplex } from 'node:stream';

/** How long a host's listener that neither answers nor refuses has to make up its mind. */
const HOST_MS = 1000;
/** What a listener answers for a path that isn't its own. A 401 or a 403 means that the path is. */
const NOT_MINE = /^HTTP\/1\.1 40[04]/;
const ANSWERS = ['write', 'end', 'destroy'] as const;

/** The servers whose host has been seen to serve the path, and so gets all the time that it needs. */
const servedByHost = new WeakSet<HttpServer>();

/** Runs the host's listeners. If they turn the socket away at once, it is left untouched and the result is true. */
function isTurnedAway(socket: Duplex, toHost: () => void): boolean {
  let isRefused: boolean | undefined;
  for (const name of ANSWERS) {
    const real = socket[name] as (...args: unknown[]) => unknown;
    const standIn = (...args: unknown[]): unknown => {
      isRefused ??= name === 'destroy' || args[0] === undefined || NOT_MINE.test(String(args[0]));
      return isRefused ? socket : real.apply(socket, args);
    };
    Object.assign(socket, { [name]: standIn });
  }
  try {
    toHost();
  } finally {
    for (const name of ANSWERS) Reflect.deleteProperty(socket, name);
  }
  return isRefused === true;
}

/**
 * At the root of a host's app, /ws may well be the host's own WebSocket. Nothing tells which paths a listener
 * serves, so the host gets the request first, and Snakepit takes what it turns away or ignores.
 */
export function offerToHost(
  server: HttpServer,
  request: IncomingMessage,
  socket: Duplex,
  toHost: () => void,
  take: () => void,
): void {
  // From Node 26, `socket` may be a wrapper that counts nothing.
  const written = (): number => request.socket.bytesWritten;
  const before = written();
  if (servedByHost.has(server)) toHost();
  else if (isTurnedAway(socket, toHost)) take();
  else {
    setTimeout(() => {
      if (written() > before) servedByHost.add(server);
      else if (socket.writable) take();
    }, HOST_MS).unref();
  }
}
