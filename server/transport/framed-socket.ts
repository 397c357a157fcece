import { writeSync } from 'node:fs';
import type { Duplex } from 'node:stream';
import { WebSocket } from 'ws';
import type { Packet } from '../replication/packet.js';
import type { Services } from '../services.js';
import type { Quota } from '../session/quota.js';
import type { ClientSocket } from '../session/session.js';
import type { Framing } from './framing.js';
import { keepPinging, type Pingable } from './heartbeat.js';
import { descriptorOf } from './private-parts.js';

/** What a client's own ping or pong counts as. ws handles those itself, so they would escape every limit. */
const CONTROL_FRAME_BYTES = 1024;
/** A packet that may wait goes out by itself after this long, at the next sweep. */
const LONGEST_WAIT_MS = 180;
const SWEEP_MS = 50;

/** The sockets that hold waiting packets, and since when, oldest first. One timer serves them all. */
const waitingSince = new Map<FramedSocket, number>();
let isSweepSet = false;

function sweep(): void {
  const due = performance.now() - LONGEST_WAIT_MS;
  for (const [socket, since] of waitingSince) {
    if (since > due) break;
    socket.flush();
  }
  isSweepSet = waitingSince.size > 0;
  if (isSweepSet) setTimeout(sweep, SWEEP_MS).unref();
}

/**
 * A connection on either transport, and the direct write that both use.
 *
 * A packet is framed once for all its receivers, and written straight to the TCP socket. That keeps its place among
 * other packets because, with compression off, Engine.IO and ws write at once whatever they have not queued. A
 * socket that is polling, upgrading or behind gets the packet through its library's queue.
 */
export abstract class FramedSocket implements ClientSocket, Pingable {
  wasHeard = false;
  abstract readonly awaitsPings: boolean;
  protected tcp: Duplex | undefined;
  /** Whether anything has been queued since the queues were last seen empty. Looking each time costs cache misses. */
  protected mayBeBehind = true;
  protected expectsPong = false;
  private webSocket: WebSocket | undefined;
  /** Undefined under TLS and on Windows, where only Node's stream can write. */
  private descriptor: number | undefined;
  private waiting: Packet[] | undefined;
  /** The largest message since the queues were last empty. */
  private largestQueued = 0;

  constructor(
    private readonly framing: Framing,
    readonly quota: Quota,
    protected readonly services: Services,
  ) {}

  abstract ping(): void;
  abstract cut(): void;
  abstract close(): void;
  abstract dismiss(): void;
  /** The slow path: hands a message to the library. */
  protected abstract enqueue(text: string): void;
  /** What the library holds and has not yet given to the TCP socket. */
  protected abstract queuedBytes(): number;

  send(packet: Packet): void {
    if (packet.mayWait) this.hold(packet);
    else if (this.waiting) this.flush(packet);
    else if (this.isClear()) this.write(this.framing.frameOf(packet));
    else this.sendSlowly(this.framing.textOf(packet));
  }

  /** Sends the packets that wait, and `last`, in one write. */
  flush(last?: Packet): void {
    const { waiting: packets, framing } = this;
    if (!packets) return;
    this.waiting = undefined;
    waitingSince.delete(this);
    if (last) packets.push(last);
    if (this.isClear()) this.write(Buffer.concat(packets.map((packet) => framing.frameOf(packet))));
    else for (const packet of packets) this.sendSlowly(framing.textOf(packet));
  }

  /** Sends a message that is for this client alone, such as an answer. */
  protected sendText(text: string): void {
    this.flush();
    if (this.isClear()) this.write(this.framing.frameOfText(text));
    else this.sendSlowly(text);
  }

  /** A ping need not keep its place, so it passes whatever the library has queued. */
  protected sendPing(frame: Buffer): void {
    if (this.isClear()) this.write(frame);
    else if (this.webSocket?.readyState === WebSocket.OPEN) this.tcp?.write(frame);
  }

  /**
   * Cuts off a client that has stopped reading. It can resume, from a whole state. The largest message doesn't count,
   * or a large state would have each resume cut off in turn.
   */
  protected keepsUp(): boolean {
    const queued = this.queuedBytes() + (this.tcp?.writableLength ?? 0);
    if (queued === 0) this.largestQueued = 0;
    const isOver = queued - this.largestQueued > this.services.config.maxQueuedBytes;
    if (isOver) this.cut();
    return !isOver;
  }

  /** Counts what came in. False if the client was cut off for it. */
  protected admitBytes(length: number): boolean {
    const isAllowed = this.quota.countBytes(length);
    if (!isAllowed) this.cut();
    return isAllowed;
  }

  /** Turns the direct write and the shared pings on. */
  protected useWebSocket(webSocket: WebSocket, tcp: Duplex): void {
    this.webSocket = webSocket;
    this.tcp = tcp;
    this.descriptor = descriptorOf(tcp, this.services.log);
    this.mayBeBehind = true;
    webSocket.on('close', keepPinging(this));
    webSocket.on('ping', () => {
      this.mayBeBehind = true;
      this.admitBytes(CONTROL_FRAME_BYTES);
    });
    webSocket.on('pong', () => {
      if (!this.expectsPong) this.admitBytes(CONTROL_FRAME_BYTES);
      this.expectsPong = false;
    });
  }

  private hold(packet: Packet): void {
    if (!this.waiting) {
      this.waiting = [];
      waitingSince.set(this, performance.now());
      if (!isSweepSet) sweep();
    }
    this.waiting.push(packet);
  }

  private isClear(): boolean {
    if (this.webSocket?.readyState !== WebSocket.OPEN) return false;
    this.mayBeBehind &&= !this.tcp || this.tcp.writableLength > 0 || this.queuedBytes() > 0;
    return !this.mayBeBehind;
  }

  /** A direct system call skips the stream's bookkeeping. The socket doesn't block, so it can't hold a tick up. */
  private write(frame: Buffer): void {
    const { tcp, descriptor } = this;
    // A destroyed socket has given its descriptor up, perhaps to another client.
    if (!tcp || tcp.destroyed) return;
    let written = 0;
    try {
      if (descriptor !== undefined) written = writeSync(descriptor, frame);
    } catch {
      // The socket is full or broken, and the stream knows what to do about both.
    }
    this.services.metrics.sentBytes += frame.length;
    if (written === frame.length) return;
    this.mayBeBehind = true;
    this.largestQueued = frame.length;
    tcp.write(written > 0 ? frame.subarray(written) : frame);
  }

  private sendSlowly(text: string): void {
    if (!this.keepsUp()) return;
    this.services.metrics.sentBytes += text.length;
    this.largestQueued = Math.max(this.largestQueued, Buffer.byteLength(text));
    this.enqueue(text);
  }
}
