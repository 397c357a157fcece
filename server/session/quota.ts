import type { IncomingMessage } from 'node:http';
import { SnakepitError } from '../../shared/errors.js';
import type { SendLimits } from '../../shared/events.js';
import type { Usage } from '../guard/addresses.js';
import { Bucket } from '../guard/bucket.js';
import type { Services } from '../services.js';

/** What any packet costs beside its text, so that a flood of empty ones runs out too. */
const PACKET_BYTES = 32;
/** A client that overspends by this many seconds' worth is not listening to refusals. */
const FLOOD_SECONDS = 8;
const BULK_BYTES = 4096;
const FLOOD_REFUSALS = 10_000;

/** Where one connection comes from, and how much it may send. */
export class Quota {
  readonly address: string;
  readonly hostname: string;
  readonly usage: Usage;
  isOverLimit: boolean;
  /** On a worker, `isOverLimit` is final only once this has resolved. */
  readonly counted: Promise<void> | undefined;
  readonly limits: SendLimits;
  private readonly events: Bucket;
  private readonly bytes: Bucket;
  private refusals: Bucket | undefined;
  /** Runs out well before the address's allowance does, which spares the sender's neighbours. */
  private wrongKeys: Bucket | undefined;

  constructor(
    request: IncomingMessage,
    private readonly services: Services,
  ) {
    const { config, addresses } = services;
    this.address = addresses.addressOf(request);
    this.hostname = (request.headers.host ?? '').replace(/:\d+$/, '');
    this.usage = addresses.opened(this.address);
    this.isOverLimit = config.maxPerAddress > 0 && this.usage.connections > config.maxPerAddress;
    this.counted = addresses.countOnMachine(this.address)?.then((sockets) => {
      this.isOverLimit ||= sockets > config.maxPerAddress;
    });
    const { maxMessageBytes: messageBytes, maxEventsPerSecond: events, maxBytesPerSecond: bytes } = config;
    this.limits = { messageBytes, eventsPerSecond: events, bytesPerSecond: bytes };
    this.events = new Bucket(events, events * 2);
    this.bytes = new Bucket(bytes, Math.max(bytes, messageBytes) * 2);
  }

  /** Throws `rate-limited` if this event is one too many. */
  admitEvent(): void {
    if (!this.events.take())
      throw new SnakepitError('rate-limited', 'You are sending too many events. Slow down.');
    this.usage.take('events');
  }

  checkBytes(): void {
    if (this.bytes.balance < 0)
      throw new SnakepitError('rate-limited', 'You are sending too much data. Slow down.');
  }

  /** Before a key of a room or an account is tried. */
  checkWrongKeys(): void {
    if (this.wrongKeys && this.wrongKeys.balance < 1)
      throw new SnakepitError('rate-limited', 'You have tried too many wrong keys. Wait a moment.');
    this.usage.check('wrongKeys');
  }

  countWrongKey(): void {
    this.wrongKeys ??= new Bucket(0.5, 20);
    this.wrongKeys.spend();
    this.usage.spend('wrongKeys');
  }

  /** False once the client has ignored so many refusals that it should be cut off. */
  countRefusal(): boolean {
    this.refusals ??= new Bucket(this.services.config.maxEventsPerSecond * 3, FLOOD_REFUSALS);
    return this.refusals.take();
  }

  /** False once the client has sent so much that it should be cut off. */
  countBytes(length: number): boolean {
    const { config, metrics } = this.services;
    metrics.receivedBytes += length;
    const worst = Math.max(config.maxBytesPerSecond, config.maxMessageBytes, 256 * 1024) * FLOOD_SECONDS;
    // A new socket has a fresh allowance, so large packets count against the address too.
    const isAffordable = length < BULK_BYTES || this.usage.spend('bulk', length);
    return this.bytes.spend(length + PACKET_BYTES) >= -worst && isAffordable;
  }
}
