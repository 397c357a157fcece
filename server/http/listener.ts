import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { createServer as createHttpServer, type RequestListener, type Server } from 'node:http';
import { createServer as createHttpsServer } from 'node:https';
import { type AddressInfo, isIPv6, type Socket, Server as TcpServer } from 'node:net';
import { messageOf } from '../../shared/errors.js';
import { ConfigError } from '../config/setting.js';
import type { Config } from '../config/settings.js';
import { networkOf } from '../guard/addresses.js';
import { isEveryInterface } from './urls.js';

/** A browser opens several TCP connections for each page. */
const TCP_PER_SOCKET = 8;
const TIMEOUTS = { headersTimeout: 10_000, requestTimeout: 30_000, connectionsCheckingInterval: 5000 };

function readTls(flag: string, file: string): Buffer {
  try {
    return readFileSync(file);
  } catch (error) {
    throw new ConfigError(`${flag}: ${messageOf(error)}`);
  }
}

function explain(error: NodeJS.ErrnoException, { port, host }: Config): Error {
  const reasons: Record<string, string> = {
    EADDRINUSE: `Port ${port} is in use. Stop the program that has it, or choose another with --port.`,
    EACCES: `This user may not listen on port ${port}. Choose one above 1023 with --port.`,
    EADDRNOTAVAIL: `--host: this machine has no address ${host}.`,
    ENOTFOUND: `--host: the name ${host} is not known.`,
    EAI_AGAIN: `--host: the name ${host} is not known.`,
  };
  const reason = reasons[error.code ?? ''];
  return reason ? Object.assign(new ConfigError(reason), { code: error.code }) : error;
}

/** How many TCP connections one address may have. Behind a proxy, all come from the proxy. */
export const mostConnections = ({ maxPerAddress, trustProxy }: Config): number =>
  maxPerAddress > 0 && !trustProxy ? maxPerAddress * TCP_PER_SOCKET + 128 : Infinity;

export async function listenOn(server: TcpServer, config: Config): Promise<{ url: string; port: number }> {
  const { host, tlsCert } = config;
  // Players all come back in the same instant after a deploy.
  await once(server.listen({ port: config.port, host, backlog: 4096 }), 'listening').catch((error) => {
    throw explain(error, config);
  });
  const { port } = server.address() as AddressInfo;
  const name = isEveryInterface(host) ? 'localhost' : isIPv6(host as string) ? `[${host}]` : host;
  return { url: `${tlsCert ? 'https' : 'http'}://${name}:${port}`, port };
}

/** The HTTP or HTTPS server of a Snakepit that runs alone. */
export class Listener {
  readonly server: Server;
  private readonly networks = new Map<Socket, string>();
  private readonly counts = new Map<string, number>();

  constructor(
    app: RequestListener,
    private readonly config: Config,
  ) {
    const { tlsCert, tlsKey } = config;
    const tls = tlsCert &&
      tlsKey && { cert: readTls('--tls-cert', tlsCert), key: readTls('--tls-key', tlsKey) };
    try {
      this.server = tls
        ? createHttpsServer({ ...TIMEOUTS, ...tls, handshakeTimeout: 10_000 }, app)
        : createHttpServer(TIMEOUTS, app);
    } catch (error) {
      throw new ConfigError(
        `--tls-cert and --tls-key must be a PEM certificate and its key: ${messageOf(error)}`,
      );
    }
    const release = this.release.bind(this);
    function onClose(this: Socket): void {
      release(this);
    }
    this.server.on('connection', (socket: Socket) => {
      // A connection whose upgrade is declined may be announced again.
      if (!this.networks.has(socket)) this.admit(socket.on('close', onClose));
    });
  }

  listen(): Promise<{ url: string; port: number }> {
    return listenOn(this.server, this.config);
  }

  /** Frees the port and leaves the connections open. The HTTP server's own `close` would end those between requests. */
  stopAccepting(): void {
    TcpServer.prototype.close.call(this.server);
  }

  async close(): Promise<void> {
    const closed = new Promise((resolve) => this.server.close(resolve));
    for (const socket of this.networks.keys()) socket.destroy();
    await closed;
  }

  /** Connections that never send a request would escape the limits further up. */
  private admit(socket: Socket): void {
    const network = networkOf(socket.remoteAddress ?? '');
    const count = (this.counts.get(network) ?? 0) + 1;
    this.networks.set(socket, network);
    this.counts.set(network, count);
    if (count > mostConnections(this.config)) socket.destroy();
  }

  private release(socket: Socket): void {
    const network = this.networks.get(socket) as string;
    const count = (this.counts.get(network) as number) - 1;
    this.networks.delete(socket);
    if (count > 0) this.counts.set(network, count);
    else this.counts.delete(network);
  }
}
