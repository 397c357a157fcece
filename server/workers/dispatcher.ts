import { createServer, type Socket } from 'node:net';
import { LRUCache } from 'lru-cache';
import type { Config } from '../config/settings.js';
import { networkOf } from '../guard/addresses.js';
import { listenOn, mostConnections } from '../http/listener.js';
import { Counts } from './counts.js';
import type { Arrival } from './messages.js';
import type { WorkerProcess } from './worker-process.js';

/** A worker that has not taken a connection within this time gets no more until it has. */
const BUSY_MS = 100;
/** Only after this long do fuller workers get its share. A new worker is slow at first, and must still get its rooms. */
const STUCK_MS = 1000;
const ABOUT_AS_FEW = 1.05;
/** For connections that wait while no worker is free. */
const MOST_WAITING = 4096;
const LONGEST_WAIT_MS = 10_000;
/** How long a client gets to come back for the worker that it missed. */
const EXPECTED_MS = 3000;
const MOST_EXPECTED = 10_000;

interface Waiting {
  socket: Socket;
  network: string;
  timer: NodeJS.Timeout;
}

/**
 * The machine's one port. It reads nothing, and hands each connection to the worker that has the fewest. So new rooms
 * begin where there is room, and those of a replaced worker go to its successor. The sharing of a port in Node's
 * `cluster` can't choose a worker, and closes the port with the last one.
 */
export class Dispatcher {
  private readonly server = createServer({ pauseOnConnect: true, noDelay: true }, (socket) =>
    this.admit(socket),
  );
  private readonly waiting = new Set<Waiting>();
  private readonly waitingCounts = new Counts();
  /** For each worker, when each connection was sent that it has yet to take. */
  private readonly sentAt = new WeakMap<WorkerProcess, number[]>();
  /** By address, the workers that its next connections are for. */
  private readonly expected = new LRUCache<string, number[]>({ max: MOST_EXPECTED, ttl: EXPECTED_MS });
  private lastChosen = 0;
  private retry: NodeJS.Timeout | undefined;

  constructor(
    private readonly config: Config,
    private readonly workers: ReadonlyMap<number, WorkerProcess>,
  ) {}

  async listen(): Promise<{ url: string; port: number }> {
    const place = await listenOn(this.server, this.config);
    // With no file descriptor left, `accept` fails. The workers' connections are none the worse.
    this.server.on('error', () => {});
    return place;
  }

  close(): void {
    this.server.close();
    for (const entry of this.waiting) this.endWait(entry).destroy();
  }

  /** TLS hides which worker a connection wants, so the address's next one is taken to be for this one. */
  expect(address: string, worker: number): void {
    this.expected.set(address, [...(this.expected.get(address) ?? []), worker]);
  }

  /** Passes on a connection of which another worker has read the request. */
  handOn(socket: Socket, { to, ...arrival }: Arrival & { to: number }): void {
    const worker = this.ifOpen(to) ?? [...this.workers.values()].find((other) => other.takesConnections);
    if (!worker) return void socket.destroy();
    worker.connections.add(arrival.network, 1);
    // This copy reads, so it must be closed before the client hears from the worker.
    worker.channel.tell('connection', arrival, socket);
  }

  /** Sends out the connections that wait, as far as there are workers for them. */
  flush(): void {
    for (const entry of this.waiting) {
      const worker = this.leastUsed();
      if (!worker) break;
      this.send(worker, this.endWait(entry), entry.network);
    }
    clearTimeout(this.retry);
    if (this.waiting.size > 0) this.retry = setTimeout(() => this.flush(), BUSY_MS);
  }

  private admit(socket: Socket): void {
    const { remoteAddress: address = '' } = socket.on('error', () => {});
    const network = networkOf(address);
    let count = this.waitingCounts.of(network);
    for (const { connections } of this.workers.values()) count += connections.of(network);
    if (count >= mostConnections(this.config)) return void socket.destroy();
    const wanted = this.ifOpen(this.expected.get(address)?.shift());
    if (wanted) this.send(wanted, socket, network);
    else this.wait(socket, network);
  }

  private wait(socket: Socket, network: string): void {
    if (this.waiting.size >= MOST_WAITING || !this.server.listening) return void socket.destroy();
    const entry: Waiting = {
      socket,
      network,
      timer: setTimeout(() => this.endWait(entry).destroy(), LONGEST_WAIT_MS),
    };
    this.waiting.add(entry);
    this.waitingCounts.add(network, 1);
    this.flush();
  }

  private endWait(entry: Waiting): Socket {
    clearTimeout(entry.timer);
    this.waiting.delete(entry);
    this.waitingCounts.add(entry.network, -1);
    return entry.socket;
  }

  /** The socket is kept until the worker has it, so that another can have it if that one dies. */
  private send(worker: WorkerProcess, socket: Socket, network: string): void {
    const sentAt = this.sentAt.get(worker) ?? [];
    this.sentAt.set(worker, sentAt);
    sentAt.push(performance.now());
    worker.connections.add(network, 1);
    worker.channel.call('connection', { network }, socket).then(
      () => {
        socket.destroy();
        sentAt.shift();
        this.flush();
      },
      () => worker.ended.then(() => this.wait(socket, network)),
    );
  }

  private ifOpen(id: number | undefined): WorkerProcess | undefined {
    const worker = id === undefined ? undefined : this.workers.get(id);
    return worker?.takesConnections ? worker : undefined;
  }

  /**
   * Workers with about as few connections take turns, or rooms that are made ahead of their players would all go to one.
   * Undefined while those are all busy.
   */
  private leastUsed(): WorkerProcess | undefined {
    const now = performance.now();
    const delayOf = (worker: WorkerProcess): number => now - (this.sentAt.get(worker)?.[0] ?? now);
    const alive = [...this.workers.values()].filter(
      (worker) => worker.takesConnections && delayOf(worker) <= STUCK_MS,
    );
    const most = Math.min(...alive.map(({ connections }) => connections.total)) * ABOUT_AS_FEW;
    const fit = alive.filter((worker) => worker.connections.total <= most && delayOf(worker) <= BUSY_MS);
    const next = fit.find(({ id }) => id > this.lastChosen) ?? fit[0];
    this.lastChosen = next?.id ?? this.lastChosen;
    return next;
  }
}
