import cluster from 'node:cluster';
import { messageOf, SnakepitError } from '../../shared/errors.js';
import { ConfigError } from '../config/setting.js';
import type { SharedLimits, Spending } from '../guard/addresses.js';
import type { IceSource } from '../ice/source.js';
import type { Machine, WorkerNode } from '../machine.js';
import { Channel } from './channel.js';
import { FrontDoor, prefixOf } from './front-door.js';
import { type Assignment, PROTOCOL, type ToPrimary, type ToWorker } from './messages.js';
import { endWithParent } from './orphan-watch.js';

interface Node {
  listen(): Promise<unknown>;
  close(): Promise<void>;
}

/** As the command line would print it. */
function reasonOf(error: unknown): string {
  const isExplained = error instanceof ConfigError || error instanceof SnakepitError;
  if (!isExplained) return (error as Error)?.stack ?? messageOf(error);
  return error.cause instanceof Error ? `${error.message}\n${error.cause.stack}` : error.message;
}

/** This process as a worker: what its node sees of the machine. */
export class Worker implements Machine {
  isReplaced = false;
  private readonly number = cluster.worker?.id as number;
  readonly prefix = prefixOf(this.number);
  // The primary sends nothing that needs these before it has heard `started`.
  private assignment!: Assignment;
  private node!: Node;
  private served!: WorkerNode;
  private door!: FrontDoor;
  private sidePort = 0;
  private isDraining = false;
  private unsent: Spending[] = [];

  private readonly primary: Channel<ToPrimary, ToWorker> = new Channel<ToPrimary, ToWorker>(process, {
    connection: (arrival, socket) => this.door.take(arrival, socket),
    sidePorts: (ports) => {
      this.door.sidePorts = ports;
    },
    spent: (spendings) => this.limits.onSpent?.(spendings),
    takePass: (pass) => this.served.passes.takePass(pass),
    report: () => this.served.report(),
    ping() {},
    drain: () => {
      this.isDraining = true;
      this.served?.drain();
    },
    stop: ({ isReplaced }) => this.stop(isReplaced),
  });

  readonly limits: SharedLimits = {
    opened: (network) => this.primary.call('socketOpened', network).catch(() => 0),
    closed: (network) => this.primary.tell('socketClosed', network),
    spent: (spending) => {
      if (this.unsent.push(spending) === 1)
        setImmediate(() => this.primary.tell('spent', this.unsent.splice(0)));
    },
  };

  readonly relay: IceSource = {
    issue: (request) =>
      this.primary.call('ice', request).catch((error) => {
        throw new SnakepitError('ice-unavailable', messageOf(error));
      }),
  };

  get id(): string {
    return this.assignment.machine;
  }

  /** Runs the node that `create` makes, until the primary ends it. */
  async run(create: (options: object) => Node): Promise<void> {
    endWithParent();
    // A terminal and a service manager signal every process, and the primary decides the order.
    const ignore = (): void => {};
    process.on('SIGINT', ignore).on('SIGHUP', ignore);
    process.on('SIGTERM', () => this.primary.tell('replaceMe'));
    try {
      this.assignment = await this.primary.call('assignment');
      if (this.assignment.protocol !== PROTOCOL)
        throw new ConfigError(
          'The Snakepit on disk is too far from the one that runs. Stop the server, and start it.',
        );
      this.node = create(this.assignment.options);
      await this.node.listen();
      if (this.isDraining) this.served.drain();
      this.primary.tell('started', this.sidePort);
    } catch (error) {
      await this.primary.call('failed', reasonOf(error));
      process.exit(1);
    }
  }

  async serve(node: WorkerNode): Promise<{ url: string; port: number }> {
    this.served = node;
    this.door = new FrontDoor(this.number, node.server, node.passes, this.primary);
    this.sidePort = await this.door.open();
    return this.assignment;
  }

  metrics(): Promise<string> {
    return this.primary.call('metrics');
  }

  private async stop(isReplaced: boolean): Promise<void> {
    this.isReplaced = isReplaced;
    await Promise.allSettled([this.node.close(), this.door.close()]);
    // Polls that came on open connections meanwhile.
    if (isReplaced) await this.door.close();
    await this.primary.call('stopped', await this.served.report());
    // A plugin's own timers must not keep the process alive.
    process.exit(0);
  }
}
