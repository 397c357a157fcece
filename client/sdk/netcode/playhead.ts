/** It runs at most this much faster or slower than time does, which the eye doesn't notice. */
const MOST_SLEW = 0.15;
const EASE_MS = 400;
/** Further past its target than this and than a tick, it waits. */
const FAR_MS = 100;

/** A tick with its fraction that follows an unsteady target at a steady pace, and never goes back. */
export class Playhead {
  #tick = -Infinity;
  #movedAt = -Infinity;

  /**
   * `last` is the tick that it can't pass. More than `mostLagMs` behind, it jumps, though no closer to `last` than one
   * tick, to have somewhere to glide.
   */
  follow(
    target: number,
    last: number,
    period: number,
    now: number,
    mostLagMs = Math.max(period, FAR_MS),
  ): number {
    const elapsed = now - this.#movedAt;
    const step = elapsed / period;
    const far = Math.max(1, FAR_MS / period);
    const error = target - this.#tick - step;
    const slew = Math.max(-MOST_SLEW * step, Math.min(MOST_SLEW * step, (error * elapsed) / EASE_MS));
    let next = this.#tick + step + slew;
    if (elapsed > EASE_MS || error < -far) next = target;
    else if (Math.min(target, last - 1) - next > mostLagMs / period) next = Math.min(target, last - 1);
    this.#movedAt = now;
    this.#tick = Math.max(this.#tick, Math.min(next, last));
    return this.#tick;
  }
}
