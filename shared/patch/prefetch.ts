// Between two ticks, a room's shadows leave the processor's cache. A diff would wait for them one line at a time, since
// each of its reads depends on the last. Reads in a tight loop don't, so the processor makes many of them at once.
import type { Container } from './shadow.js';
import type { Table } from './table.js';

/** Array elements in a cache line. */
const LINE = 8;
/** In a longer array, the processor notices by itself where the diff is heading. */
const LONGEST = 2048;
/** So many shadows are read at a time: enough to overlap, and few enough to stay in the cache until their turn. */
const GROUP = 24;
/** The next group is read this many shadows early. */
const LEAD = 3;

/** What was read is added up here, or the compiler would drop the reads. */
const sink = { total: 0 };

/** Each loop has one kind of array to itself. V8 would convert arrays that share a loop to the most general kind. */
function readTable({ order, numbers, others, history }: Table): number {
  const rows = Math.min(order.length, LONGEST);
  const cells = Math.min(numbers.length, LONGEST);
  let total = 0;
  for (let at = 0; at < rows; at += LINE) total += order[at] as number;
  for (let at = 0; at < cells; at += LINE) total += numbers[at] as number;
  if (others) for (let at = 0; at < cells; at += LINE) total += Number(others[at] === null);
  if (history)
    for (let at = 0; at < Math.min(history.length, LONGEST); at += LINE) total += history[at] as number;
  return total;
}

const readLengths = ({ order, numbers, others, history }: Table): number =>
  order.length + numbers.length + (others?.length ?? 0) + (history?.length ?? 0);

/** Each pass reads what the pass before has found the addresses of. */
function prefetch(containers: Container[]): void {
  let total = 0;
  for (const { table, values, edited } of containers)
    total += (table ? table.width : values.length) + (edited?.length ?? 0);
  for (const { table, values, edited } of containers)
    total += (table ? readLengths(table) : Number(values[0] === null)) + (edited?.[0] ?? 0);
  for (const { table } of containers) if (table) total += readTable(table);
  sink.total = total;
}

/** A tick mostly visits the same shadows as the tick before, in the same order. A wrong guess only costs time. */
export class Prefetcher {
  private visited: Container[] = [];
  private expected: Container[] = [];

  beginTick(): void {
    this.expected = this.visited;
    this.visited = [];
    prefetch(this.expected.slice(0, GROUP));
  }

  visit(shadow: Container): void {
    const next = this.visited.push(shadow) + LEAD;
    if (next % GROUP === 0) prefetch(this.expected.slice(next, next + GROUP));
  }
}
