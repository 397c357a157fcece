import { AggregatorRegistry, Counter, Gauge, Registry } from 'prom-client';
import type { MetricsReport } from '../metrics.js';
import { within } from '../within.js';
import type { WorkerProcess } from './worker-process.js';

/** A worker that takes longer counts with its last report. */
const REPORT_MS = 2000;

/** The sum of the workers' metrics. */
export class MachineMetrics {
  private readonly own = new Registry();
  private readonly running = new Gauge({
    name: 'snakepit_workers',
    help: 'Workers that take connections',
    registers: [this.own],
  });
  readonly deaths = new Counter({
    name: 'snakepit_worker_deaths_total',
    help: 'Workers that ended without being told to',
    registers: [this.own],
  });
  private readonly reports = new Map<WorkerProcess, MetricsReport>();
  /** The counts of the workers that have ended. Prometheus would take a sum that falls for a restart. */
  private past: MetricsReport = [];

  constructor(private readonly workers: ReadonlyMap<number, WorkerProcess>) {}

  note(worker: WorkerProcess, report: MetricsReport): void {
    if (this.workers.has(worker.id)) this.reports.set(worker, report);
  }

  async retire(worker: WorkerProcess): Promise<void> {
    const counts = this.reports.get(worker)?.filter(({ type }) => String(type) !== 'gauge');
    this.reports.delete(worker);
    if (!counts) return;
    // Both count until their sum is there, which may be after another worker has ended too.
    const parts = [...this.past, ...counts];
    this.past = parts;
    const sum = await AggregatorRegistry.aggregate([parts]).getMetricsAsJSON();
    if (this.past === parts) this.past = sum;
  }

  async render(): Promise<string> {
    const started = [...this.workers.values()].filter(({ sidePort }) => sidePort !== undefined);
    await Promise.allSettled(
      started.map(async (worker) =>
        this.note(worker, await within(REPORT_MS, worker.channel.call('report'))),
      ),
    );
    this.running.set(started.filter((worker) => worker.takesConnections).length);
    const own = await this.own.getMetricsAsJSON();
    return AggregatorRegistry.aggregate([...this.reports.values(), this.past, own]).metrics();
  }
}
