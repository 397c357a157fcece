import { WebSocket } from 'ws';
import { type Refusal, SnakepitError } from '../../shared/errors.js';
import type { Answer, ClientEvents } from '../../shared/events.js';
import type { Tally } from './tally.js';

const JOIN_MS = 20_000;
const LEAVE_MS = 3000;
const FOUR = 0x34;
const TWO = 0x32;

export interface Target {
  url: string;
  token?: string | undefined;
}

const toError = ({ code, message }: Refusal): SnakepitError => new SnakepitError(code, message);

/** Socket.IO's packets over a bare WebSocket. With the SDK, the players would run out of CPU long before the server. */
export class BareSocket {
  private readonly socket: WebSocket;
  private readonly connected: Promise<unknown>;
  /** By the request's number. 0 is the handshake. */
  private readonly waiting = new Map<
    number,
    { resolve(answer: unknown): void; reject(error: Error): void }
  >();
  private requests = 0;
  private count = (): unknown => undefined;
  private isSeated = false;
  private failure: Error | undefined;

  /** `onEvent` gets each event's whole packet, which begins `42[`. */
  constructor(
    private readonly target: Target,
    tally: Tally,
    onEvent: (packet: Buffer) => void,
  ) {
    const url = new URL('socket.io/?EIO=4&transport=websocket', target.url.replace(/\/*$/, '/'));
    const socket = new WebSocket(url, { perMessageDeflate: false, skipUTF8Validation: true });
    this.socket = socket;
    this.connected = new Promise((resolve, reject) => this.waiting.set(0, { resolve, reject }));
    // Whoever joins hears of it.
    this.connected.catch(() => {});
    const fail = (reason: string): void => {
      this.failure ??= new SnakepitError(
        'disconnected',
        `No Snakepit server answers at ${url.origin}: ${reason}`,
      );
      for (const { reject } of this.waiting.values()) reject(this.failure);
    };
    socket.on('upgrade', ({ socket: tcp }) => {
      this.count = () => tally.sockets.add(tcp);
    });
    socket.on('message', (data: Buffer) => {
      try {
        if (data[0] === FOUR && data[1] === TWO) onEvent(data);
        else this.receiveRare(data.toString());
      } catch {
        socket.terminate();
      }
    });
    socket.on('error', (error: NodeJS.ErrnoException) => fail(error.message || String(error.code)));
    socket.on('close', () => {
      if (this.isSeated) tally.lostLinks++;
      fail('the connection closed');
    });
  }

  /** Resolves to the room's key. */
  async join(request: object): Promise<string> {
    const timer = setTimeout(() => this.socket.terminate(), JOIN_MS);
    try {
      await this.connected;
      const { roomKey } = await this.request<{ roomKey: string }>('join game', request);
      this.isSeated = true;
      this.count();
      this.send('ready');
      return roomKey;
    } catch (error) {
      if (!this.isSeated) this.socket.terminate();
      throw error;
    } finally {
      clearTimeout(timer);
    }
  }

  send(event: keyof ClientEvents, ...args: unknown[]): void {
    this.socket.send(`42${JSON.stringify([event, ...args])}`);
  }

  request<Fields>(event: keyof ClientEvents, ...args: unknown[]): Promise<Fields> {
    return new Promise((resolve, reject) => {
      if (this.failure) return reject(this.failure);
      this.socket.send(`42${++this.requests}${JSON.stringify([event, ...args])}`);
      this.waiting.set(this.requests, { resolve, reject });
    });
  }

  leave(): void {
    this.isSeated = false;
    if (this.socket.readyState === WebSocket.OPEN) this.socket.send('41');
    // The server closes the link. A reset from here could overtake the goodbye, and the seat would be held.
    setTimeout(() => this.socket.terminate(), LEAVE_MS).unref();
  }

  private receiveRare(text: string): void {
    if (text === '2') this.socket.send('3');
    else if (text.startsWith('0')) this.socket.send(`40${JSON.stringify({ token: this.target.token })}`);
    else if (text.startsWith('40')) this.settle(0, { ok: true });
    else if (text.startsWith('44')) this.settle(0, { ok: false, error: JSON.parse(text.slice(2)).data });
    else if (text.startsWith('43'))
      this.settle(Number.parseInt(text.slice(2), 10), JSON.parse(text.slice(text.indexOf('[')))[0]);
  }

  private settle(number: number, answer: Answer<object>): void {
    const waiter = this.waiting.get(number);
    if (answer.ok) waiter?.resolve(answer);
    else waiter?.reject(toError(answer.error));
    this.waiting.delete(number);
  }
}
