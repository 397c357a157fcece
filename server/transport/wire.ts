import { writeSync } from 'node:fs';
import type { Socket as TcpSocket } from 'node:net';
import type { Socket } from 'socket.io';
import * as ws from 'ws';
import type { Packet } from '../rooms/subscriber.js';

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
const { OPEN } = ws.WebSocket;
const ACK_ID = /^\d{1,15}$/;

const frameOf = (text: string): Buffer =>
  Buffer.concat(Sender.frame(Buffer.from(MESSAGE + text), TEXT_FRAME));

function frameOfEvent(packet: Packet): Buffer {
  packet.frame ??= frameOf(EVENT + packet.text);
  return packet.frame;
}

export interface Receiver {
  receive(name: unknown, args: unknown[], ack: ((answer: object) => void) | undefined): void;
}

/**
 * The short way between one client's socket and the server.
 *
 * Out: a packet is framed once for all its receivers, and written straight to the TCP socket. That keeps its place
 * among queued packets because, with compression off, Engine.IO and ws write at once whatever is not in
 * `writeBuffer`. A socket that is polling, upgrading or behind gets the packet through that queue, as an emit does.
 *
 * In: a plain event is parsed here. Every other packet goes on to Socket.IO.
 */
export class Wire {
  /** Set once Socket.IO has admitted the client. */
  receiver: Receiver | undefined;
  private readonly insides: EngineInsides;
  private readonly passOn: (data: unknown) => void;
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
    private readonly maxQueuedBytes: number,
    private readonly metrics: { sentBytes: number },
    /** Counts what came in. False if it cut the link for that. */
    private readonly received: (bytes: number) => boolean,
  ) {
    this.insides = engine as unknown as EngineInsides;
    this.passOn = engine.listeners('data')[0] as Wire['passOn'];
    engine.off('data', this.passOn);
    engine.on('packet', ({ type, data }: { type: string; data?: string | Buffer }) => {
      if (received(data?.length ?? 0) && type === 'message' && !this.takeEvent(data)) this.passOn(data);
    });
    engine.on('packetCreate', () => {
      if (this.waiting) this.sendWaiting();
      this.mayBeBehind = true;
    });
    engine.on('upgrade', () => this.findSocket());
    this.findSocket();
  }

  send(packet: Packet): void {
    if (packet.mayWait) {
      this.waiting ??= [];
      this.waiting.push(packet);
    } else if (this.waiting) this.sendWaiting(packet);
    else if (this.isClear()) this.write(frameOfEvent(packet));
    else this.enqueue(EVENT + packet.text);
  }

  /** Cuts the link of a client that has stopped reading. It can resume, from a whole state. */
  keepsUp(): boolean {
    if (this.queuedBytes() + (this.tcp?.writableLength ?? 0) <= this.maxQueuedBytes) return true;
    this.cut();
    return false;
  }

  /** Ends the link at once, as a network fault would. */
  cut(): void {
    this.tcp?.destroy();
    this.engine.close(true);
  }

  /** `2`, an acknowledgement's id if one is wanted, and a JSON array that starts with the event's name. */
  private takeEvent(text: unknown): boolean {
    if (!this.receiver || typeof text !== 'string' || text[0] !== EVENT) return false;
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
    this.receiver.receive(args.shift(), args, id ? (answer) => this.acknowledge(id, answer) : undefined);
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
    if (this.webSocket?.readyState !== OPEN || !tcp?._handle) return false;
    this.mayBeBehind &&= tcp.writableLength > 0 || insides.writeBuffer.length > 0 || insides.upgrading;
    return !this.mayBeBehind;
  }

  /** The system call itself spares the stream's bookkeeping. The socket doesn't block, so it can't hold a tick up. */
  private write(frame: Buffer): void {
    let written = 0;
    try {
      if (this.descriptor >= 0) written = writeSync(this.descriptor, frame);
    } catch {
      // The socket is full or broken, and the stream knows what to do about both.
    }
    this.metrics.sentBytes += frame.length;
    if (written === frame.length) return;
    this.mayBeBehind = true;
    this.tcp?.write(written > 0 ? frame.subarray(written) : frame);
  }

  private enqueue(text: string): void {
    if (!this.keepsUp()) return;
    this.metrics.sentBytes += text.length;
    this.engine.write(text);
  }

  private queuedBytes(): number {
    const queue = this.insides.writeBuffer;
    if (queue.length === 0) {
      this.counted = undefined;
      return 0;
    }
    if (this.counted?.queue !== queue) this.counted = { queue, packets: 0, bytes: 0 };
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
      this.received(1024);
    };
    socket?.on('ping', pinged).on('pong', pinged);
  }
}
