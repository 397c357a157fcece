import type { Received } from './frame.js';

/** How many messages are remembered, at the least, to know a repeat by. */
const MEMORY = 20_000;
const MOST_HELD_COST = 20_000_000;
/** The server may refuse one message for its rate and pass the next. The sender tries again well within this. */
const GAP_SECONDS = 3;

type Arrival = Omit<Received, 'message'> & { deliver(): void };

/** Numbers that are far apart are of two openings of a channel. */
const isShortlyAfter = (number: number, other: number): boolean => number > other && number < other + MEMORY;

/** Keeps one sender's messages single and in order when it changes between the server and a direct link. */
export class Inbox {
  readonly #isOrdered: boolean;
  readonly #isReliable: boolean;
  #seen = new Set<number>();
  #seenEarlier = new Set<number>();
  /** By number. The first waits for the message before it. */
  readonly #held: Arrival[] = [];
  #heldCost = 0;
  #delivered = -Infinity;
  #timer: ReturnType<typeof setTimeout> | undefined;

  constructor(isOrdered: boolean, isReliable: boolean) {
    this.#isOrdered = isOrdered;
    this.#isReliable = isReliable;
  }

  take(arrival: Arrival): void {
    const { number } = arrival;
    const isLate = this.#isOrdered && isShortlyAfter(this.#delivered, number);
    if (this.#hasSeen(number) || (isLate && !this.#isReliable)) return;
    if (this.#seen.add(number).size > MEMORY) {
      this.#seenEarlier = this.#seen;
      this.#seen = new Set();
    }
    const held = this.#held;
    let place = held.length;
    while (place && (held[place - 1] as Arrival).number > number) place--;
    held.splice(place, 0, arrival);
    this.#heldCost += arrival.cost;
    const isFull = this.#heldCost > MOST_HELD_COST;
    if (!place || isFull) this.#release(isFull);
  }

  #hasSeen(number: number): boolean {
    return this.#seen.has(number) || this.#seenEarlier.has(number);
  }

  #release(givesUp: boolean): void {
    clearTimeout(this.#timer);
    for (let next = this.#held[0]; next; next = this.#held[0]) {
      const isExpected = this.#isOrdered && this.#isReliable && isShortlyAfter(next.number, this.#delivered);
      const patience = next.patience || (isExpected ? GAP_SECONDS : 0);
      if (patience && !givesUp && !this.#hasSeen(next.number - 1)) {
        this.#timer = setTimeout(() => this.#release(true), patience * 1000);
        return;
      }
      givesUp = false;
      this.#held.shift();
      this.#heldCost -= next.cost;
      this.#delivered = next.number;
      next.deliver();
    }
  }
}
