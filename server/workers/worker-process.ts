import cluster, { type Worker } from 'node:cluster';
import { ConfigError } from '../config/setting.js';
import type { Log } from '../log.js';
import { Channel, type Handlers } from './channel.js';
import { Counts } from './counts.js';
import type { ToPrimary, ToWorker } from './messages.js';

const START_MS = 60_000;
/** Enough to hand the rooms over and to wait for hooks. */
const STOP_MS = 20_000;
const PING_MS = 5000;
const SILENT_MS = 30_000;
/** A worker's own watchdog gets this long to stop a game. Killed sooner, it would leave that room to hang the next. */
const WATCHDOG_MS = 20_000;

export type SharedHandlers = Omit<Handlers<ToPrimary>, 'started' | 'failed'>;

/** One worker, as the primary sees it. */
export class WorkerProcess {
  readonly channel: Channel<ToWorker, ToPrimary>;
  /** Rejects with the reason, once the process has ended. */
  readonly started: Promise<void>;
  /** Resolves to how it ended, such as `SIGKILL` or `status 1`. */
  readonly ended: Promise<string>;
  readonly connections = new Counts();
  readonly sockets = new Counts();
  sidePort: number | undefined;
  isStopping = false;
  private readonly child: Worker;
  private deadline: NodeJS.Timeout | undefined;

  constructor(
    handlersOf: (worker: WorkerProcess) => SharedHandlers,
    private readonly log: Log,
    private readonly maxCallSeconds: number,
  ) {
    const child = cluster.fork();
    this.child = child;
    let failure: string | undefined;
    let onStarted: () => void;
    this.channel = new Channel<ToWorker, ToPrimary>(child.process, {
      ...handlersOf(this),
      started: (sidePort) => {
        this.sidePort = sidePort;
        if (!this.isStopping) this.watch();
        onStarted();
      },
      failed(reason) {
        failure = reason;
      },
    });
    this.ended = new Promise<string>((resolve) => {
      child.on('exit', (code, signal) => resolve(signal ?? `status ${code}`));
      // The system may refuse a new process. A failed message shows as the worker's end.
      child.on('error', (error) => this.pid === undefined && resolve(error.message));
    }).finally(() => {
      clearTimeout(this.deadline);
      this.channel.close();
    });
    this.started = new Promise((resolve, reject) => {
      onStarted = resolve;
      void this.ended.then((how) =>
        reject(new ConfigError(failure ?? `A worker ended with ${how} as it started.`)),
      );
    });
    this.deadline = setTimeout(() => {
      failure = `A worker did not start within ${START_MS / 1000} s. Does a plugin wait for something?`;
      this.kill();
    }, START_MS);
  }

  get id(): number {
    return this.child.id;
  }

  get pid(): number | undefined {
    return this.child.process.pid;
  }

  get takesConnections(): boolean {
    return this.sidePort !== undefined && !this.isStopping && this.child.isConnected();
  }

  /** It hands its rooms over first. */
  async stop(isReplaced: boolean): Promise<void> {
    if (!this.isStopping && !this.child.isDead()) {
      this.isStopping = true;
      clearTimeout(this.deadline);
      this.deadline = setTimeout(() => this.giveUp(`did not stop within ${STOP_MS / 1000} s`), STOP_MS);
      // One that has yet to start has had no player.
      if (this.sidePort === undefined) this.kill();
      else this.channel.tell('stop', { isReplaced });
    }
    await this.ended;
  }

  kill(): void {
    this.child.process.kill('SIGKILL');
  }

  /** Pings are counted, not timed, so that a machine that has slept kills no one. */
  private watch(): void {
    const mostMissed = Math.ceil(Math.max(SILENT_MS, this.maxCallSeconds * 1000 + WATCHDOG_MS) / PING_MS);
    let missed = 0;
    clearTimeout(this.deadline);
    this.deadline = setInterval(() => {
      if (missed++ === mostMissed) this.giveUp(`answered nothing for ${(mostMissed * PING_MS) / 1000} s`);
      this.channel.call('ping').then(
        () => {
          missed = 0;
        },
        () => {},
      );
    }, PING_MS);
  }

  private giveUp(fault: string): void {
    this.log.error({ worker: this.pid }, `A worker ${fault}, and is killed`);
    this.kill();
  }
}
