import { copyJson } from '../../../shared/copy-json.js';

export interface Ticked {
  tick: number;
}

export interface Predictor {
  /**
   * Plays the tick `view.tick` on `view`, in place. It may return the inputs that the game keeps for its next tick, or
   * null if no later input can matter.
   */
  step(view: Ticked, inputs: unknown[]): unknown[] | null | undefined;
  /**
   * A value that only this player's inputs change, where the game has one. The server says `late` only once it has the
   * input, which is after the tick that lacks it; this tells sooner, at no cost of an acknowledgement for each.
   */
  effectIn?(view: Ticked): unknown;
}

interface Guess {
  state: Ticked;
  waiting: unknown[] | null;
}

interface Sent {
  input: unknown;
  stamp: number;
  playedAt: number;
  /** The server has said so. */
  isLate?: true;
}

/** The server's newest state, with this player's inputs that are still on their way played on top. */
export class Prediction {
  /** The server's state first, then one for each tick after it, as far as anyone has asked. */
  #guesses: Guess[];
  #sent: Sent[] = [];

  constructor(
    state: Ticked,
    public predictor: Predictor,
  ) {
    this.#guesses = [{ state, waiting: [] }];
  }

  get #base(): Guess {
    return this.#guesses[0] as Guess;
  }

  add(input: unknown, stamp: number): void {
    this.#sent.push({ input: JSON.parse(JSON.stringify([input]))[0], stamp, playedAt: stamp });
    this.forgetFrom(stamp);
  }

  late(stamp: number, playedAt: number): void {
    // Inputs travel in order, so the late ones of a tick are its last.
    const sent = this.#sent.filter((each) => each.stamp === stamp && !each.isLate).pop();
    if (!sent) return;
    sent.isLate = true;
    sent.playedAt = playedAt;
    this.#base.waiting = [];
    this.forgetFrom(0);
  }

  /** An input is kept for `keptTicks` after its stamp, in case it comes late. */
  confirm(state: Ticked, keptTicks: number): void {
    const { state: before } = this.#base;
    const guess = state.tick === before.tick + 1 ? this.#guesses[1] : undefined;
    const [was, is, guessed] = [before, state, guess?.state ?? state].map((view) =>
      this.predictor.effectIn?.(view),
    );
    const isMissing = is === was && is !== guessed;
    for (const sent of this.#sent) if (isMissing && sent.playedAt === state.tick) sent.playedAt++;
    this.#guesses = [{ state, waiting: (!isMissing && guess?.waiting) || [] }];
    // A room that went back to a checkpoint has lost them.
    this.#sent = this.#sent.filter(
      ({ stamp }) => state.tick >= before.tick && stamp > state.tick - keptTicks,
    );
  }

  /** Whether the next tick has inputs of this player. */
  get isBusy(): boolean {
    return this.#inputsAfter(this.#base).length > 0;
  }

  /** For a tick that is not before the server's. The result must not be changed. */
  at(tick: number): Ticked {
    const guesses = this.#guesses;
    const index = tick - this.#base.state.tick;
    while (guesses.length <= index) {
      const last = guesses.at(-1) as Guess;
      const state = copyJson(last.state);
      state.tick++;
      const waiting = this.predictor.step(state, copyJson(this.#inputsAfter(last)));
      // The game's own step may count ticks too.
      state.tick = last.state.tick + 1;
      guesses.push({
        state: copyJson(state),
        waiting: last.waiting && waiting !== null ? (waiting ?? []) : null,
      });
    }
    return (guesses[index] as Guess).state;
  }

  forgetFrom(tick: number): void {
    this.#guesses.splice(Math.max(1, tick - this.#base.state.tick));
  }

  #inputsAfter({ state, waiting }: Guess): unknown[] {
    const due = this.#sent.filter(({ playedAt }) => playedAt === state.tick + 1);
    return waiting ? [...waiting, ...due.map(({ input }) => input)] : [];
  }
}
