import { type Server as HttpServer, type IncomingMessage, STATUS_CODES } from 'node:http';
import type { Duplex } from 'node:stream';
import type { Refusal } from '../../shared/errors.js';
import { STATUS } from '../http/errors.js';
import { declineUpgrade } from './decline-upgrade.js';
import { offerToHost } from './offer-to-host.js';
import { filterUpgrades } from './private-parts.js';

export type UpgradeHandler = (request: IncomingMessage, socket: Duplex, head: Buffer) => void;

/** With `isHostsFirst`, the host's own `upgrade` listeners may have the path if they want it. */
interface OwnWebSocket {
  handle: UpgradeHandler;
  isHostsFirst: boolean;
}

/** What one Snakepit serves on an HTTP server. */
export interface Mount {
  /** Whether a path is one of its ordinary HTTP routes. */
  serves(path: string): boolean;
  webSocketAt(path: string): OwnWebSocket | undefined;
}

/** What HTTP clients offer unasked, expecting an ordinary answer: Java's and curl's HTTP/2, and Apache's TLS. */
const CASUAL_OFFER = /^(h2c|TLS\/)/i;

const mountsOf = new WeakMap<HttpServer, Mount[]>();
const ignore = (): void => {};

const hostListens = (server: HttpServer): boolean =>
  server.listeners('upgrade').some((listener) => listener !== ignore);

/** Who gets a request that has an Upgrade header: Snakepit, the host's own listeners, or the ordinary routes. */
function takerOf(
  { url = '', headers }: IncomingMessage,
  server: HttpServer,
  mounts: Mount[],
): OwnWebSocket | 'host' | 'routes' {
  const path = url.replace(/\?.*/s, '');
  const offer = headers.upgrade ?? '';
  const isWebSocket = offer.toLowerCase() === 'websocket';
  const own = isWebSocket && mounts.map((each) => each.webSocketAt(path)).find(Boolean);
  if (own) return own;
  if (!hostListens(server) || CASUAL_OFFER.test(offer)) return 'routes';
  return !isWebSocket && mounts.some((each) => each.serves(path)) ? 'routes' : 'host';
}

/**
 * Gives each request that has an Upgrade header to its taker. It wraps `emit`, because Node gives such a request to
 * every listener, and a `WebSocketServer` ends those that are not for its path.
 */
export function routeUpgrades(server: HttpServer, mount: Mount): void {
  const known = mountsOf.get(server);
  const mounts = known ?? [];
  mounts.unshift(mount);
  if (known) return;
  mountsOf.set(server, mounts);

  const emit = server.emit.bind(server) as (event: string, ...args: unknown[]) => boolean;
  const route: UpgradeHandler = (request, socket, head) => {
    // Node has taken its own listener off, so a reset would be an uncaught error.
    socket.on('error', ignore);
    const taker = takerOf(request, server, mounts);
    const toHost = (): void => void emit('upgrade', request, socket, head);
    if (taker === 'routes') declineUpgrade(server, request, head);
    else if (taker === 'host') toHost();
    else {
      const take = (): void => taker.handle(request, socket, head);
      if (taker.isHostsFirst && hostListens(server)) offerToHost(server, request, socket, toHost, take);
      else take();
    }
  };

  filterUpgrades(server, (request, hostAccepts) => {
    const taker = takerOf(request, server, mounts);
    return taker === 'host' ? hostAccepts(request) : taker !== 'routes';
  });
  // With no listener at all, Node would not emit the event.
  server.on('upgrade', ignore);
  server.emit = (event: string, ...args: unknown[]): boolean => {
    if (event !== 'upgrade') return emit(event, ...args);
    route(...(args as Parameters<UpgradeHandler>));
    return true;
  };
}

/** Answers a handshake with an error in the HTTP API's form, and ends the connection. */
export function refuseUpgrade(socket: Duplex, error: Refusal): void {
  const status = STATUS[error.code] ?? 500;
  const body = JSON.stringify({ error });
  const head = [
    `HTTP/1.1 ${status} ${STATUS_CODES[status]}`,
    'Connection: close',
    'Content-Type: application/json',
    `Content-Length: ${Buffer.byteLength(body)}`,
  ];
  socket.end(`${head.join('\r\n')}\r\n\r\n${body}`, () => socket.destroy());
}
