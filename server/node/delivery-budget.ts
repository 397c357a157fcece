import { SnakepitError } from '../../shared/errors.js';
import { Bucket } from '../guard/bucket.js';

/** A burst is spent in one go, while no tick can run, so it is worth only this much of a second. */
const NODE_BURST = 0.2;
const ROOM_BURST = 0.4;
const SHARE_BURST = 0.1;
const CENSUS_MS = 250;
/** On a machine too slow for its budgets, one turn of the event loop takes no more large fan-outs after this long. */
const LONGEST_TURN_MS = 100;
const LARGE_FAN_OUT = 64;

/** A message to one member is one delivery, and each KiB in it one more. */
export const deliveriesOf = (receivers: number, bytes: number): number => receivers * (1 + bytes / 1024);

/** The deliveries that a node's rooms may ask for together. */
export class NodeBudget {
  private readonly bucket: Bucket;
  private readonly senders = new Set<object>();
  private sendersBefore = 1;
  private countedAt = 0;
  private turnBeganAt: number | undefined;

  constructor(private readonly rate: number) {
    this.bucket = new Bucket(rate, rate * NODE_BURST);
  }

  /** Deliveries a second for each of the rooms that are sending, this one included. */
  shareOf(room: object, now: number): number {
    if (now - this.countedAt > CENSUS_MS) {
      this.sendersBefore = this.senders.size;
      this.senders.clear();
      this.countedAt = now;
    }
    return this.rate / Math.max(this.senders.add(room).size, this.sendersBefore);
  }

  get isSpent(): boolean {
    return this.bucket.balance <= 0;
  }

  /** Counts from the first time that it is asked in this turn. */
  isTurnTooLong(): boolean {
    if (this.turnBeganAt !== undefined) return performance.now() - this.turnBeganAt > LONGEST_TURN_MS;
    this.turnBeganAt = performance.now();
    setImmediate(() => {
      this.turnBeganAt = undefined;
    });
    return false;
  }

  spend(deliveries: number): void {
    // A bounded debt, so that the node is open again soon after a flood ends.
    this.bucket.spend(Math.min(deliveries, Math.max(0, this.bucket.balance + this.rate)));
  }
}

/** The deliveries that one room may ask for. When the node's are spent, it still has its even share of them. */
export class RoomBudget {
  private readonly bucket: Bucket;
  private shareLeft = 0;
  private sharedAt = -Infinity;

  constructor(
    private readonly node: NodeBudget,
    rate: number,
  ) {
    this.bucket = new Bucket(rate, rate * ROOM_BURST);
  }

  /** It may overdraw once, so that a message larger than the burst still gets its turn. */
  take(deliveries: number): boolean {
    const now = performance.now();
    const share = this.node.shareOf(this, now);
    this.shareLeft = Math.min(share * SHARE_BURST, this.shareLeft + (share * (now - this.sharedAt)) / 1000);
    this.sharedAt = now;
    if (this.bucket.balance <= 0 || (this.shareLeft <= 0 && this.node.isSpent)) return false;
    if (this.shareLeft > 0) this.shareLeft -= deliveries;
    this.bucket.spend(deliveries);
    this.node.spend(deliveries);
    return true;
  }

  charge(deliveries: number): void {
    if ((deliveries > LARGE_FAN_OUT && this.node.isTurnTooLong()) || !this.take(deliveries))
      throw new SnakepitError(
        'rate-limited',
        "This room's members are sending too much together. Slow down.",
      );
  }
}
