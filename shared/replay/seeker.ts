import { type ReplayTicks, statesOf } from './ticks.js';

type Ticked = { tick: number };

/** A decoder can only start where a part does, so a seek back beyond this many states decodes from there. */
const MOST_KEPT = 200;

/** Finds a replay's states by their ticks. They are its own, and must not be changed. */
export class Seeker {
  readonly first: number;
  readonly last: number;
  /** The tick of each entry. A crash may have left gaps. */
  readonly #numbers: number[] = [];
  /** The states that were decoded last, from the entry `start` on. */
  #run: { start: number; states: Ticked[]; rest: Iterator<object> } | undefined;

  constructor(private readonly replay: ReplayTicks) {
    let tick = 0;
    for (const entry of replay.ticks) {
      tick = typeof entry === 'string' ? tick + 1 : (entry as Ticked).tick;
      this.#numbers.push(tick);
    }
    this.first = this.#numbers[0] as number;
    this.last = tick;
  }

  /** The last state that is not after `tick`, between those of the ticks next to it, where the replay has them. */
  around(tick: number): [earlier: Ticked | undefined, state: Ticked, later: Ticked | undefined] {
    const numbers = this.#numbers;
    let index = Math.min(tick - this.first, numbers.length - 1);
    while ((numbers[index] as number) > tick) index--;
    const beside = (by: number): Ticked | undefined =>
      numbers[index + by] === (numbers[index] as number) + by ? this.#stateAt(index + by) : undefined;
    return [beside(-1), this.#stateAt(index), beside(1)];
  }

  #stateAt(index: number): Ticked {
    let run = this.#run;
    // A run that fails is not kept, so the same question fails again.
    this.#run = undefined;
    if (!run || index < run.start) {
      const { ticks } = this.replay;
      let start = index;
      while (typeof ticks[start] === 'string') start--;
      run = { start, states: [], rest: statesOf({ ...this.replay, ticks: ticks.slice(start) }) };
    }
    while (run.start + run.states.length <= index) {
      if (run.states.push(run.rest.next().value) > MOST_KEPT) {
        run.states.shift();
        run.start++;
      }
    }
    this.#run = run;
    return run.states[index - run.start] as Ticked;
  }
}
