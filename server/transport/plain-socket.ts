import type { Duplex } from 'node:stream';
import { type WebSocket, WebSocketServer } from 'ws';
import type { Refusal } from '../../shared/errors.js';
import { refusalOf } from '../refusal.js';
import { packetOf } from '../replication/packet.js';
import type { Services } from '../services.js';
import { Quota } from '../session/quota.js';
import { type Ack, Session } from '../session/session.js';
import type { Connections } from './connections.js';
import { FramedSocket } from './framed-socket.js';
import { Framing } from './framing.js';
import { plainAnswerOf, plainTextOf, readPlainMessage } from './plain-message.js';
import { refuseUpgrade, type UpgradeHandler } from './upgrades.js';

/** WebSocket close codes. `NO_STATUS` is what a `close()` with no code gives. */
const NORMAL = 1000;
const NO_STATUS = 1005;
const RESTARTING = 1012;
const TRY_LATER = 1013;
/** A ping with no data, as in section 5.5.2 of RFC 6455. */
const PING = Buffer.from([0x89, 0]);

/** How long a close waits for a pong, and then for the client's next frame. */
const LONGEST_LINGER_MS = 500;
const FRAME_MS = 50;

const framing = new Framing(plainTextOf);

/** One client's connection to /ws. */
class PlainSocket extends FramedSocket {
  /** Only a quiet client is pinged, so one that keeps talking needs no working pong. */
  readonly awaitsPings = false;
  /** Undefined once the connection is closing. */
  private session: Session | undefined;

  constructor(
    private readonly socket: WebSocket,
    tcp: Duplex,
    quota: Quota,
    services: Services,
  ) {
    super(framing, quota, services);
    this.useWebSocket(socket, tcp);
    const heard = (): void => this.hear();
    socket.on('ping', heard).on('pong', heard);
    socket.on('message', (data, isBinary) => this.receive(data as Buffer, isBinary));
    // A broken or oversized frame. ws closes the connection itself, with the code for it.
    socket.on('error', () => this.endSession(false));
    socket.on('close', (code) => this.endSession(code === NORMAL || code === NO_STATUS));
  }

  serve(): void {
    this.session = new Session(this, this.quota, this.services, undefined);
  }

  turnAway(refusal: Refusal): void {
    this.send(packetOf('refused', refusal));
    this.closeWith(TRY_LATER, refusal.code);
  }

  ping(): void {
    this.expectsPong = true;
    this.sendPing(PING);
  }

  cut(): void {
    this.socket.terminate();
    this.endSession(false);
  }

  close(): void {
    this.closeWith(RESTARTING, 'Reconnect and resume.');
  }

  dismiss(): void {
    this.closeWith(NORMAL, 'Too long outside any room.');
  }

  protected enqueue(text: string): void {
    this.socket.send(text);
  }

  /** Without compression, ws queues nothing itself. */
  protected queuedBytes(): number {
    return 0;
  }

  private receive(data: Buffer, isBinary: boolean): void {
    const { session } = this;
    if (!this.admitBytes(data.length) || !session) return;
    this.hear();
    const message = readPlainMessage(data, isBinary);
    const { id } = message;
    const ack: Ack = id === undefined ? id : (answer) => this.sendText(plainAnswerOf(id, answer));
    if ('fault' in message) session.receiveUnreadable(message.fault, ack);
    else session.receive(message.event, message.args, ack);
  }

  /** Any message is a sign of life, since some engines answer no ping. */
  private hear(): void {
    if (this.session) this.wasHeard = true;
  }

  /** Godot 4 drops what it reads together with a close. A pong shows that the last messages have been read. */
  private closeWith(code: number, reason: string): void {
    const { socket } = this;
    const closeIn = (ms: number): void => void setTimeout(() => socket.close(code, reason), ms).unref();
    this.flush();
    this.endSession(false);
    socket.once('pong', () => closeIn(FRAME_MS)).ping();
    closeIn(LONGEST_LINGER_MS);
  }

  private endSession(onPurpose: boolean): void {
    const { session } = this;
    this.session = undefined;
    session?.disconnected(onPurpose);
  }
}

/** The handler for WebSockets that carry plain JSON messages. */
export function servePlainWebSocket(connections: Connections, services: Services): UpgradeHandler {
  const server = new WebSocketServer({
    noServer: true,
    clientTracking: false,
    perMessageDeflate: false,
    maxPayload: connections.largestRead,
  });
  const counted = (error: unknown): Refusal => {
    const refusal = refusalOf(error, services.log);
    services.metrics.refused(refusal.code);
    return refusal;
  };
  return (request, tcp, head) => {
    try {
      connections.checkHandshake(request);
    } catch (error) {
      return refuseUpgrade(tcp, counted(error));
    }
    server.handleUpgrade(request, tcp, head, async (webSocket) => {
      const client = new PlainSocket(webSocket, tcp, new Quota(request, services), services);
      connections.add(client, webSocket);
      if (client.quota.counted) {
        // Its first messages wait for the session.
        webSocket.pause();
        await client.quota.counted;
        webSocket.resume();
        if (webSocket.readyState !== webSocket.OPEN) return;
      }
      try {
        connections.checkSession(client.quota);
        client.serve();
      } catch (error) {
        client.turnAway(counted(error));
      }
    });
  };
}
