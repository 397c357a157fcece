import type { Server as HttpServer, IncomingMessage, ServerResponse } from 'node:http';
import type { Socket } from 'node:net';
import { TLSSocket } from 'node:tls';
import { networkOf } from '../guard/addresses.js';
import type { Passes } from '../machine.js';
import { queryOf } from '../transport/connections.js';
import type { Channel } from './channel.js';
import type { Arrival, SidePorts, ToPrimary, ToWorker } from './messages.js';
import { SideDoor } from './side-door.js';

const NEW_ROOM = /^\/api\/rooms\/?(\?|$)/i;

export const prefixOf = (worker: number): string => `${worker}.`;

/** The worker that gave out the session id or the pass in a request for Socket.IO. */
function workerNamed(request: IncomingMessage, field: 'sid' | 'pass'): number | undefined {
  if (!request.url?.startsWith('/socket.io/')) return undefined;
  const id = /^(\d{1,9})\./.exec(queryOf(request).get(field) ?? '')?.[1];
  return id === undefined ? undefined : Number(id);
}

/** The bytes that Node has taken from the socket, for another parser to read. */
function bytesOf({ method, url, httpVersion, rawHeaders }: IncomingMessage, head: Buffer): Buffer {
  const headers = rawHeaders.map((text, index) => (index % 2 === 0 ? `${text}: ` : `${text}\r\n`));
  const start = `${method} ${url} HTTP/${httpVersion}\r\n${headers.join('')}\r\n`;
  return Buffer.concat([Buffer.from(start, 'latin1'), head]);
}

/** Takes connections from the primary, and sends on the requests that are for another worker. */
export class FrontDoor {
  sidePorts: SidePorts = {};
  private isClosing = false;
  private readonly side = new SideDoor();
  private readonly emit: (event: string, ...args: unknown[]) => boolean;
  /** A connection is handed on only once. */
  private readonly handedOn = new WeakSet<Socket>();

  constructor(
    private readonly id: number,
    private readonly server: HttpServer,
    private readonly passes: Passes,
    private readonly primary: Channel<ToPrimary, ToWorker>,
  ) {
    this.emit = server.emit.bind(server);
  }

  /** Resolves to the side door's port. */
  open(): Promise<number> {
    const { server, emit } = this;
    server.emit = (event: string, ...args: unknown[]): boolean => {
      if (event === 'request') this.request(...(args as [IncomingMessage, ServerResponse]));
      else if (event === 'upgrade') this.upgrade(...(args as [IncomingMessage, Socket, Buffer]));
      else return emit(event, ...args);
      return true;
    };
    // Only from this event on does Node time out a request that never ends.
    emit('listening');
    return this.side.open({ owns: (request) => workerNamed(request, 'sid') === this.id, emit });
  }

  take({ network, read }: Arrival, socket: Socket | undefined): void {
    const closed = (): void => this.primary.tell('connectionClosed', network);
    if (!socket) {
      closed();
      return;
    }
    socket.on('close', closed);
    // As on the sockets that an HTTP server accepts itself.
    socket.allowHalfOpen = true;
    if (read !== undefined) {
      this.handedOn.add(socket);
      socket.unshift(Buffer.from(read, 'latin1'));
    }
    this.emit('connection', socket);
  }

  /** From now on, each connection ends with its answer. */
  close(): Promise<void> {
    this.isClosing = true;
    return this.side.settle();
  }

  private otherWorker(request: IncomingMessage, field: 'sid' | 'pass'): number | undefined {
    const id = workerNamed(request, field);
    return id !== undefined && id !== this.id && id in this.sidePorts ? id : undefined;
  }

  private request(request: IncomingMessage, response: ServerResponse): void {
    // A room runs where it was made, so a backend must not make them all through one connection.
    const makesRoom = request.method === 'POST' && NEW_ROOM.test(request.url ?? '');
    if (this.isClosing || makesRoom) response.setHeader('Connection', 'close');
    const owner = this.otherWorker(request, 'sid');
    if (owner === undefined) this.emit('request', request, response);
    else this.side.carry(request, response, this.sidePorts[owner] as number);
  }

  private upgrade(request: IncomingMessage, socket: Socket, head: Buffer): void {
    const ofSession = this.otherWorker(request, 'sid');
    const to = ofSession ?? this.otherWorker(request, 'pass');
    const serve = (): void => void this.emit('upgrade', request, socket, head);
    if (to === undefined || this.handedOn.has(socket)) {
      serve();
      return;
    }

    // Node has taken its own listener off.
    const { remoteAddress: address = '' } = socket.on('error', () => {});
    const read = bytesOf(request, head);
    if (!(socket instanceof TLSSocket)) {
      this.primary.tell('handOn', { to, network: networkOf(address), read: read.toString('latin1') }, socket);
    } else if (ofSession !== undefined) this.side.tunnel(socket, read, this.sidePorts[to] as number);
    else {
      // The member is forwarded from here, and so gets a new pass. The primary leads that connection to the right worker.
      const pass = queryOf(request).get('pass') as string;
      const admit = (isGood: boolean): void => void (isGood && this.passes.addPass(pass));
      this.primary.call('misdirected', { to, pass, address }).then(admit).then(serve, serve);
    }
  }
}
