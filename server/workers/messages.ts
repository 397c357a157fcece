import type { IceSettings } from '../../shared/events.js';
import type { Spending } from '../guard/addresses.js';
import type { IceRequest } from '../ice/source.js';
import type { MetricsReport } from '../metrics.js';

// What the primary and its workers say to each other. None of it is about a room: that goes through Redis.

/** SIGHUP may start workers of a later release. Raise this with any change that an earlier primary can't serve. */
export const PROTOCOL = 1;

export interface Assignment {
  protocol: number;
  machine: string;
  /** The flags as the primary read them, since a variable's file may be a pipe. */
  options: object;
  url: string;
  port: number;
}

/** By a worker's id, the loopback port at which it takes long polling from the others. */
export type SidePorts = Record<number, number>;

export interface Arrival {
  /** The client's network, under which the primary counts the connection. */
  network: string;
  /** What another worker has already read from it, in Latin-1. */
  read?: string | undefined;
}

export interface ToWorker {
  /** It comes with its socket. */
  connection(arrival: Arrival): void;
  sidePorts(ports: SidePorts): void;
  spent(spendings: Spending[]): void;
  takePass(pass: string): boolean;
  report(): MetricsReport;
  ping(): void;
  drain(): void;
  stop(how: { isReplaced: boolean }): void;
}

export interface ToPrimary {
  assignment(): Assignment;
  started(sidePort: number): void;
  failed(reason: string): void;
  /** The worker's last metrics. */
  stopped(report: MetricsReport): void;
  replaceMe(): void;
  connectionClosed(network: string): void;
  /** It comes with its socket. */
  handOn(arrival: Arrival & { to: number }): void;
  /** A TLS connection came with another worker's pass. True if the pass was good. */
  misdirected(connection: { to: number; pass: string; address: string }): boolean;
  /** Gives the network's sockets on the whole machine. */
  socketOpened(network: string): number;
  socketClosed(network: string): void;
  spent(spendings: Spending[]): void;
  metrics(): string;
  ice(request: IceRequest): IceSettings;
}
