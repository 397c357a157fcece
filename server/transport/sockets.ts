import type { Server as HttpServer, IncomingMessage } from 'node:http';
import { Server, type Socket } from 'socket.io';
import { SnakepitError } from '../../shared/errors.js';
import { isAllowedOrigin, isListedOrigin } from '../guard/origins.js';
import { movingAway, refusalOf } from '../rooms/refusal.js';
import type { Services } from '../services.js';
import { Session } from '../session/session.js';
import { Line } from './line.js';
import type { Engine } from './wire.js';

const HANDSHAKE_MS = 10_000;
/** How long clients get to take what was last sent to them. */
const GOODBYE_MS = 1000;
/** Up to this size a message that is too large is refused with its code; beyond it the link is cut. */
const LARGEST_READ = 1024 * 1024;
const UNAVAILABLE = 'HTTP/1.1 503 Service Unavailable\r\nConnection: close\r\nContent-Length: 0\r\n\r\n';

/** The Socket.IO server: who may connect, and a `Session` for each who does. */
export class Sockets {
  private readonly io: Server;
  private readonly lines = new Map<Engine, Line>();
  private onEmpty: (() => void) | undefined;

  constructor(
    httpServer: HttpServer,
    { path, isShared }: { path: string; isShared: boolean },
    private readonly services: Services,
  ) {
    const { config } = services;
    this.io = new Server(httpServer, {
      path: `${path}/socket.io/`,
      serveClient: false,
      // A host's own server may have other WebSockets.
      destroyUpgrade: !isShared,
      connectTimeout: HANDSHAKE_MS,
      maxHttpBufferSize: Math.max(LARGEST_READ, config.maxMessageBytes * 2),
      // The wire counts on there being no compression, and compressing for each client is dear.
      perMessageDeflate: false,
      httpCompression: false,
      cors: { origin: (origin, allow) => allow(null, !!origin && isListedOrigin(origin, config)) },
      allowRequest: (request, answer) => {
        // Engine.IO would answer 400 or 403; a balancer tries the next node only after a 503.
        if (services.phase === 'stopping') return void request.socket.end(UNAVAILABLE);
        const refusal = this.refuseHandshake(request);
        if (refusal) services.metrics.refused(refusal.code);
        answer(refusal?.message, !refusal);
      },
    });
    this.io.engine.on('connection', (engine: Engine) => this.opened(engine));
    this.io.use((socket, next) => {
      try {
        this.admit(socket);
        next();
      } catch (error) {
        const data = refusalOf(error, services.log);
        services.metrics.refused(data.code);
        next(Object.assign(new Error(data.message), { data }));
      }
    });
    this.io.on('connection', (socket) => {
      new Session(socket, this.lines.get(socket.conn) as Line, services, socket.data.user);
    });
  }

  get count(): number {
    return this.lines.size;
  }

  /** Ends every link as a lost one, so that clients try again. The HTTP server is not Socket.IO's to close. */
  async close(): Promise<void> {
    if (this.lines.size === 0) return;
    await new Promise<void>((resolve) => {
      const timer = setTimeout(() => {
        for (const line of this.lines.values()) line.wire.cut();
        resolve();
      }, GOODBYE_MS);
      this.onEmpty = () => {
        clearTimeout(timer);
        resolve();
      };
      for (const engine of this.lines.keys()) engine.close();
    });
  }

  private refuseHandshake(request: IncomingMessage): SnakepitError | undefined {
    const { config, addresses } = this.services;
    // JSONP polling works from any site's script tag, and sends no Origin.
    const isJsonp = new URLSearchParams(request.url?.replace(/^[^?]*/, '')).has('j');
    if (isJsonp || !isAllowedOrigin(request, config)) {
      return new SnakepitError('forbidden', 'Pages on that origin may not connect. See --allow-origin.');
    }
    // Those a little past the limit are let this far, so that they can be told why.
    const usage = addresses.usageOf(addresses.addressOf(request));
    if (config.maxPerAddress > 0 && usage.connections > config.maxPerAddress + 64) return tooMany();
    try {
      usage.take('requests');
      return undefined;
    } catch (error) {
      return error as SnakepitError;
    }
  }

  private opened(engine: Engine): void {
    const line = new Line(engine, engine.request, this.services);
    this.lines.set(engine, line);
    engine.on('close', () => {
      this.lines.delete(engine);
      this.services.addresses.closed(line.address);
      if (this.lines.size === 0) this.onEmpty?.();
    });
  }

  private admit(socket: Socket): void {
    const line = this.lines.get(socket.conn);
    if (!line || line.isTaken)
      throw new SnakepitError('bad-request', 'This connection has a socket already.');
    line.admitEvent();
    if (line.isOverLimit) throw tooMany();
    if (this.services.phase === 'stopping') throw movingAway();
    socket.data.user = this.services.sessions.verify(socket.handshake.auth.token).user;
    line.isTaken = true;
  }
}

function tooMany(): SnakepitError {
  return new SnakepitError('rate-limited', 'There are too many connections from your address.');
}
