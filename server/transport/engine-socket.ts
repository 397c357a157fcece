import { writeSync } from 'node:fs';
import type { Socket as TcpSocket } from 'node:net';
import type { Socket } from 'socket.io';
import * as ws from 'ws';
import type { Packet } from '../rooms/subscriber.js';
import type { Services } from '../services.js';
import type { Quota } from '../session/quota.js';
import type { Ack, ClientSocket, Session } from '../session/session.js';

// The only module that reaches under Socket.IO's public interface. These are the private parts that it reads.
export type Engine = Socket['conn'];
type Tcp = TcpSocket & { encrypted?: boolean; _handle?: { fd?: number } | null };
interface EngineInsides {
  writeBuffer: { data?: string }[];
  upgrading: boolean;
  transport: { name: string; socket?: ws.WebSocket & { _socket?: Tcp } };
}
const { Sender } = ws as unknown as { Sender: { frame(data: Buffer, options: object): Buffer[] } };

/** Engine.IO's code for a message, and Socket.IO's for an event and an acknowledgement. */
const MESSAGE = '4';
const EVENT = '2';
const ACK = '3';
const TEXT_FRAME = { fin: true, opcode: 1, mask: false, readOnly: false, rsv1: false };
const ACK_ID = /^\d{1,15}$/;

const frameOf = (text: string): Buffer =>
  Buffer.concat(Sender.frame(Buffer.from(MESSAGE + text), TEXT_FRAME));

const frames = new WeakMap<Packet, Buffer>();

function frameOfEvent(packet: Packet): Buffer {
  const cached = frames.get(packet);
  const frame = cached ?? frameOf(EVENT + packet.text);
  if (!cached) frames.set(packet, frame);
  return frame;
}

/**
 * One Socket.IO client's connection, with a fast path around Socket.IO in both directions.
 *
 * Out: a packet is framed once for all its receivers, and written straight to the TCP socket. That keeps its place
 * among queued packets because, with compression off, Engine.IO and ws write at once whatever is not in
 * `writeBuffer`. A socket that is polling, upgrading or behind gets the packet through that queue, as an emit does.
 *
 * In: a plain event is parsed here. Every other packet goes on to Socket.IO.
 */
export class EngineSocket implements ClientSocket {
  /** Set on admission, a moment before `serve`: a connection carries one Socket.IO socket. */
  isTaken = false;
  private session: Session | undefined;
  private socket: Socket | undefined;
  private readonly insides: EngineInsides;
  private webSocket: ws.WebSocket | undefined;
  private tcp: Tcp | undefined;
  /** -1 under TLS and on Windows, where only Node's stream can write. */
  private descriptor = -1;
  /** Whether anything has been queued since the queues were last seen empty. Looking each time costs cache misses. */
  private mayBeBehind = true;
  private waiting: Packet[] | undefined;
  /** How much of Engine.IO's queue has been counted, and its size. */
  private counted: { queue: object; packets: number; bytes: number } | undefined;

  constructor(
    private readonly engine: Engine,
    readonly quota: Quota,
    private readonly services: Services,
  ) {
    this.insides = engine as unknown as EngineInsides;
    const passOn = engine.listeners('data')[0] as (data: unknown) => void;
    engine.off('data', passOn);
    engine.on('packet', ({ type, data }: { type: string; data?: string | Buffer }) => {
      if (!quota.countBytes(data?.length ?? 0)) this.cut();
      else if (type === 'message' && !this.takeEvent(data)) passOn(data);
    });
    engine.on('packetCreate', () => {
      if (this.waiting) this.sendWaiting();
      this.mayBeBehind = true;
    });
    engine.on('upgrade', () => this.findSocket());
    this.findSocket();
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

  send(packet: Packet): void {
    if (packet.mayWait) {
      this.waiting ??= [];
      this.waiting.push(packet);
    } else if (this.waiting) this.sendWaiting(packet);
    else if (this.isClear()) this.write(frameOfEvent(packet));
    else this.enqueue(EVENT + packet.text);
  }

  close(): void {
    this.engine.close();
  }

  dismiss(): void {
    this.socket?.disconnect(true);
  }

  /** Cuts off a client that has stopped reading. It can resume, from a whole state. */
  private keepsUp(): boolean {
    const isOver = this.queuedBytes() + (this.tcp?.writableLength ?? 0) > this.services.config.maxQueuedBytes;
    if (isOver) this.cut();
    return !isOver;
  }

  cut(): void {
    this.tcp?.destroy();
    this.engine.close(true);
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
    this.session.receive(args.shift(), args, id ? (answer) => this.acknowledge(id, answer) : undefined);
    return true;
  }

  private sendWaiting(...more: Packet[]): void {
    const packets = (this.waiting as Packet[]).concat(more);
    this.waiting = undefined;
    if (this.isClear()) this.write(Buffer.concat(packets.map(frameOfEvent)));
    else for (const { text } of packets) this.enqueue(EVENT + text);
  }

  private acknowledge(id: string, answer: object): void {
    if (this.waiting) this.sendWaiting();
    const text = `${ACK}${id}[${JSON.stringify(answer)}]`;
    if (this.isClear()) this.write(frameOf(text));
    else this.enqueue(text);
  }

  private isClear(): boolean {
    const { tcp, insides } = this;
    // A socket with no handle has given its descriptor up, perhaps to another client.
    if (this.webSocket?.readyState !== ws.WebSocket.OPEN || !tcp?._handle) return false;
    this.mayBeBehind &&= tcp.writableLength > 0 || insides.writeBuffer.length > 0 || insides.upgrading;
    return !this.mayBeBehind;
  }

  /** A direct system call skips the stream's bookkeeping. The socket doesn't block, so it can't hold a tick up. */
  private write(frame: Buffer): void {
    let written = 0;
    try {
      if (this.descriptor >= 0) written = writeSync(this.descriptor, frame);
    } catch {
      // The socket is full or broken, and the stream knows what to do about both.
    }
    this.services.metrics.sentBytes += frame.length;
    if (written === frame.length) return;
    this.mayBeBehind = true;
    this.tcp?.write(written > 0 ? frame.subarray(written) : frame);
  }

  private enqueue(text: string): void {
    if (!this.keepsUp()) return;
    this.services.metrics.sentBytes += text.length;
    this.engine.write(text);
  }

  private queuedBytes(): number {
    const queue = this.insides.writeBuffer;
    if (queue.length === 0 || this.counted?.queue !== queue) this.counted = { queue, packets: 0, bytes: 0 };
    const { counted } = this;
    // A queued packet takes far more memory than the few bytes of a tick.
    while (counted.packets < queue.length)
      counted.bytes += (queue[counted.packets++]?.data?.length ?? 0) + 100;
    return counted.bytes;
  }

  private findSocket(): void {
    const { name, socket } = this.insides.transport;
    if (name !== 'websocket') return;
    this.webSocket = socket;
    this.tcp = socket?._socket;
    this.descriptor = this.tcp?.encrypted ? -1 : (this.tcp?._handle?.fd ?? -1);
    this.mayBeBehind = true;
    // ws answers pings itself, so they would escape every limit.
    const pinged = (): void => {
      this.mayBeBehind = true;
      if (!this.quota.countBytes(1024)) this.cut();
    };
    socket?.on('ping', pinged).on('pong', pinged);
  }
}
