import type { Server as HttpServer } from 'node:http';
import type { SharedLimits } from './guard/addresses.js';
import type { IceSource } from './ice/source.js';
import type { MetricsReport } from './metrics.js';

/** One-time passes, with which the SDK moves to its room's node. */
export interface Passes {
  takePass(pass: string): boolean;
  addPass(pass: string): void;
}

/** What a node gives to the machine that it is a worker of. */
export interface WorkerNode {
  /** It never listens: the machine hands it connections. */
  server: HttpServer;
  passes: Passes;
  report(): Promise<MetricsReport>;
  /** Makes /readyz fail. */
  drain(): void;
}

/** What a node has in common with the other workers behind its port, under `--workers`. */
export interface Machine {
  /** It begins the name of each of its nodes. */
  readonly id: string;
  /** It begins this worker's passes and Engine.IO sessions, so that a request which names one finds the worker. */
  readonly prefix: string;
  /** Whether this worker is stopping while the machine goes on. */
  readonly isReplaced: boolean;
  readonly limits: SharedLimits;
  readonly relay: IceSource;
  /** Every worker's metrics as one. */
  metrics(): Promise<string>;
  serve(node: WorkerNode): Promise<{ url: string; port: number }>;
}
