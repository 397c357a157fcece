import { Bucket } from '../guard/bucket.js';
import type { Delivery } from './messages.js';

/** Redis cuts off a subscriber that is 32 MB behind, and with it every member that came through that node. */
const PACED_BYTES_A_SECOND = 8 * 2 ** 20;
const PACED_BURST = 4 * 2 ** 20;
const RETRY_MS = 50;

interface Entry {
  delivery: Delivery;
  isPaced: boolean;
}

/** One link's deliveries, from the first that had to wait. */
interface Line {
  key: string;
  entries: Entry[];
  bytes: number;
  largest: number;
}

const sizeOf = (delivery: Delivery): number => (delivery.type === 'packet' ? delivery.text.length : 0);

/** What a node sends to its members on other nodes: one message for each room, with large packets spread over time. */
export class Deliveries {
  /** By room key: what goes out when the present work is done. */
  private readonly batches = new Map<string, Delivery[]>();
  private readonly lines = new Map<string, Line>();
  private readonly pace = new Bucket(PACED_BYTES_A_SECOND, PACED_BURST);
  /** Large states are slow to make, so the pace alone could let any number of them into one message. */
  private pacedInBatches = 0;
  private timer: NodeJS.Timeout | undefined;

  constructor(private readonly publish: (key: string, batch: Delivery[]) => void) {}

  /** `delivery` is for one link, and keeps its place among that link's. No other link waits for it. */
  add(key: string, delivery: Delivery, isPaced = false): void {
    const link = delivery.to[0] as string;
    const waiting = this.lines.get(link);
    if (!waiting && this.addToBatch(key, delivery, isPaced)) return;
    const line = waiting ?? { key, entries: [], bytes: 0, largest: 0 };
    line.entries.push({ delivery, isPaced });
    line.bytes += sizeOf(delivery);
    line.largest = Math.max(line.largest, sizeOf(delivery));
    this.lines.set(link, line);
    this.retryLater();
  }

  /** The bytes that wait for this link, but for its largest packet. */
  backlogOf(link: string): number {
    const line = this.lines.get(link);
    return line ? line.bytes - line.largest : 0;
  }

  /** Drops what waits for this link. */
  forget(link: string): void {
    this.lines.delete(link);
  }

  clear(): void {
    this.batches.clear();
    this.pacedInBatches = 0;
    this.lines.clear();
  }

  flush(): void {
    for (const [key, batch] of this.batches) this.publish(key, batch);
    this.batches.clear();
    this.pacedInBatches = 0;
  }

  /** False if it must wait. A packet that goes to many members in a row crosses Redis once, with a list of them. */
  private addToBatch(key: string, delivery: Delivery, isPaced: boolean): boolean {
    const batch = this.batches.get(key);
    const last = batch?.at(-1);
    if (last?.type === 'packet' && delivery.type === 'packet' && last.text === delivery.text) {
      last.to.push(...delivery.to);
      return true;
    }
    if (isPaced) {
      if (this.pace.balance <= 0 || this.pacedInBatches >= PACED_BURST) return false;
      this.pace.spend(sizeOf(delivery));
      this.pacedInBatches += sizeOf(delivery);
    }
    if (this.batches.size === 0) queueMicrotask(() => this.flush());
    if (batch) batch.push(delivery);
    else this.batches.set(key, [delivery]);
    return true;
  }

  private retryLater(): void {
    this.timer ??= setTimeout(() => this.retry(), RETRY_MS).unref();
  }

  /** One delivery of each line in turn, so that lines which hold the same packets still share them. */
  private retry(): void {
    this.timer = undefined;
    for (let hasSent = true; hasSent; ) {
      hasSent = false;
      for (const [link, line] of this.lines) {
        const { delivery, isPaced } = line.entries[0] as Entry;
        if (!this.addToBatch(line.key, delivery, isPaced)) continue;
        hasSent = true;
        line.bytes -= sizeOf(delivery);
        line.entries.shift();
        if (line.entries.length === 0) this.lines.delete(link);
      }
    }
    if (this.lines.size > 0) this.retryLater();
  }
}
