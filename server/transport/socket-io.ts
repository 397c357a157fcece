import type { Server as HttpServer } from 'node:http';
import { Server, type Socket } from 'socket.io';
import { SnakepitError } from '../../shared/errors.js';
import { isListedOrigin } from '../guard/origins.js';
import { randomId } from '../random-id.js';
import { refusalOf } from '../refusal.js';
import type { Services } from '../services.js';
import { Quota } from '../session/quota.js';
import { Session } from '../session/session.js';
import { type Connections, foreignOrigin, queryOf } from './connections.js';
import { EngineSocket } from './engine-socket.js';
import { PING_INTERVAL_MS, PING_TIMEOUT_MS } from './heartbeat.js';
import type { Engine } from './private-parts.js';
import { refuseUpgrade, type UpgradeHandler } from './upgrades.js';

const HANDSHAKE_MS = 10_000;
/** Engine.IO pings this much later than the shared timer, so it pings only those whom that timer doesn't reach. */
const PING_LAG_MS = 1000;

/** Serves Socket.IO's long polling at `path`, and returns the handler for its WebSockets. */
export function serveSocketIo(
  httpServer: HttpServer,
  path: string,
  connections: Connections,
  services: Services,
): UpgradeHandler {
  const { config, metrics, log } = services;
  const clients = new WeakMap<Engine, EngineSocket>();
  const hostsListeners = httpServer.listeners('upgrade');
  const io = new Server(httpServer, {
    path,
    serveClient: false,
    connectTimeout: HANDSHAKE_MS,
    pingInterval: PING_INTERVAL_MS + PING_LAG_MS,
    pingTimeout: PING_TIMEOUT_MS - PING_LAG_MS,
    maxHttpBufferSize: connections.largestRead,
    // The direct write relies on there being no compression, which is also expensive per client.
    perMessageDeflate: false,
    httpCompression: false,
    cors: { origin: (origin, allow) => allow(null, !!origin && isListedOrigin(origin, config)) },
    allowRequest(request, answer) {
      try {
        // JSONP polling works from any site's script tag, and sends no Origin.
        if (queryOf(request).has('j')) throw foreignOrigin();
        connections.checkHandshake(request);
      } catch (error) {
        const refusal = refusalOf(error, log);
        metrics.refused(refusal.code);
        // Engine.IO would answer 400 or 403; a balancer tries the next node only after a 503.
        if (refusal.code === 'unavailable') return refuseUpgrade(request.socket, refusal);
        return answer(refusal.message, false);
      }
      answer(undefined, true);
    },
  });
  // Engine.IO has just added a listener, which would end a host's own WebSockets. `routeUpgrades` does its job.
  for (const listener of httpServer.listeners('upgrade'))
    if (!hostsListeners.includes(listener)) httpServer.off('upgrade', listener as UpgradeHandler);

  const { machine } = services;
  if (machine) io.engine.generateId = () => machine.prefix + randomId(15);

  function admit(socket: Socket): void {
    const client = clients.get(socket.conn);
    if (!client || client.isTaken)
      throw new SnakepitError('bad-request', 'This connection has a socket already.');
    connections.checkSession(client.quota);
    const { token, resume } = socket.handshake.auth;
    // A client that comes back for its seat is let in without a good token; its session allows it little else.
    if (resume !== true) services.sessions.verify(token);
    client.isTaken = true;
  }

  io.engine.on('connection', (engine: Engine) => {
    const client = new EngineSocket(engine, new Quota(engine.request, services), services);
    clients.set(engine, client);
    connections.add(client, engine);
  });
  io.use(async (socket, next) => {
    try {
      const counted = clients.get(socket.conn)?.quota.counted;
      if (counted) await counted;
      admit(socket);
      next();
    } catch (error) {
      const data = refusalOf(error, log);
      metrics.refused(data.code);
      next(Object.assign(new Error(data.message), { data }));
    }
  });
  io.on('connection', (socket) => {
    const client = clients.get(socket.conn) as EngineSocket;
    client.serve(socket, new Session(client, client.quota, services, socket.handshake.auth.token));
  });
  return (request, socket, head) => io.engine.handleUpgrade(request, socket, head);
}
