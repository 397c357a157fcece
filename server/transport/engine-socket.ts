import type { Socket } from 'socket.io';
import type { Services } from '../services.js';
import type { Quota } from '../session/quota.js';
import type { Ack, Session } from '../session/session.js';
import { FramedSocket } from './framed-socket.js';
import { Framing } from './framing.js';
import { type Engine, OWN_PONG, pongSenderOf, takeMessageListener, webSocketOf } from './private-parts.js';

interface EnginePacket {
  type: string;
  data?: string | Buffer;
}

/** A queued packet takes far more memory than the few bytes of a tick. */
const QUEUED_PACKET_BYTES = 100;
/** Engine.IO's code for a message, and Socket.IO's for an event and an acknowledgement. */
const MESSAGE = '4';
const EVENT = '2';
const ACK = '3';
const ACK_ID = /^\d{1,15}$/;

const framing = new Framing(({ text }) => EVENT + text, MESSAGE);
/** Engine.IO's ping, which is the text `2`, as a frame. */
const PING = Buffer.from([0x81, 1, 0x32]);

/** One Socket.IO client's connection. A plain event is parsed here; every other packet goes on to Socket.IO. */
export class EngineSocket extends FramedSocket {
  /** Socket.IO's client takes a link without pings for a dead one. */
  readonly awaitsPings = true;
  /** Set on admission, a moment before `serve`: a connection carries one Socket.IO socket. */
  isTaken = false;
  private session: Session | undefined;
  private socket: Socket | undefined;
  /** Socket.IO's own listener for messages. Without it, Socket.IO reads them all. */
  private readonly passOn: ((data: unknown) => void) | undefined;
  private sendOwnPong: (() => void) | undefined;
  /** The size of Engine.IO's queue. */
  private queued = 0;

  constructor(
    private readonly engine: Engine,
    quota: Quota,
    services: Services,
  ) {
    super(framing, quota, services);
    this.passOn = takeMessageListener(engine, services.log);
    engine.on('packet', (packet: EnginePacket) => this.receive(packet));
    engine.on('packetCreate', ({ data }: EnginePacket) => {
      this.flush();
      this.queued += (data?.length ?? 0) + QUEUED_PACKET_BYTES;
      this.mayBeBehind = true;
    });
    engine.on('flush', () => {
      this.queued = 0;
    });
    engine.on('upgrade', () => this.findWebSocket());
    this.findWebSocket();
  }

  serve(socket: Socket, session: Session): void {
    this.socket = socket;
    this.session = session;
    // The few events that `takeEvent` leaves to Socket.IO, such as those with binary data.
    socket.onAny((name, ...args) => {
      const ack: Ack = typeof args.at(-1) === 'function' ? args.pop() : undefined;
      session.receive(name, args, ack && ((answer) => this.keepsUp() && ack(answer)));
    });
    socket.on('disconnect', (reason) => {
      session.disconnected(reason === 'client namespace disconnect');
      // With its one socket gone, a connection that stayed open would escape the idle limit.
      this.close();
    });
  }

  ping(): void {
    // This puts Engine.IO's own ping off, which would be due a second later.
    this.sendOwnPong?.();
    this.sendPing(PING);
  }

  cut(): void {
    this.tcp?.destroy();
    this.engine.close(true);
  }

  close(): void {
    this.engine.close();
  }

  dismiss(): void {
    this.socket?.disconnect(true);
  }

  protected enqueue(text: string): void {
    this.engine.write(text);
  }

  protected queuedBytes(): number {
    return this.queued;
  }

  private receive(packet: EnginePacket): void {
    if (packet === OWN_PONG) return;
    const { type, data } = packet;
    this.wasHeard = true;
    if (!this.admitBytes(data?.length ?? 0) || type !== 'message') return;
    if (this.passOn && !this.takeEvent(data)) this.passOn(data);
  }

  /** `2`, an acknowledgement's id if one is wanted, and a JSON array that starts with the event's name. */
  private takeEvent(text: unknown): boolean {
    if (!this.session || typeof text !== 'string' || text[0] !== EVENT) return false;
    const start = text.indexOf('[');
    const id = text.slice(1, start);
    if (start < 0 || (id && !ACK_ID.test(id))) return false;
    let args: unknown[];
    try {
      args = JSON.parse(text.slice(start));
    } catch {
      return false;
    }
    if (typeof args[0] !== 'string') return false;
    const ack: Ack = id ? (answer) => this.sendText(`${ACK}${id}[${JSON.stringify(answer)}]`) : undefined;
    this.session.receive(args.shift(), args, ack);
    return true;
  }

  private findWebSocket(): void {
    const { engine, services } = this;
    if (engine.transport.name !== 'websocket') return;
    const found = webSocketOf(engine, services.log);
    if (!found) return;
    this.useWebSocket(found.webSocket, found.stream);
    this.sendOwnPong = pongSenderOf(engine, services.log);
  }
}
