// Members who see the same object, and hold the same history of it, get the same bits for its change. So the change
// is worked out once a tick, and they go on sharing one shadow.
import type { BitWriter } from './bit-writer.js';
import { type Container, haveSameItems } from './shadow.js';

/** More histories of one object than this are not searched for a twin. */
const MAX_TWINS = 8;

const areTwins = (first: Container, second: Container): boolean =>
  first.keys === second.keys &&
  haveSameItems(first.values, second.values) &&
  haveSameItems(first.velocities ?? [], second.velocities ?? []) &&
  haveSameItems(first.edited ?? [], second.edited ?? []);

/** The changes that one tick has made to shared shadows. */
export class SharedChanges {
  private readonly changed: Container[] = [];
  private resultsBySource = new Map<object, Container[]>();

  /** Notes on `from` how it became `to`. Returns `to`, or an equal shadow that other members have reached. */
  add(from: Container, to: Container, patch: BitWriter | undefined): Container {
    const results = this.resultsBySource.get(to.source);
    const twin = results?.find((result) => areTwins(result, to));
    if (!results) this.resultsBySource.set(to.source, [to]);
    else if (!twin && results.length < MAX_TWINS) results.push(to);
    to.isShared = true;
    from.next = twin ?? to;
    from.patch = patch;
    this.changed.push(from);
    return from.next;
  }

  /** Otherwise a shadow that someone still holds would keep all its successors alive. */
  clear(): void {
    for (const shadow of this.changed) shadow.next = shadow.patch = undefined;
    this.changed.length = 0;
    // V8 links a cleared Map's old table to its new one, which would carry every tick's shadows into the old heap.
    if (this.resultsBySource.size > 0) this.resultsBySource = new Map();
  }
}
