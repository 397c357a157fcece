import { z } from 'zod';
import { type Packet, packetOf, packetOfText } from '../../replication/packet.js';
import type { Seat } from '../seat.js';
import { packetForWatchers } from './chat.js';

/** One callback. It is part of the checkpoint's format. */
export const entrySchema = z.object({
  /** Counts the room's callbacks from 1. */
  number: z.int(),
  from: z.string().nullable(),
  /** The sender's own publish number. */
  published: z.int().optional(),
  to: z.string().optional(),
  /** Its sender gets it too. */
  echo: z.boolean().optional(),
  /** The whole event, as it is sent. */
  text: z.string(),
});

export type Entry = z.infer<typeof entrySchema>;

export const isFor = (entry: Entry, seat: Seat): boolean =>
  entry.number > seat.since &&
  (entry.from !== seat.id || !!entry.echo) &&
  (entry.to === undefined || entry.to === seat.id);

/** What a member that has seen the callbacks up to `after` is owed of these. */
export function missedCallbacks(seat: Seat, after: number, entries: Entry[], roomKey: string): Packet[] {
  const owed = entries.filter((entry) => entry.number > after && isFor(entry, seat));
  const gap = seat.lost > after ? [packetOf('missed', { count: seat.lost - after }, seat.lost)] : [];
  return [
    ...gap,
    ...owed.map((entry) => (seat.watchKey ? packetForWatchers(entry, roomKey) : packetOfText(entry.text))),
  ];
}

/** A dead connection may go unnoticed for this long before its seat's wait begins, on the oldest node of a cluster. */
const UNNOTICED_SECONDS = 45;

/** The newest callbacks of a room, for members that come back. */
export class Backlog {
  private readonly entries = new Map<number, Entry>();
  private bytes = 0;
  /** About one a second: the number that was newest at that time. */
  private readonly marks: { at: number; number: number }[] = [];
  /** Up to this number, no member can still be waiting. */
  private expired = 0;

  constructor(
    private readonly limits: { backlogMessages: number; backlogBytes: number; resumeSeconds: number },
    /** The newest number given out. */
    public last: number,
  ) {}

  get size(): number {
    return this.entries.size;
  }

  add(entry: Entry): void {
    this.markTime();
    this.entries.set(entry.number, entry);
    this.bytes += Buffer.byteLength(entry.text);
    this.last = entry.number;
  }

  /** Removes and returns the oldest entry, if it is past the backlog's bounds and not after `upTo`. */
  evict(upTo: number): Entry | undefined {
    const first = this.last - this.size + 1;
    const isOver = this.size > this.limits.backlogMessages || this.bytes > this.limits.backlogBytes;
    if (first > upTo || !(isOver || first <= this.expired)) return undefined;
    const oldest = this.entries.get(first) as Entry;
    this.entries.delete(first);
    this.bytes -= Buffer.byteLength(oldest.text);
    return oldest;
  }

  after(number: number): Entry[] {
    const found: Entry[] = [];
    for (let next = Math.max(number, this.last - this.size) + 1; next <= this.last; next++) {
      found.push(this.entries.get(next) as Entry);
    }
    return found;
  }

  private markTime(): void {
    const { marks } = this;
    const now = performance.now();
    if (now - (marks.at(-1)?.at ?? -Infinity) < 1000) return;
    marks.push({ at: now, number: this.last });
    // Twice over, since a second lost link starts the wait afresh.
    const horizon = now - (2 * this.limits.resumeSeconds + UNNOTICED_SECONDS) * 1000;
    for (; marks[0] && marks[0].at < horizon; marks.shift()) this.expired = marks[0].number;
  }
}
