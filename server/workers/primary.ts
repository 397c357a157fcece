import cluster from 'node:cluster';
import { setTimeout as delay } from 'node:timers/promises';
import { messageOf } from '../../shared/errors.js';
import type { Config } from '../config/settings.js';
import { Relay } from '../ice/relay/relay.js';
import { checkCombination, type IceConfig } from '../ice/settings.js';
import type { Log } from '../log.js';
import { randomId } from '../random-id.js';
import { within } from '../within.js';
import { Dispatcher } from './dispatcher.js';
import { MachineMetrics } from './machine-metrics.js';
import { type Assignment, PROTOCOL } from './messages.js';
import { Place } from './place.js';
import { type SharedHandlers, WorkerProcess } from './worker-process.js';

const PASS_MS = 1000;

export interface Plan {
  count: number;
  /** The program that each worker runs. */
  program: string;
  options: object;
}

/** The first process under `--workers`. It runs no room: it has the port and the relay, and keeps the workers running. */
export class Primary {
  isStopping = false;
  /** By id, all that have not ended. */
  private readonly workers = new Map<number, WorkerProcess>();
  private readonly places: Place[];
  private readonly dispatcher: Dispatcher;
  private readonly metrics = new MachineMetrics(this.workers);
  private readonly relay: Relay;
  private assignment: Assignment | undefined;
  /** The start, and then each reload. */
  private work: Promise<unknown> = Promise.resolve();
  private isReloadDue = false;
  private hasStarted = false;
  private closed: Promise<void> | undefined;

  constructor(
    private readonly plan: Plan,
    private readonly config: Config & IceConfig,
    private readonly log: Log,
  ) {
    checkCombination(config);
    this.relay = new Relay(config, log);
    this.dispatcher = new Dispatcher(config, this.workers);
    this.places = Array.from({ length: plan.count }, () => new Place(this, log));
    cluster.setupPrimary({ exec: plan.program, args: [] });
    process.on('exit', () => {
      for (const worker of this.workers.values()) worker.kill();
    });
  }

  /** Resolves to undefined if it was closed first. */
  async listen(): Promise<{ url: string } | undefined> {
    const started = this.start();
    this.work = started.catch(() => {});
    const failure = await started.catch((error: unknown) => error);
    if (this.isStopping) return undefined;
    if (!failure) return this.assignment;
    await this.close();
    throw failure;
  }

  /** Replaces the workers one at a time. Asked during a reload, it makes one more, since the code may have changed again. */
  reload(): void {
    if (this.isReloadDue) return;
    this.isReloadDue = true;
    this.work = this.work.then(async () => {
      this.isReloadDue = false;
      if (this.isStopping || !this.hasStarted) return;
      this.log.info('Replacing the workers');
      if (await this.replace(this.places)) this.log.info('The workers are replaced');
    });
  }

  close(): Promise<void> {
    this.closed ??= this.stop();
    return this.closed;
  }

  async launch(): Promise<WorkerProcess> {
    const worker = new WorkerProcess((self) => this.handlersOf(self), this.log, this.config.maxCallSeconds);
    this.workers.set(worker.id, worker);
    void worker.ended.then(() => {
      this.workers.delete(worker.id);
      this.shareSidePorts();
      return this.metrics.retire(worker);
    });
    await worker.started;
    this.log.info({ worker: worker.pid }, 'A worker has started');
    this.shareSidePorts();
    this.dispatcher.flush();
    return worker;
  }

  died(): void {
    this.metrics.deaths.inc();
  }

  private async start(): Promise<void> {
    const address = await this.dispatcher.listen();
    this.assignment = { protocol: PROTOCOL, machine: randomId(6), options: this.plan.options, ...address };
    if (this.config.relay) await this.relay.start();
    // One goes first, so that a mistake shows once, and the database is migrated by one.
    const [first, ...others] = this.places;
    await first?.replace();
    await Promise.all(others.map((place) => place.replace()));
    this.hasStarted = true;
  }

  /** False if it ended early. */
  private async replace(places: Place[]): Promise<boolean> {
    try {
      for (const place of places) await place.replace();
    } catch (error) {
      if (!this.isStopping)
        this.log.error({ reason: messageOf(error) }, 'A new worker could not start, so the old ones stay');
      return false;
    }
    return !this.isStopping;
  }

  private async stop(): Promise<void> {
    this.isStopping = true;
    if (this.hasStarted && this.config.drainSeconds > 0) {
      for (const { channel } of this.workers.values()) channel.tell('drain');
      await delay(this.config.drainSeconds * 1000);
    }
    this.dispatcher.close();
    await Promise.all(Array.from(this.workers.values(), (worker) => worker.stop(false)));
    await this.relay.stop();
  }

  private shareSidePorts(): void {
    const started = [...this.workers.values()].filter(({ sidePort }) => sidePort !== undefined);
    const ports = Object.fromEntries(started.map(({ id, sidePort }) => [id, sidePort as number]));
    for (const { channel } of started) channel.tell('sidePorts', ports);
  }

  private handlersOf(worker: WorkerProcess): SharedHandlers {
    const { workers, dispatcher, metrics } = this;
    return {
      assignment: () => this.assignment as Assignment,
      stopped: (report) => metrics.note(worker, report),
      replaceMe: () => void this.replace(this.places.filter((place) => place.worker === worker)),
      connectionClosed: (network) => worker.connections.add(network, -1),
      handOn: (arrival, socket) => socket && dispatcher.handOn(socket, arrival),
      async misdirected({ to, pass, address }) {
        const isGood = !!(await within(PASS_MS, workers.get(to)?.channel.call('takePass', pass)));
        if (isGood) dispatcher.expect(address, to);
        return isGood;
      },
      socketOpened(network) {
        worker.sockets.add(network, 1);
        return [...workers.values()].reduce((sum, { sockets }) => sum + sockets.of(network), 0);
      },
      socketClosed: (network) => worker.sockets.add(network, -1),
      spent(spendings) {
        for (const other of workers.values())
          if (other !== worker && other.sidePort !== undefined) other.channel.tell('spent', spendings);
      },
      metrics: () => metrics.render(),
      ice: (request) => this.relay.issue(request),
    };
  }
}
