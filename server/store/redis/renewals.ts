import type { RedisConnection } from '../../redis/connection.js';
import { LEASE_MS } from '../../redis/timing.js';

/** So that one script holds Redis up for no more than a few milliseconds. */
const MOST_AT_ONCE = 250;

/** All that an unchanged room has to say to Redis. It stays the same from one write of the room to the next. */
export interface Renewal {
  key: string;
  partition: string;
  /** Its hash in Redis, and its list of callbacks if it has any. */
  names: string[];
  /** For the script `renew_rooms`. */
  terms: string;
  keepMs: number;
  /** When the other nodes are to look whether it still has an owner. */
  watchMs: number;
  /** `sentAt` is when Redis was asked. */
  renewed(sentAt: number): void;
  /** Redis may not have renewed it. A write of the room finds out why. */
  failed(): void;
}

function* batchesOf<Key>(renewals: Renewal[], keyOf: (renewal: Renewal) => Key): Iterable<Renewal[]> {
  const open = new Map<Key, Renewal[]>();
  for (const renewal of renewals) {
    const key = keyOf(renewal);
    const batch = open.get(key) ?? [];
    open.set(key, batch);
    if (batch.push(renewal) < MOST_AT_ONCE) continue;
    open.delete(key);
    yield batch;
  }
  yield* open.values();
}

/** Renews the leases of many unchanged rooms with one script, which costs a node far less than a write for each. */
export class Renewals {
  private readonly due: Renewal[] = [];
  private readonly watches: Renewal[] = [];

  constructor(private readonly redis: RedisConnection) {}

  add(renewal: Renewal, withWatch: boolean): void {
    if (withWatch) this.watches.push(renewal);
    if (this.due.push(renewal) === 1) queueMicrotask(() => this.send());
  }

  private send(): void {
    for (const batch of batchesOf(this.due.splice(0), ({ partition }) => partition)) void this.renew(batch);
    for (const batch of batchesOf(this.watches.splice(0), ({ watchMs }) => watchMs)) this.watch(batch);
  }

  private async renew(batch: Renewal[]): Promise<void> {
    const { redis } = this;
    const names: string[] = [];
    for (const renewal of batch) names.push(...renewal.names);
    const terms = batch.map((renewal) => renewal.terms).join(' ');
    const sentAt = redis.now();
    const places = await redis
      .call<number[]>('renew_rooms', names.length, names, redis.inbox, LEASE_MS, terms)
      .catch(() => batch.keys());
    const refused = new Set(places);
    for (const [place, renewal] of batch.entries())
      if (refused.has(place)) renewal.failed();
      else renewal.renewed(sentAt);
  }

  private watch(batch: Renewal[]): void {
    const { redis } = this;
    const keepMs = LEASE_MS + Math.max(...batch.map(({ keepMs }) => keepMs));
    const keys = batch.map(({ key }) => key).join(' ');
    redis.call('watch_rooms', redis.keys.watched, keys, batch[0]?.watchMs ?? 0, keepMs).catch(() => {
      for (const { failed } of batch) failed();
    });
  }
}
