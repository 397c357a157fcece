import type { Socket } from 'socket.io';
import type { WebSocket } from 'ws';
import type { Services } from '../services.js';
import type { Quota } from '../session/quota.js';
import type { Ack, Session } from '../session/session.js';
import { FramedSocket } from './framed-socket.js';
import { Framing } from './framing.js';

// The only module that reaches under Socket.IO's public interface. These are the private parts that it reads.
export type Engine = Socket['conn'];
interface EngineInsides {
  writeBuffer: { data?: string }[];
  upgrading: boolean;
  pingIntervalTimer?: NodeJS.Timeout | undefined;
  pingTimeoutTimer?: NodeJS.Timeout | null;
  transport: { name: string; socket?: WebSocket };
}

/** Engine.IO's codes for a pong and a message, and Socket.IO's for an event and an acknowledgement. */
const PONG = '3';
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
  private readonly insides: EngineInsides;
  /** Socket.IO's own listener for messages. */
  private readonly passOn: (data: unknown) => void;
  /** How much of Engine.IO's queue has been counted, and its size. */
  private counted: { queue: object; packets: number; bytes: number } | undefined;

  constructor(
    private readonly engine: Engine,
    quota: Quota,
    services: Services,
  ) {
    super(framing, quota, services);
    this.insides = engine as unknown as EngineInsides;
    this.passOn = engine.listeners('data')[0] as (data: unknown) => void;
    engine.off('data', this.passOn);
    engine.on('packet', ({ type, data }: { type: string; data?: string | Buffer }) => {
      this.wasHeard = true;
      if (type === 'message') this.receive(data);
      else this.admitBytes(data?.length ?? 0);
    });
    engine.on('packetCreate', () => {
      this.flush();
      this.mayBeBehind = true;
    });
    engine.on('upgrade', () => this.findWebSocket());
    this.findWebSocket();
  }

  serve(socket: Socket, session: Session): void {
    this.socket = socket;
    this.session = session;
    // The few events that the fast path leaves to Socket.IO, such as those with binary data.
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

  protected hasQueue(): boolean {
    return this.insides.writeBuffer.length > 0 || this.insides.upgrading;
  }

  protected queuedBytes(): number {
    const queue = this.insides.writeBuffer;
    if (queue.length === 0 || this.counted?.queue !== queue) this.counted = { queue, packets: 0, bytes: 0 };
    const { counted } = this;
    // A queued packet takes far more memory than the few bytes of a tick.
    while (counted.packets < queue.length)
      counted.bytes += (queue[counted.packets++]?.data?.length ?? 0) + 100;
    return counted.bytes;
  }

  protected takeShortMessage(text: string): boolean {
    if (this.engine.readyState !== 'open') return false;
    if (text[0] === MESSAGE) this.receive(text.slice(1));
    else if (text === PONG) this.admitBytes(0);
    else return false;
    this.wasHeard = true;
    return true;
  }

  private receive(data: string | Buffer | undefined): void {
    if (this.admitBytes(data?.length ?? 0) && !this.takeEvent(data)) this.passOn(data);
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
    const { insides } = this;
    const { name, socket } = insides.transport;
    if (name !== 'websocket' || !socket) return;
    this.useWebSocket(socket);
    // Engine.IO goes on pinging only those who poll.
    clearTimeout(insides.pingIntervalTimer);
    clearTimeout(insides.pingTimeoutTimer ?? undefined);
    insides.pingIntervalTimer = undefined;
    insides.pingTimeoutTimer = null;
  }
}
