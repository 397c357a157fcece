import { Counter, collectDefaultMetrics, Gauge, Histogram, Registry } from 'prom-client';
import { History } from './history.js';
import { QueueMetrics } from './queue-metrics.js';

const TICK_BUCKETS = [0.00005, 0.0001, 0.00025, 0.0005, 0.001, 0.0025, 0.005, 0.01, 0.025, 0.05, 0.1];
// 1/120, 1/60, 1/30 and 1/20 of a second are half a tick at the common rates.
const LATENESS_BUCKETS = [0.001, 0.002, 0.004, 0.0083, 0.0166, 0.025, 0.0333, 0.05, 0.1, 0.25, 1];
/** The histograms get this many ticks at a time. One by one, between rooms, they cost more than a small room's rules. */
const TICKS_PER_BATCH = 256;

export interface Census {
  rooms: number;
  players: number;
  spectators: number;
  connections: number;
}

/** A node's metrics as data, which can be summed with other nodes'. */
export type MetricsReport = Awaited<ReturnType<Registry['getMetricsAsJSON']>>;

/** One server's figures for Prometheus. None has a label for a room or a player. */
export class Metrics {
  // Plain numbers, since they change with every write to a socket.
  sentBytes = 0;
  receivedBytes = 0;
  forwardedPackets = 0;
  readonly history = new History();
  private readonly registry = new Registry();
  readonly queues = new QueueMetrics(this.registry);
  private readonly tickTime = this.histogram(
    'tick_duration_seconds',
    "Time to play and send a room's tick",
    TICK_BUCKETS,
  );
  private readonly lateness = this.histogram(
    'tick_lateness_seconds',
    "From when a room's tick was due until it was sent",
    LATENESS_BUCKETS,
  );
  private readonly refusals = this.counter('refusals_total', 'Refusals, by code', 'code');
  private readonly slowCalls = this.counter(
    'slow_calls_total',
    "Calls of a game's code that took or waited over 100 ms",
    'game',
  );
  private readonly stoppedCalls = this.counter(
    'stopped_calls_total',
    "Calls of a game's code that were stopped for taking too long",
    'game',
  );
  private readonly handovers = this.counter(
    'handovers_total',
    'Rooms released, adopted, recovered or lost',
    'kind',
  );
  private readonly traffic = this.counter(
    'socket_bytes_total',
    'Bytes of events through sockets',
    'direction',
  );
  private readonly forwarded = new Counter({
    name: 'snakepit_forwarded_packets_total',
    help: "Ticks and other events that went through Redis to another node's members",
    registers: [this.registry],
  });
  private readonly gauges = {
    rooms: this.gauge('rooms', 'Rooms that this node runs'),
    players: this.gauge('players', 'Players in those rooms, held seats included'),
    spectators: this.gauge('spectators', 'Spectators in those rooms'),
    connections: this.gauge('connections', 'Sockets on this node'),
  };
  /** Pairs of a tick's time and its lateness, in seconds. */
  private readonly batch = new Float64Array(2 * TICKS_PER_BATCH);
  private batched = 0;
  private hasProcessMetrics = false;

  constructor() {
    // A series that exists from the start shows its first rise.
    for (const kind of ['released', 'adopted', 'recovered', 'lost']) this.handovers.inc({ kind }, 0);
  }

  get contentType(): string {
    return this.registry.contentType;
  }

  ticked(tookMs: number, lateMs: number): void {
    this.history.ticked(tookMs, lateMs);
    this.batch[this.batched++] = tookMs / 1000;
    this.batch[this.batched++] = lateMs / 1000;
    if (this.batched === this.batch.length) this.observeBatch();
  }

  refused(code: string): void {
    this.refusals.inc({ code });
  }

  slowCall(game: string): void {
    this.slowCalls.inc({ game });
  }

  stoppedCall(game: string): void {
    this.stoppedCalls.inc({ game });
  }

  handover(kind: 'released' | 'adopted' | 'recovered' | 'lost'): void {
    this.handovers.inc({ kind });
  }

  render(census: Census): Promise<string> {
    return this.update(census).metrics();
  }

  report(census: Census): Promise<MetricsReport> {
    return this.update(census).getMetricsAsJSON();
  }

  private update(census: Census): Registry {
    // These sample the event loop all the time, so only a server that is scraped pays for them.
    if (!this.hasProcessMetrics)
      collectDefaultMetrics({ register: this.registry, eventLoopMonitoringPrecision: 100 });
    this.hasProcessMetrics = true;
    this.observeBatch();
    for (const [name, gauge] of Object.entries(this.gauges)) gauge.set(census[name as keyof Census]);
    this.traffic.inc({ direction: 'sent' }, this.sentBytes);
    this.traffic.inc({ direction: 'received' }, this.receivedBytes);
    this.forwarded.inc(this.forwardedPackets);
    this.sentBytes = this.receivedBytes = this.forwardedPackets = 0;
    return this.registry;
  }

  private observeBatch(): void {
    for (let at = 0; at < this.batched; at += 2) {
      this.tickTime.observe(this.batch[at] as number);
      this.lateness.observe(this.batch[at + 1] as number);
    }
    this.batched = 0;
  }

  private histogram(name: string, help: string, buckets: number[]): Histogram {
    return new Histogram({ name: `snakepit_${name}`, help, buckets, registers: [this.registry] });
  }

  private counter(name: string, help: string, label: string): Counter {
    return new Counter({ name: `snakepit_${name}`, help, labelNames: [label], registers: [this.registry] });
  }

  private gauge(name: string, help: string): Gauge {
    return new Gauge({ name: `snakepit_${name}`, help, registers: [this.registry] });
  }
}
