import { once } from 'node:events';
import {
  Agent,
  createServer,
  request as httpRequest,
  type IncomingMessage,
  type ServerResponse,
} from 'node:http';
import { type AddressInfo, connect } from 'node:net';
import { type Duplex, pipeline } from 'node:stream';
import { within } from '../within.js';

const HOST = '127.0.0.1';
/** How long a stopping worker waits for the polls that it carries. A room's next tick ends one. */
const SETTLE_MS = 2000;

export interface Inside {
  /** Whether a request belongs to one of this worker's Engine.IO sessions. */
  owns(request: IncomingMessage): boolean;
  emit(event: 'request' | 'upgrade', ...args: unknown[]): void;
}

/**
 * Carries long polling to its session's worker, over loopback. The connection can't be handed on, since a browser or
 * a proxy uses one for many sessions, and may have sent more on it already.
 */
export class SideDoor {
  // Its timeout is below the server's five seconds, so that a request never meets a connection that is closing.
  private readonly agent = new Agent({ keepAlive: true, timeout: 3000 });
  private readonly carried = new Set<ServerResponse>();

  /** Resolves to its port. It lets in nothing but a request with one of this worker's session ids. */
  async open(inside: Inside): Promise<number> {
    const server = createServer((request, response) => {
      if (inside.owns(request)) inside.emit('request', request, response);
      else response.writeHead(404).end();
    });
    server.on('upgrade', (request, socket, head) => {
      if (inside.owns(request)) inside.emit('upgrade', request, socket, head);
      else socket.destroy();
    });
    await once(server.listen({ port: 0, host: HOST, exclusive: true }), 'listening');
    return (server.address() as AddressInfo).port;
  }

  carry(request: IncomingMessage, response: ServerResponse, port: number): void {
    const { method, url: path } = request;
    const { connection, upgrade, expect, ...headers } = request.headers;
    const onward = httpRequest({ host: HOST, port, method, path, headers, agent: this.agent }, (answer) => {
      const { connection, 'keep-alive': keepAlive, ...headers } = answer.headers;
      pipeline(answer, response.writeHead(answer.statusCode as number, headers), () => {});
    });
    onward.on('error', () => (response.headersSent ? response.destroy() : response.writeHead(502).end()));
    this.carried.add(response);
    response.on('close', () => {
      this.carried.delete(response);
      // Engine.IO learns from this that the client has gone.
      if (!response.writableFinished) onward.destroy();
    });
    request.pipe(onward);
  }

  /** For the upgrade of a polling session under TLS, whose state can't leave this process. */
  tunnel(socket: Duplex, read: Buffer, port: number): void {
    const onward = connect({ host: HOST, port, noDelay: true });
    onward.write(read);
    pipeline(socket, onward, socket, () => {});
  }

  /** Lets the polls under way end, and has their clients take a new connection for the next. */
  async settle(): Promise<void> {
    const ends = Array.from(this.carried, (response) => {
      if (!response.headersSent) response.setHeader('Connection', 'close');
      return once(response, 'close');
    });
    await within(SETTLE_MS, Promise.all(ends)).catch(() => {});
  }
}
