// The only file that relies on what Node, ws, Engine.IO and Socket.IO don't document. Each part is checked when its
// server or connection starts. One that is missing gives undefined, and the caller does without it.
import { EventEmitter } from 'node:events';
import { fstatSync } from 'node:fs';
import type { Server as HttpServer, IncomingMessage, ServerResponse } from 'node:http';
import { Socket as TcpSocket } from 'node:net';
import { Duplex } from 'node:stream';
import { TLSSocket } from 'node:tls';
import type { Socket } from 'socket.io';
import type { WebSocket } from 'ws';
import type { Log } from '../log.js';

export type Engine = Socket['conn'];
type UpgradeFilter = (request: IncomingMessage) => boolean;

/** The packet that `pongSenderOf` gives to Engine.IO, so that a listener can tell it from a client's. */
export const OWN_PONG = Object.freeze({ type: 'pong' });

const reported = new WeakMap<Log, Set<string>>();

/** Warns once for each part and server. */
function missing(log: Log, part: string): undefined {
  const parts = reported.get(log) ?? new Set();
  if (!parts.has(part))
    log.warn({ part }, 'A library has changed inside, so connections use a slower path that does without it');
  reported.set(log, parts.add(part));
  return undefined;
}

function isSocketDescriptor(fd: unknown): fd is number {
  try {
    return typeof fd === 'number' && fstatSync(fd).isSocket();
  } catch {
    return false;
  }
}

/** The file descriptor, where frames may be written to it as they are. It is good until the stream is destroyed. */
export function descriptorOf(stream: Duplex, log: Log): number | undefined {
  const isPlain = stream instanceof TcpSocket && !(stream instanceof TLSSocket);
  if (!isPlain || stream.destroyed || process.platform === 'win32') return undefined;
  const fd = (stream as { _handle?: { fd?: unknown } })._handle?.fd;
  return isSocketDescriptor(fd) ? fd : missing(log, "Node's socket._handle.fd");
}

/** What lies under a connection whose transport is `websocket`. */
export function webSocketOf(engine: Engine, log: Log): { webSocket: WebSocket; stream: Duplex } | undefined {
  const { socket: webSocket } = engine.transport as { socket?: WebSocket & { _socket?: unknown } };
  if (!(webSocket instanceof EventEmitter)) return missing(log, "Engine.IO's transport.socket");
  const stream = webSocket._socket;
  return stream instanceof Duplex ? { webSocket, stream } : missing(log, "ws's _socket");
}

/** A function that tells Engine.IO that the client is there, as the client's own pong would. */
export function pongSenderOf({ transport }: Engine, log: Log): (() => void) | undefined {
  if (transport.listenerCount('packet') === 0) return missing(log, "Engine.IO's packet event on a transport");
  return () => transport.emit('packet', OWN_PONG);
}

/** Takes Socket.IO's listener for messages off a new connection. It then hears only what it is called with. */
export function takeMessageListener(engine: Engine, log: Log): ((data: unknown) => void) | undefined {
  const [listener, ...others] = engine.listeners('data') as ((data: unknown) => void)[];
  if (!listener || others.length > 0) return missing(log, "Socket.IO's data listener");
  engine.off('data', listener);
  return listener;
}

/**
 * Decides which requests Node treats as upgrades. `filter` gets the server's own choice as its second argument.
 * Before 22.21 and 24.9, Node asks no one, and this does nothing.
 */
export function filterUpgrades(
  server: HttpServer,
  filter: (request: IncomingMessage, hostAccepts: UpgradeFilter) => boolean,
): void {
  const holder = server as { shouldUpgradeCallback?: UpgradeFilter };
  if (typeof holder.shouldUpgradeCallback !== 'function') return;
  const hostAccepts = holder.shouldUpgradeCallback.bind(server);
  holder.shouldUpgradeCallback = (request) => filter(request, hostAccepts);
}

/** The answer that is being sent on this connection, if any. */
export function responseUnderWay(socket: Duplex): ServerResponse | undefined {
  const response = (socket as { _httpMessage?: ServerResponse })._httpMessage;
  return response instanceof EventEmitter ? response : undefined;
}
