/** A waiting ticket, with what matching needs to know of it. */
export interface Entry<T> {
  ticket: T;
  /** How many players it has. */
  size: number;
  /** The sum of their ratings. */
  total: number;
  /** What nearness is measured in: the mean rating, or the place in the queue. A whole number. */
  position: number;
  /** Whether one of its players is in another ticket too. */
  sharesPeople: boolean;
  /** Its place in the pool's row. */
  index: number;
  isTaken: boolean;
}

/** The tickets of one size, by position. `up` and `down` lead from a taken one towards the next that is free. */
interface Row<T> {
  entries: Entry<T>[];
  up: Int32Array;
  down: Int32Array;
}

/** The waiting tickets. Each size has its own row, so a search never wades through parties that it has no room for. */
export class Pool<T> {
  readonly #rows = new Map<number, Row<T>>();

  constructor(entries: Entry<T>[]) {
    const bySize: Entry<T>[][] = [];
    for (const entry of byPosition(entries)) {
      const row = bySize[entry.size] ?? [];
      bySize[entry.size] = row;
      entry.index = row.push(entry) - 1;
    }
    bySize.forEach((row, size) => {
      const up = new Int32Array(row.length).map((_, index) => index);
      this.#rows.set(size, { entries: row, up, down: up.slice() });
    });
  }

  take(entry: Entry<T>): void {
    const { up, down } = this.#rows.get(entry.size) as Row<T>;
    entry.isTaken = true;
    up[entry.index] = entry.index + 1;
    down[entry.index] = entry.index - 1;
  }

  /** The free tickets within `reach` of `centre`, nearest first: of each size, as many as `seats` could hold. */
  nearest(centre: Entry<T>, reach: number, seats: number, leftOut: Entry<T>[]): Entry<T>[] {
    const found: Entry<T>[] = [];
    const gaps: number[] = [];
    const { position } = centre;
    for (const [size, { entries, up, down }] of this.#rows) {
      const start = size === centre.size ? centre.index : firstFrom(entries, position);
      let above = nextFree(up, start);
      let below = nextFree(down, start - 1);
      for (let room = seats; room >= size && (below >= 0 || above < entries.length); ) {
        const gapAbove = above < entries.length ? (entries[above] as Entry<T>).position - position : Infinity;
        const gapBelow = below >= 0 ? position - (entries[below] as Entry<T>).position : Infinity;
        const gap = Math.min(gapAbove, gapBelow);
        if (gap > reach) break;
        const entry = entries[gap === gapBelow ? below : above] as Entry<T>;
        if (gap === gapBelow) below = nextFree(down, below - 1);
        else above = nextFree(up, above + 1);
        if (leftOut.includes(entry)) continue;
        room -= size;

        let place = found.length;
        for (; place > 0 && (gaps[place - 1] as number) > gap; place--) {
          found[place] = found[place - 1] as Entry<T>;
          gaps[place] = gaps[place - 1] as number;
        }
        found[place] = entry;
        gaps[place] = gap;
      }
    }
    return found;
  }
}

/** A typed array sorts several times faster than objects do, so each position and index become one number. */
function byPosition<T>(entries: Entry<T>[]): Entry<T>[] {
  const { length } = entries;
  const keys = new Float64Array(length).map(
    (_, index) => (entries[index] as Entry<T>).position * length + index,
  );
  const sorted: Entry<T>[] = [];
  for (const key of keys.sort()) sorted.push(entries[key - Math.floor(key / length) * length] as Entry<T>);
  return sorted;
}

/** Follows the links to a free index, or off the row's end, and shortens them for the next search. */
function nextFree(links: Int32Array, from: number): number {
  let free = from;
  while (free >= 0 && free < links.length && links[free] !== free) free = links[free] as number;
  for (let index = from; index !== free; ) {
    const next = links[index] as number;
    links[index] = free;
    index = next;
  }
  return free;
}

function firstFrom(entries: Entry<unknown>[], position: number): number {
  let low = 0;
  let high = entries.length;
  while (low < high) {
    const middle = (low + high) >> 1;
    if ((entries[middle] as Entry<unknown>).position < position) low = middle + 1;
    else high = middle;
  }
  return low;
}
