import type { Server as HttpServer, IncomingMessage } from 'node:http';
import { Server as TlsServer } from 'node:tls';
import { responseUnderWay } from './private-parts.js';

/**
 * Serves a request as if it had no Upgrade header, on a Node that can't be told so in time. Node has already taken its
 * parser off the socket, so the request is put back without that header, before its body, and parsed again.
 */
export function declineUpgrade(server: HttpServer, request: IncomingMessage, head: Buffer): void {
  const { method, url, httpVersion, rawHeaders, socket } = request;
  const earlier = responseUnderWay(socket);
  if (socket.destroyed) return;
  if (earlier) {
    // The client has pipelined, and answers go in order.
    earlier.once('close', () => declineUpgrade(server, request, head));
    return;
  }
  // Nothing may follow on this connection: Node drops headers past its limit, and the body's length could be one.
  const lines = [`${method} ${url} HTTP/${httpVersion}`, 'Connection: close'];
  for (let index = 0; index < rawHeaders.length; index += 2) {
    const name = rawHeaders[index] as string;
    if (!/^(connection|upgrade)$/i.test(name)) lines.push(`${name}: ${rawHeaders[index + 1]}`);
  }
  socket.unshift(Buffer.concat([Buffer.from(`${lines.join('\r\n')}\r\n\r\n`, 'latin1'), head]));
  server.emit(server instanceof TlsServer ? 'secureConnection' : 'connection', socket);
}
