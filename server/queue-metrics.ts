import { Gauge, Histogram, type Registry } from 'prom-client';
import type { QueueFigures } from '../shared/admin-types.js';

const WAIT_BUCKETS = [0.25, 1, 2, 3, 5, 10, 20, 30, 60, 120, 300];

/** Each queue's length and wait, for the tickets that came through this node. */
export class QueueMetrics {
  /** The queues set this. */
  figures: () => QueueFigures[] = () => [];
  private readonly waits: Histogram;

  constructor(registry: Registry) {
    const metric = (name: string, help: string) => ({
      name: `snakepit_${name}`,
      help,
      labelNames: ['game', 'queue'],
      registers: [registry],
    });
    const addGauge = (name: string, help: string, field: 'waiting' | 'longestWait'): void => {
      const collect = (): void => {
        for (const { game, queue, [field]: value } of this.figures()) gauge.set({ game, queue }, value);
      };
      const aggregator = field === 'waiting' ? 'sum' : 'max';
      const gauge = new Gauge({ ...metric(name, help), aggregator, collect });
    };
    addGauge('queue_players', 'Players who wait in a queue through this node', 'waiting');
    addGauge('queue_longest_wait_seconds', 'How long the first of them has waited', 'longestWait');
    this.waits = new Histogram({
      ...metric('queue_wait_seconds', 'How long a ticket waited until its match began'),
      buckets: WAIT_BUCKETS,
    });
  }

  matched(game: string, queue: string, seconds: number): void {
    this.waits.observe({ game, queue }, seconds);
  }
}

/** The figures of several nodes, with each queue once. */
export function mergeQueues(all: QueueFigures[]): QueueFigures[] {
  const merged: QueueFigures[] = [];
  for (const figures of all) {
    const same = merged.find(({ game, queue }) => game === figures.game && queue === figures.queue);
    if (same) {
      same.waiting += figures.waiting;
      same.longestWait = Math.max(same.longestWait, figures.longestWait);
    } else merged.push({ ...figures });
  }
  return merged;
}
