import type { Server as HttpServer } from 'node:http';
import { OWN_PATHS } from '../http/router.js';
import type { Services } from '../services.js';
import { Connections } from './connections.js';
import { servePlainWebSocket } from './plain-socket.js';
import { serveSocketIo } from './socket-io.js';
import { routeUpgrades } from './upgrades.js';

/** Both transports, on one HTTP server, which is not theirs to close. */
export class Sockets extends Connections {
  /** `path` is empty, or such as `/game`. */
  constructor(httpServer: HttpServer, { path: base }: { path: string }, services: Services) {
    super(services);
    const socketIoPath = `${base}/socket.io/`;
    const socketIo = { handle: serveSocketIo(httpServer, socketIoPath, this, services), isHostsFirst: false };
    const plain = { handle: servePlainWebSocket(this, services), isHostsFirst: base === '' };
    routeUpgrades(httpServer, {
      serves: (path) =>
        base ? path.startsWith(`${base}/`) : path.startsWith(socketIoPath) || OWN_PATHS.test(path),
      webSocketAt(path) {
        if (path.startsWith(socketIoPath)) return socketIo;
        return path === `${base}/ws` || path === `${base}/ws/` ? plain : undefined;
      },
    });
  }
}
