import type { Server as HttpServer, IncomingMessage } from 'node:http';
import { Server, type Socket } from 'socket.io';
import { SnakepitError } from '../../shared/errors.js';
import { isAllowedOrigin, isListedOrigin } from '../guard/origins.js';
import { movingAway, refusalOf } from '../rooms/refusal.js';
import type { Services } from '../services.js';
import { Quota } from '../session/quota.js';
import { Session } from '../session/session.js';
import { type Engine, EngineSocket } from './engine-socket.js';

const HANDSHAKE_MS = 10_000;
/** The server pings and the client only answers, so a hidden tab's throttled timers don't matter. */
const PING_INTERVAL_MS = 5000;
const PING_TIMEOUT_MS = 9000;
/** How long clients get to take what was last sent to them. */
const GOODBYE_MS = 1000;
/** Up to this size a message that is too large is refused with its code; beyond it the link is cut. */
const LARGEST_READ = 1024 * 1024;
const UNAVAILABLE = 'HTTP/1.1 503 Service Unavailable\r\nConnection: close\r\nContent-Length: 0\r\n\r\n';

/** The Socket.IO server: who may connect, and a `Session` for each who does. */
export class Sockets {
  private readonly io: Server;
  private readonly clients = new Map<Engine, EngineSocket>();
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
      pingInterval: PING_INTERVAL_MS,
      pingTimeout: PING_TIMEOUT_MS,
      maxHttpBufferSize: Math.max(LARGEST_READ, config.maxMessageBytes * 2),
      // The fast path relies on there being no compression, which is also expensive per client.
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
      const client = this.clients.get(socket.conn) as EngineSocket;
      client.serve(socket, new Session(client, client.quota, services, socket.handshake.auth.token));
    });
  }

  get count(): number {
    return this.clients.size;
  }

  /** Ends every link as a lost one, so that clients try again. The HTTP server is not Socket.IO's to close. */
  async close(): Promise<void> {
    if (this.clients.size === 0) return;
    await new Promise<void>((resolve) => {
      const timer = setTimeout(() => {
        for (const client of this.clients.values()) client.cut();
        resolve();
      }, GOODBYE_MS);
      this.onEmpty = () => {
        clearTimeout(timer);
        resolve();
      };
      for (const engine of this.clients.keys()) engine.close();
    });
  }

  private refuseHandshake(request: IncomingMessage): SnakepitError | undefined {
    const { config, addresses } = this.services;
    // JSONP polling works from any site's script tag, and sends no Origin.
    const isJsonp = new URLSearchParams(request.url?.replace(/^[^?]*/, '')).has('j');
    if (isJsonp || !isAllowedOrigin(request, config))
      return new SnakepitError('forbidden', 'Pages on that origin may not connect. See --allow-origin.');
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
    const quota = new Quota(engine.request, this.services);
    this.clients.set(engine, new EngineSocket(engine, quota, this.services));
    engine.on('close', () => {
      this.clients.delete(engine);
      this.services.addresses.closed(quota.address);
      if (this.clients.size === 0) this.onEmpty?.();
    });
  }

  private admit(socket: Socket): void {
    const client = this.clients.get(socket.conn);
    if (!client || client.isTaken)
      throw new SnakepitError('bad-request', 'This connection has a socket already.');
    client.quota.admitEvent();
    if (client.quota.isOverLimit) throw tooMany();
    if (this.services.phase === 'stopping') throw movingAway();
    const { token, resume } = socket.handshake.auth;
    // A client that comes back for its seat is let in without a good token; its session allows it little else.
    if (resume !== true) this.services.sessions.verify(token);
    client.isTaken = true;
  }
}

function tooMany(): SnakepitError {
  return new SnakepitError('rate-limited', 'There are too many connections from your address.');
}
