import { type BlendOptions, blend, type Speeds } from '../../../shared/blend.js';
import { copyJson } from '../../../shared/copy-json.js';
import { Playhead } from './playhead.js';
import { Prediction, type Predictor, type Ticked } from './prediction.js';
import { RoundTrips } from './round-trips.js';
import { TickClock } from './tick-clock.js';

/** What is on the screen was read up to a frame ago, and an input is meant for that. */
const FRAME_MS = 20;
/** Timers and frames are a little uneven on the best of links. */
const SLACK_MS = 5;
/** A program that has not drawn for this long has nothing on the screen. */
const SHOWN_MS = 1000;
/** A round trip costs the server as much as two ticks do, so they are rare while the ticks show no change. */
const PROBE_MS = 5000;
const PROBE_WITHOUT_TICKS_MS = 2000;
const LEAST_PROBE_GAP_MS = 500;
const SHIFT_MS = 12;

export interface SmoothOptions extends BlendOptions {
  /** Follows `room.ahead` instead of the server's states, while `predict` is on. */
  ahead?: boolean;
}

/** A point in time between two ticks. */
export interface Moment<State> {
  /** With its fraction. */
  readonly tick: number;
  /** The states at the whole ticks before and after it. Each read makes a copy. */
  readonly from: State;
  readonly to: State;
}

/** The server's answer to `clock`. An older server's has neither field. */
export interface ClockAnswer {
  tick?: number;
  elapsed?: number;
}

interface Shown {
  tick: number;
  at: number;
}

const NEVER: Shown = { tick: 0, at: -Infinity };

/**
 * One room's sense of time: what to draw now, and which tick an input is for. It has no timer and no socket. The states
 * that it is given must never change, and it hands out only copies.
 */
export class Netcode {
  readonly roundTrips = new RoundTrips();
  #clock!: TickClock;
  /** Consecutive ticks, the newest last. */
  #states!: Ticked[];
  #behind!: Playhead;
  #front!: Playhead;
  #seen = NEVER;
  #seenAhead = NEVER;
  readonly #speeds: Speeds = new Map();
  #prediction: Prediction | undefined;
  /** The last round trip, and how the ticks were coming then. */
  #probed = { at: -Infinity, tick: 0, due: 0, period: 0 };
  #wasLate = false;
  #lastStamp = 0;
  #predictor: Predictor | undefined;
  /** Until a program draws, few states are kept. */
  #isDrawn = false;

  /** `tickRate` is 0 in a room that has no clock. */
  constructor(state: object, tickRate: number) {
    this.restart(state, tickRate);
  }

  get isPredicting(): boolean {
    return !!this.#predictor;
  }

