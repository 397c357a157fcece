import { SnakepitError } from '../../shared/errors.js';
import { Bucket } from '../guard/bucket.js';

export interface StateLimits {
  maxStateBytes: number;
  maxPeakStateBytes: number;
  maxStateRate: number;
}

/** How often a member may get a tick that is larger than `maxStateBytes`. */
const LARGE_TICKS_A_SECOND = 1;
const LARGE_TICKS_BURST = 10;
const BURST_SECONDS = 2;

function tooLarge(problem: string, isWhole: boolean): SnakepitError {
  const advice = isWhole ? " Join with frames: 'patch', as the SDK does." : '';
  return new SnakepitError('too-large', problem + advice);
}

const nameOf = (bytes: number, isWhole: boolean): string =>
  `${isWhole ? 'A whole state' : 'A change'} of ${bytes} bytes`;

const tooOften = (bytes: number, isWhole: boolean): SnakepitError =>
  tooLarge(`${nameOf(bytes, isWhole)} is too much to send on every tick (--max-state-bytes).`, isWhole);

const tooMuchInAll = (bytes: number, isWhole: boolean): SnakepitError =>
  tooLarge(
    `${nameOf(bytes, isWhole)} is too much to send to so many members so often (--max-state-rate).`,
    isWhole,
  );

/** What one room may send of states and their changes. It limits what goes on, and lets a one-off through. */
export class StateBudget {
  private readonly bytes: Bucket;
  private largeTicks: WeakMap<object, Bucket> | undefined;

  constructor(private readonly limits: StateLimits) {
    this.bytes = new Bucket(limits.maxStateRate, limits.maxStateRate * BURST_SECONDS);
  }

  /** For what is too large to send even once. */
  refusalOfSize(bytes: number): SnakepitError | undefined {
    const most = Math.max(this.limits.maxPeakStateBytes, this.limits.maxStateBytes);
    if (bytes <= most) return undefined;
    const problem = `The room's state takes ${bytes} bytes to send; the limit is ${most} (--max-peak-state-bytes).`;
    return tooLarge(problem, false);
  }

  /** For a room that would go on sending this many whole states a second. */
  refusalOfWholeStates(bytes: number, perSecond: number): SnakepitError | undefined {
    if (bytes > this.limits.maxStateBytes) return tooOften(bytes, true);
    return bytes * perSecond > this.limits.maxStateRate ? tooMuchInAll(bytes, true) : undefined;
  }

  /** The bytes that this tick may send in all. A room may overdraw, and then keeps to its rate until that is repaid. */
  allowance(tickRate: number): number {
    return this.bytes.balance > 0 ? Infinity : this.limits.maxStateRate / tickRate;
  }

  /** For one member's part of a tick. `left` is what the members before it have left of the allowance. */
  refusalOfTick(member: object, bytes: number, left: number, isWhole: boolean): SnakepitError | undefined {
    if (bytes > left) return tooMuchInAll(bytes, isWhole);
    if (bytes <= this.limits.maxStateBytes) return undefined;
    this.largeTicks ??= new WeakMap();
    const ticks = this.largeTicks.get(member) ?? new Bucket(LARGE_TICKS_A_SECOND, LARGE_TICKS_BURST);
    this.largeTicks.set(member, ticks);
    return ticks.take() ? this.refusalOfSize(bytes) : tooOften(bytes, isWhole);
  }

  spend(bytes: number): void {
    this.bytes.spend(bytes);
  }
}