  get #newest(): Ticked {
    return this.#states.at(-1) as Ticked;
  }

  /** Takes the whole state that a new link begins with. */
  restart(state: object, tickRate: number): void {
    this.#states = [state as Ticked];
    this.#clock = new TickClock(tickRate, this.#newest.tick);
    this.#behind = new Playhead();
    this.#front = new Playhead();
    this.#seen = this.#seenAhead = NEVER;
    this.#lastStamp = 0;
    this.roundTrips.forget();
    this.#prediction?.confirm(this.#newest, 0);
  }

  setTickRate(tickRate: number): void {
    if (tickRate !== this.#clock.tickRate) this.#clock = new TickClock(tickRate, this.#newest.tick);
  }

  arrived(state: object, now: number): void {
    const clock = this.#clock;
    const prediction = this.#prediction;
    const next = this.#newest.tick + 1;
    const { tick } = state as Ticked;
    if (!clock.tickRate) this.#states = [state as Ticked];
    else if (tick !== next) this.restart(state, clock.tickRate);
    else {
      try {
        // Only playing the tick tells which inputs the game keeps waiting.
        if (this.#predictor && prediction?.isBusy) prediction.at(next);
      } catch {
        // The program gets the error of its `advance` when it reads the guess.
      }
      const kept = this.#isDrawn ? 4 + Math.ceil(clock.tickRate / 2) : 3;
      this.#states = [...this.#states, state as Ticked].slice(-kept);
      prediction?.confirm(this.#newest, clock.tickRate);
    }
    this.#clock.arrived(tick, now);
  }

  needsRoundTrip(now: number): boolean {
    const { roundTrips } = this;
    const clock = this.#clock;
    const probed = this.#probed;
    const age = now - probed.at;
    if (clock.tickRate && age > LEAST_PROBE_GAP_MS) {
      const { due, spread } = clock.fit;
      const shift = due - probed.due - (clock.newest - probed.tick) * probed.period;
      if (this.#wasLate || Math.abs(shift) > SHIFT_MS + spread / 2) roundTrips.doubt();
    }
    return roundTrips.owed > 0 || age > (clock.tickRate ? PROBE_MS : PROBE_WITHOUT_TICKS_MS);
  }

  measured(sentAt: number, { tick, elapsed = Infinity }: ClockAnswer, now: number): void {
    const clock = this.#clock;
    const rtt = now - sentAt;
    // The clock goes by the earliest arrivals, which are ahead of the usual ones by about this much.
    let lead = clock.tickRate ? Math.max(0, rtt - clock.fit.spread / 3) : rtt;
    if (clock.tickRate && clock.isSettled && tick === clock.newest && elapsed < 2 * clock.fit.period) {
      // Sent `elapsed` earlier, it would just have made that tick. This also counts what a tick takes to get out.
      lead = Math.max(0, clock.fit.due - (sentAt - elapsed));
    }
    this.roundTrips.add({ rtt, lead });
    this.#probed = { ...clock.fit, at: now, tick: clock.newest };
    this.#wasLate = false;
  }

  late(stamp: number, playedAt: number): void {
    this.#wasLate = true;
    this.#prediction?.late(stamp, playedAt);
  }

  predict(predictor: Predictor): () => void {
    this.#predictor = predictor;
    this.#prediction ??= new Prediction(this.#newest, predictor);
    this.#prediction.predictor = predictor;
    this.#prediction.forgetFrom(0);
    return () => {
      if (this.#predictor === predictor) this.#predictor = undefined;
    };
  }

  ahead(now: number): object | undefined {
    if (!this.#predictor) return undefined;
    return copyJson(this.#clock.tickRate ? this.#stateAt(Math.floor(this.#showAhead(now))) : this.#newest);
  }

  /** Notes an input that is about to be sent, and gives the tick that it is for, if any. */
  stamp(input: unknown, now: number, asked?: number): number | undefined {
    const seenAhead = this.#seenAhead;
    const newest = this.#newest;
    if (asked === undefined && this.#predictor && this.#clock.tickRate) {
      const isShown = now - seenAhead.at < FRAME_MS && seenAhead.tick >= newest.tick;
      this.#lastStamp = Math.floor(isShown ? seenAhead.tick : this.#showAhead(now)) + 1;
    }
    // Once `predict` is off, an input must still not overtake one that the server holds.
    const stamp = asked ?? (this.#lastStamp > newest.tick ? this.#lastStamp : undefined);
    if (Number.isInteger(stamp)) this.#prediction?.add(input, stamp as number);
    return stamp;
  }

  seenTick(now: number): number | undefined {
    return now - this.#seen.at < SHOWN_MS ? Math.round(this.#seen.tick * 1000) / 1000 : this.#newest.tick;
  }

  moment(now: number, isAhead?: boolean): Moment<object> {
    const tick = this.#tickToDraw(now, isAhead);
    const from = this.#stateAt(Math.floor(tick));
    const to = this.#stateAt(Math.ceil(tick));
    return {
      tick,
      get from() {
        return copyJson(from);
      },
      get to() {
        return copyJson(to);
      },
    };
  }

  smooth(now: number, options: SmoothOptions): object {
    if (!this.#clock.tickRate) return copyJson(this.#newest);
    const tick = this.#tickToDraw(now, options.ahead);
    const whole = Math.floor(tick);
    const earlier = whole > (this.#states[0] as Ticked).tick ? this.#stateAt(whole - 1) : undefined;
    const states: [Ticked | undefined, Ticked, Ticked] = [
      earlier,
      this.#stateAt(whole),
      this.#stateAt(Math.ceil(tick)),
    ];
    return { ...blend(states, tick - whole, options, this.#speeds), tick };
  }

  #tickToDraw(now: number, isAhead?: boolean): number {
    const clock = this.#clock;
    const newest = this.#newest;
    if (!clock.tickRate) return newest.tick ?? 0;
    this.#isDrawn = true;
    const oldest = (this.#states[0] as Ticked).tick;
    // Half a tick back, so that a thing is drawn nearest to its place in `ahead` for as long as that holds.
    if (isAhead && this.#predictor) return Math.max(oldest, this.#showAhead(now) - 0.5);
    const { period, spread } = clock.fit;
    const target = clock.tickAt(now, -period - spread - SLACK_MS);
    const tick = Math.max(oldest, this.#behind.follow(target, newest.tick, period, now));
    this.#seen = { tick, at: now };
    return tick;
  }

  #showAhead(now: number): number {
    const { roundTrips } = this;
    const clock = this.#clock;
    const newest = this.#newest;
    const { period, spread } = clock.fit;
    // The ticks show the jitter sooner and better than a few round trips do, but only of one direction.
    const margin = Math.max(1.5 * roundTrips.jitter, spread / 2) + SLACK_MS + FRAME_MS;
    const target = Math.max(newest.tick, clock.tickAt(now, roundTrips.lead + margin));
    // The server refuses a stamp that is more than a second ahead.
    const last = newest.tick + Math.max(1, Math.floor(clock.tickRate)) - 0.001;
    const tick = Math.max(newest.tick, Math.min(last, this.#front.follow(target, last, period, now, margin)));
    this.#seenAhead = { tick, at: now };
    return tick;
  }

  #stateAt(tick: number): Ticked {
    const states = this.#states;
    const newest = this.#newest;
    if (tick > newest.tick && this.#prediction) return this.#prediction.at(tick);
    return states[Math.max(0, states.length - 1 - (newest.tick - tick))] ?? newest;
  }
}
